// An active set writes a point as a convex combination of atoms. On a simplex or an l1 ball an atom is
// named by a key: j for the vertex on the positive side of axis j, and ~j for the negative side.
// The key ORIGIN names the point 0.

import type { Heap, Pointer } from "../../heap";
import { sum } from "../blas/reduce";
import { affine } from "../blas/vector";
import { ORIGIN } from "../shared";
import { argmax } from "./vertex";

/** scores[k] = ⟨gradient, unit atom k⟩. Returns the k with the largest: the atom to step away from. */
export function awayVertex(
  this: Heap,
  scores: Pointer,
  gradient: Pointer,
  keys: Pointer,
  count: number,
): number {
  const { f64, i32 } = this;
  const g = gradient >>> 3;
  for (let k = 0; k < count; k++) {
    const key = i32[(keys >>> 2) + k];
    f64[(scores >>> 3) + k] = key === ORIGIN ? 0 : key >= 0 ? f64[g + key] : -f64[g + ~key];
  }
  return argmax.call(this, scores, count);
}

/** The first position of `key`, or −1. */
export function findKey(this: Heap, keys: Pointer, count: number, key: number): number {
  const { i32 } = this;
  for (let k = 0; k < count; k++) if (i32[(keys >>> 2) + k] === key) return k;
  return -1;
}

/**
 * The weights of x + gain (atom `toward` − x) + loss (x − atom `away`), rescaled to sum to 1. Either atom
 * may be −1, for none. `drop` leaves the away atom exactly 0, as a step of full length should.
 */
export function shiftWeights(
  this: Heap,
  weights: Pointer,
  count: number,
  toward: number,
  gain: number,
  away: number,
  loss: number,
  drop: boolean,
): void {
  const { f64 } = this;
  const w = weights >>> 3;
  affine.call(this, weights, 1 - gain + loss, weights, 0, count);
  if (toward >= 0) f64[w + toward] += gain;
  if (away >= 0) f64[w + away] = drop ? 0 : Math.max(f64[w + away] - loss, 0);
  const total = sum.call(this, weights, count);
  for (let k = 0; k < count; k++) f64[w + k] /= total;
}

/** out = radius × Σ weights[k] × unit atom k, on the axes that the keys name; other entries are untouched. */
export function sumAxisAtoms(
  this: Heap,
  out: Pointer,
  radius: number,
  keys: Pointer,
  weights: Pointer,
  count: number,
): void {
  const { f64, i32 } = this;
  const o = out >>> 3;
  for (let k = 0; k < count; k++) {
    const key = i32[(keys >>> 2) + k];
    if (key !== ORIGIN) f64[o + (key >= 0 ? key : ~key)] = 0;
  }
  for (let k = 0; k < count; k++) {
    const key = i32[(keys >>> 2) + k];
    if (key !== ORIGIN)
      f64[o + (key >= 0 ? key : ~key)] += (key >= 0 ? radius : -radius) * f64[(weights >>> 3) + k];
  }
}
