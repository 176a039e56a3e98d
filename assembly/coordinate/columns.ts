import { countNonzero, dot, sum } from "../blas/reduce";
import { fetchAhead, sparseAxpy, sparseDot } from "../blas/sparse";
import { axpy } from "../blas/vector";
import { laneSum, plusProduct } from "../simd/lanes";
import { add, at, column, indexAt, offset, pair, picked, put, putPair, weightAt } from "../simd/memory";

export function columnDot(values: usize, rowIndex: usize, starts: usize, rows: i32, j: i32, y: usize): f64 {
  return starts ? sparseDot(values, rowIndex, starts, j, y) : dot(column(values, rows, j), y, rows);
}

/** y += a × weights × column j */
export function columnAxpy(
  y: usize,
  a: f64,
  weights: usize,
  values: usize,
  rowIndex: usize,
  starts: usize,
  rows: i32,
  j: i32,
): void {
  if (!weights) {
    if (starts) sparseAxpy(y, a, values, rowIndex, starts, j);
    else axpy(y, a, column(values, rows, j), rows);
  } else if (starts) {
    for (let e = indexAt(starts, j), end = indexAt(starts, j + 1); e < end; e++) {
      const i = indexAt(rowIndex, e);
      add(y, i, a * at(weights, i) * at(values, e));
    }
  } else {
    let x = column(values, rows, j);
    const factor = f64x2.splat(a);
    for (; rows >= 4; rows -= 4, x += 32, y += 32, weights += 32) {
      v128.store(y, plusProduct(v128.load(y), f64x2.mul(factor, v128.load(weights)), v128.load(x)));
      v128.store(
        y,
        plusProduct(v128.load(y, 16), f64x2.mul(factor, v128.load(weights, 16)), v128.load(x, 16)),
        16,
      );
    }
    for (let i = 0; i < rows; i++) add(y, i, a * at(weights, i) * at(x, i));
  }
}

// The results of `measure`, and what it knows of the weights: a function can return only one number.
let mean: f64 = 0;
let squares: f64 = 0;
let totalWeight: f64 = 0;
let liveRows = 0;
let firstLiveRow = 0;

function measureWeights(weights: usize, rows: i32): void {
  totalWeight = weights ? sum(weights, rows) : rows;
  liveRows = weights ? countNonzero(weights, rows) : rows;
  firstLiveRow = 0;
  while (firstLiveRow < rows - 1 && weightAt(weights, firstLiveRow) === 0) firstLiveRow++;
}

/** Σ weights (x − origin), or with the deviations squared. */
function denseMoment(x: usize, weights: usize, origin: f64, squared: bool, n: i32): f64 {
  const origins = f64x2.splat(origin);
  let s0 = f64x2.splat(0);
  let s1 = s0;
  for (; n >= 8; n -= 8, x += 64) {
    let d0 = f64x2.sub(v128.load(x), origins);
    let d1 = f64x2.sub(v128.load(x, 16), origins);
    let d2 = f64x2.sub(v128.load(x, 32), origins);
    let d3 = f64x2.sub(v128.load(x, 48), origins);
    if (squared) {
      d0 = f64x2.mul(d0, d0);
      d1 = f64x2.mul(d1, d1);
      d2 = f64x2.mul(d2, d2);
      d3 = f64x2.mul(d3, d3);
    }
    if (weights) {
      d0 = f64x2.mul(d0, v128.load(weights));
      d1 = f64x2.mul(d1, v128.load(weights, 16));
      d2 = f64x2.mul(d2, v128.load(weights, 32));
      d3 = f64x2.mul(d3, v128.load(weights, 48));
      weights += 64;
    }
    s0 = f64x2.add(s0, f64x2.add(d0, d1));
    s1 = f64x2.add(s1, f64x2.add(d2, d3));
  }
  let total = laneSum(f64x2.add(s0, s1));
  for (let i = 0; i < n; i++) {
    const deviation = at(x, i) - origin;
    total += weightAt(weights, i) * (squared ? deviation * deviation : deviation);
  }
  return total;
}

/** Two passes. The first measures from one of the column's own values, so a constant has exactly no spread. */
function measure(values: usize, rowIndex: usize, starts: usize, rows: i32, j: i32, weights: usize): void {
  if (!starts) {
    const x = column(values, rows, j);
    const origin = at(x, firstLiveRow);
    mean = origin + denseMoment(x, weights, origin, false, rows) / totalWeight;
    squares = denseMoment(x, weights, mean, true, rows);
    return;
  }
  const begin = indexAt(starts, j);
  const end = indexAt(starts, j + 1);
  let origin: f64 = 0;
  let stored: f64 = 0;
  let moment: f64 = 0;
  let live = 0;
  for (let e = begin; e < end; e++) {
    const weight = weightAt(weights, indexAt(rowIndex, e));
    if (weight === 0) continue;
    if (live++ === 0) origin = at(values, e);
    stored += weight;
    moment += weight * (at(values, e) - origin);
  }
  const absent = live === liveRows ? 0 : max(totalWeight - stored, 0);
  mean = (absent > 0 ? origin * (stored / totalWeight) : origin) + moment / totalWeight;
  let total = absent * mean * mean;
  for (let e = begin; e < end; e++) {
    const deviation = at(values, e) - mean;
    total += weightAt(weights, indexAt(rowIndex, e)) * deviation * deviation;
  }
  squares = total;
}

export function columnMoments(
  means: usize,
  curvatures: usize,
  values: usize,
  rowIndex: usize,
  starts: usize,
  rows: i32,
  picks: usize,
  count: i32,
  weights: usize,
  centre: bool,
): void {
  measureWeights(weights, rows);
  for (let k = 0; k < count; k++) {
    fetchAhead(values, rowIndex, starts, picks, k, count);
    measure(values, rowIndex, starts, rows, picked(picks, k), weights);
    put(means, k, centre ? mean : 0);
    put(curvatures, k, centre ? squares : squares + totalWeight * mean * mean);
  }
}

function shiftAndScale(x: usize, shift: f64, factor: f64, n: i32): void {
  const shifts = f64x2.splat(shift);
  const factors = f64x2.splat(factor);
  let i = 0;
  for (; i + 2 <= n; i += 2) putPair(x, i, f64x2.mul(f64x2.sub(pair(x, i), shifts), factors));
  if (i < n) put(x, i, (at(x, i) - shift) * factor);
}

export function standardizeColumns(
  shifts: usize,
  scales: usize,
  norms: usize,
  values: usize,
  starts: usize,
  rows: i32,
  cols: i32,
  means: usize,
  spreads: usize,
  totalWeight: f64,
  centre: bool,
  scale: bool,
): void {
  for (let j = 0; j < cols; j++) {
    const mean = at(means, j);
    const squares = at(spreads, j);
    const x = starts ? offset(values, indexAt(starts, j)) : column(values, rows, j);
    const length = starts ? indexAt(starts, j + 1) - indexAt(starts, j) : rows;
    const shift = centre && length === rows ? mean : 0;
    const norm = sqrt(centre ? squares : squares + totalWeight * mean * mean);
    const divisor = !scale || norm === 0 ? 1 : squares > 0 ? sqrt(squares / totalWeight) : abs(mean);
    if (shift !== 0 || divisor !== 1) shiftAndScale(x, shift, 1 / divisor, length);
    add(shifts, j, shift * at(scales, j));
    put(scales, j, at(scales, j) * divisor);
    put(norms, j, norm / divisor);
  }
}
