import { axpy, combine, fill } from "../blas/vector";
import { clip } from "../prox/threshold";
import { laneSum, plusProduct } from "../simd/lanes";
import { add, at, column, indexAt, offset, pair, put, putPair } from "../simd/memory";

export function gridDifferences(out: usize, x: usize, rows: i32, cols: i32): void {
  for (let i = 0; i < rows; i++) {
    const row = column(x, cols, i);
    const right = column(out, cols, rows + i);
    if (i + 1 < rows) combine(column(out, cols, i), 1, offset(row, cols), -1, row, cols);
    else fill(column(out, cols, i), 0, cols);
    combine(right, 1, offset(row, 1), -1, row, cols - 1);
    put(right, cols - 1, 0);
  }
}

/** out = z + weight × row i of the transposed differences of y. A null z is 0. */
function transposedRow(out: usize, z: usize, weight: f64, y: usize, i: i32, rows: i32, cols: i32): void {
  const down = column(y, cols, i);
  const up = i > 0 ? offset(down, -cols) : down;
  const right = column(y, cols, rows + i);
  const upWeight = i > 0 ? weight : 0;
  const downWeight = i + 1 < rows ? -weight : 0;
  const ups = f64x2.splat(upWeight);
  const downs = f64x2.splat(downWeight);
  const weights = f64x2.splat(weight);
  for (let j = 0; j < cols; j++) {
    for (; j > 0 && j + 2 < cols; j += 2) {
      const vertical = plusProduct(f64x2.mul(ups, pair(up, j)), downs, pair(down, j));
      const total = plusProduct(vertical, weights, f64x2.sub(pair(right, j - 1), pair(right, j)));
      putPair(out, j, z ? f64x2.add(pair(z, j), total) : total);
    }
    const across = (j > 0 ? at(right, j - 1) : 0) - (j + 1 < cols ? at(right, j) : 0);
    put(out, j, (z ? at(z, j) : 0) + (upWeight * at(up, j) + downWeight * at(down, j) + weight * across));
  }
}

export function gridDifferencesTransposed(out: usize, y: usize, rows: i32, cols: i32): void {
  for (let i = 0; i < rows; i++) transposedRow(column(out, cols, i), 0, 1, y, i, rows, cols);
}

function squaresOfPair(y: usize, planes: i32, n: i32, i: i32): v128 {
  let squares = f64x2.splat(0);
  for (let p = 0; p < planes; p++) squares = plusProduct(squares, pair(y, p * n + i), pair(y, p * n + i));
  return squares;
}

function normAt(y: usize, planes: i32, n: i32, i: i32): f64 {
  let squares: f64 = 0;
  for (let p = 0; p < planes; p++) squares += at(y, p * n + i) * at(y, p * n + i);
  return sqrt(squares);
}

export function sumOfPixelNorms(y: usize, planes: i32, n: i32): f64 {
  let totals = f64x2.splat(0);
  let i = 0;
  for (; i + 2 <= n; i += 2) totals = f64x2.add(totals, f64x2.sqrt(squaresOfPair(y, planes, n, i)));
  return laneSum(totals) + (i < n ? normAt(y, planes, n, i) : 0);
}

export function limitPixelNorms(y: usize, radius: f64, planes: i32, n: i32): void {
  const radii = f64x2.splat(radius);
  let i = 0;
  for (; i + 2 <= n; i += 2) {
    const factors = f64x2.div(radii, f64x2.pmax(radii, f64x2.sqrt(squaresOfPair(y, planes, n, i))));
    for (let p = 0; p < planes; p++) putPair(y, p * n + i, f64x2.mul(factors, pair(y, p * n + i)));
  }
  if (i === n) return;
  const factor = radius / max(radius, normAt(y, planes, n, i));
  for (let p = 0; p < planes; p++) put(y, p * n + i, factor * at(y, p * n + i));
}

/** Moves a pair of entries of y to `next`, and those of `ahead` past it. Returns their share of the test for a restart. */
function advance(y: usize, ahead: usize, k: i32, next: v128, betas: v128): v128 {
  const move = f64x2.sub(next, pair(y, k));
  const share = f64x2.mul(f64x2.sub(pair(ahead, k), next), move);
  putPair(y, k, next);
  putPair(ahead, k, plusProduct(next, betas, move));
  return share;
}

