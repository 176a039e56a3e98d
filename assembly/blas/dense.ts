import { addFour } from "../simd/fours";
import { laneSum, plusProduct } from "../simd/lanes";
import { at, column, picked, put } from "../simd/memory";
import { dot } from "./reduce";
import { axpy, fill } from "./vector";

function nextNonzero(x: usize, k: i32, count: i32): i32 {
  while (k < count && at(x, k) === 0) k++;
  return k;
}

function hasZero(x: usize, count: i32): bool {
  for (let k = 0; k < count; k++) if (at(x, k) === 0) return true;
  return false;
}

/** Completes a dot product whose pairs are summed in `sums`. `x` and `y` point past those pairs. */
function finish(sums: v128, x: usize, y: usize, n: i32): f64 {
  return n & 1 ? laneSum(sums) + at(x, 0) * at(y, 0) : laneSum(sums);
}

/** out += the four picked columns times their entries of x. */
function addColumns(
  out: usize,
  values: usize,
  stride: i32,
  rows: i32,
  picks: usize,
  x: usize,
  k0: i32,
  k1: i32,
  k2: i32,
  k3: i32,
): void {
  const a0 = column(values, stride, picked(picks, k0));
  const a1 = column(values, stride, picked(picks, k1));
  const a2 = column(values, stride, picked(picks, k2));
  const a3 = column(values, stride, picked(picks, k3));
  addFour(out, rows, at(x, k0), a0, at(x, k1), a1, at(x, k2), a2, at(x, k3), a3);
}

export function gemv(
  out: usize,
  values: usize,
  stride: i32,
  rows: i32,
  picks: usize,
  count: i32,
  x: usize,
): void {
  fill(out, 0, rows);
  // With no zeros to skip, it takes a column from each part of the matrix, as `gemvTransposed` does.
  const part = hasZero(x, count) ? 0 : count / 4;
  for (let k = 0; k < part; k++)
    addColumns(out, values, stride, rows, picks, x, k, k + part, k + 2 * part, k + 3 * part);
  let k0 = nextNonzero(x, 4 * part, count);
  while (true) {
    const k1 = nextNonzero(x, k0 + 1, count);
    const k2 = nextNonzero(x, k1 + 1, count);
    const k3 = nextNonzero(x, k2 + 1, count);
    if (k3 >= count) break;
    addColumns(out, values, stride, rows, picks, x, k0, k1, k2, k3);
    k0 = nextNonzero(x, k3 + 1, count);
  }
  for (; k0 < count; k0 = nextNonzero(x, k0 + 1, count)) {
    axpy(out, at(x, k0), column(values, stride, picked(picks, k0)), rows);
  }
}

export function gemvTransposed(
  out: usize,
  values: usize,
  stride: i32,
  rows: i32,
  picks: usize,
  count: i32,
  y: usize,
): void {
  // Six columns share each load of y. Each is from its own part of the matrix, which makes six long streams for the processor to fetch ahead.
  const part = count / 6;
  for (let k = 0; k < part; k++) {
    let a0 = column(values, stride, picked(picks, k));
    let a1 = column(values, stride, picked(picks, k + part));
    let a2 = column(values, stride, picked(picks, k + 2 * part));
    let a3 = column(values, stride, picked(picks, k + 3 * part));
    let a4 = column(values, stride, picked(picks, k + 4 * part));
    let a5 = column(values, stride, picked(picks, k + 5 * part));
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let s4 = s0;
    let s5 = s0;
    let b = y;
    for (let left = rows >> 1; left > 0; left--, b += 16) {
      const ys = v128.load(b);
      s0 = plusProduct(s0, ys, v128.load(a0));
      s1 = plusProduct(s1, ys, v128.load(a1));
      s2 = plusProduct(s2, ys, v128.load(a2));
      s3 = plusProduct(s3, ys, v128.load(a3));
      s4 = plusProduct(s4, ys, v128.load(a4));
      s5 = plusProduct(s5, ys, v128.load(a5));
      a0 += 16;
      a1 += 16;
      a2 += 16;
      a3 += 16;
      a4 += 16;
      a5 += 16;
    }
    put(out, k, finish(s0, a0, b, rows));
    put(out, k + part, finish(s1, a1, b, rows));
    put(out, k + 2 * part, finish(s2, a2, b, rows));
    put(out, k + 3 * part, finish(s3, a3, b, rows));
    put(out, k + 4 * part, finish(s4, a4, b, rows));
    put(out, k + 5 * part, finish(s5, a5, b, rows));
  }
  for (let k = 6 * part; k < count; k++) put(out, k, dot(column(values, stride, picked(picks, k)), y, rows));
}

export function rankOneUpdate(
  values: usize,
  stride: i32,
  rows: i32,
  cols: i32,
  a: f64,
  x: usize,
  y: usize,
): void {
  for (let j = 0; j < cols; j++) axpy(column(values, stride, j), a * at(y, j), x, rows);
}
