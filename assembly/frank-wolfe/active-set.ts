import { sum } from "../blas/reduce";
import { affine } from "../blas/vector";
import { add, at, indexAt, put } from "../simd/memory";
import { argmax } from "./vertex";

const ORIGIN: i32 = i32.MAX_VALUE;

export function awayVertex(scores: usize, gradient: usize, keys: usize, count: i32): i32 {
  for (let k = 0; k < count; k++) {
    const key = indexAt(keys, k);
    put(scores, k, key === ORIGIN ? 0 : key >= 0 ? at(gradient, key) : -at(gradient, ~key));
  }
  return argmax(scores, count);
}

export function findKey(keys: usize, count: i32, key: i32): i32 {
  const wanted = i32x4.splat(key);
  let k = 0;
  while (k + 4 <= count && !v128.any_true(i32x4.eq(v128.load(keys + ((<usize>k) << 2)), wanted))) k += 4;
  for (; k < count; k++) if (indexAt(keys, k) === key) return k;
  return -1;
}

export function shiftWeights(
  weights: usize,
  count: i32,
  toward: i32,
  gain: f64,
  away: i32,
  loss: f64,
  drop: bool,
): void {
  affine(weights, 1 - gain + loss, weights, 0, count);
  if (toward >= 0) add(weights, toward, gain);
  if (away >= 0) put(weights, away, drop ? 0 : max(at(weights, away) - loss, 0));
  const total = sum(weights, count);
  for (let k = 0; k < count; k++) put(weights, k, at(weights, k) / total);
}

export function sumAxisAtoms(out: usize, radius: f64, keys: usize, weights: usize, count: i32): void {
  for (let k = 0; k < count; k++) {
    const key = indexAt(keys, k);
    if (key !== ORIGIN) put(out, key >= 0 ? key : ~key, 0);
  }
  for (let k = 0; k < count; k++) {
    const key = indexAt(keys, k);
    if (key !== ORIGIN) add(out, key >= 0 ? key : ~key, (key >= 0 ? radius : -radius) * at(weights, k));
  }
}