function advanceOne(y: usize, ahead: usize, k: i32, next: f64, beta: f64): f64 {
  const move = next - at(y, k);
  const share = (at(ahead, k) - next) * move;
  put(y, k, next);
  put(ahead, k, next + beta * move);
  return share;
}

/** `x` and `below` are a row of the image and the next. */
function ascendRow(
  y: usize,
  ahead: usize,
  n: i32,
  x: usize,
  below: usize,
  step: f64,
  radius: f64,
  beta: f64,
  cols: i32,
): f64 {
  const steps = f64x2.splat(step);
  const radii = f64x2.splat(radius);
  const betas = f64x2.splat(beta);
  let totals = f64x2.splat(0);
  let j = 0;
  for (; j + 2 < cols; j += 2) {
    const here = pair(x, j);
    const down = plusProduct(pair(ahead, j), steps, f64x2.sub(pair(below, j), here));
    const right = plusProduct(pair(ahead, n + j), steps, f64x2.sub(pair(x, j + 1), here));
    const factors = f64x2.div(
      radii,
      f64x2.pmax(radii, f64x2.sqrt(plusProduct(f64x2.mul(down, down), right, right))),
    );
    totals = f64x2.add(totals, advance(y, ahead, j, f64x2.mul(factors, down), betas));
    totals = f64x2.add(totals, advance(y, ahead, n + j, f64x2.mul(factors, right), betas));
  }
  let total = laneSum(totals);
  for (; j < cols; j++) {
    const down = at(ahead, j) + step * (at(below, j) - at(x, j));
    const right = at(ahead, n + j) + step * (j + 1 < cols ? at(x, j + 1) - at(x, j) : 0);
    const factor = radius / max(radius, sqrt(down * down + right * right));
    total += advanceOne(y, ahead, j, factor * down, beta) + advanceOne(y, ahead, n + j, factor * right, beta);
  }
  return total;
}

export function ascendPixels(
  y: usize,
  ahead: usize,
  spare: usize,
  z: usize,
  weight: f64,
  lower: usize,
  upper: usize,
  step: f64,
  radius: f64,
  beta: f64,
  rows: i32,
  cols: i32,
): f64 {
  let total: f64 = 0;
  // Row i of x is found just before the row of `ahead` above it moves.
  for (let i = 0, x = spare; i <= rows; i++) {
    const above = x;
    if (i < rows) {
      x = column(spare, cols, i & 1);
      transposedRow(x, column(z, cols, i), -weight, ahead, i, rows, cols);
      if (lower) clip(x, x, column(lower, cols, i), column(upper, cols, i), cols);
    }
    if (i > 0)
      total += ascendRow(
        column(y, cols, i - 1),
        column(ahead, cols, i - 1),
        rows * cols,
        above,
        x,
        step,
        radius,
        beta,
        cols,
      );
  }
  return total;
}

export function correlate(out: usize, x: usize, weights: usize, offsets: usize, taps: i32, n: i32): void {
  for (; n >= 8; n -= 8, out += 64, x += 64) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let t = 0; t < taps; t++) {
      const weight = f64x2.splat(at(weights, t));
      const from = offset(x, indexAt(offsets, t));
      s0 = plusProduct(s0, weight, v128.load(from));
      s1 = plusProduct(s1, weight, v128.load(from, 16));
      s2 = plusProduct(s2, weight, v128.load(from, 32));
      s3 = plusProduct(s3, weight, v128.load(from, 48));
    }
    v128.store(out, s0);
    v128.store(out, s1, 16);
    v128.store(out, s2, 32);
    v128.store(out, s3, 48);
  }
  fill(out, 0, n);
  for (let t = 0; t < taps; t++) axpy(out, at(weights, t), offset(x, indexAt(offsets, t)), n);
}

export function scatterAdd(out: usize, x: usize, indices: usize, count: i32): void {
  for (let k = 0; k < count; k++) add(out, indexAt(indices, k), at(x, k));
}
