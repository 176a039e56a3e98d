import { sum } from "../blas/reduce";
import { fetchAhead } from "../blas/sparse";
import { addFour } from "../simd/fours";
import { clamp, shrink } from "../simd/lanes";
import { at, column, indexAt, put } from "../simd/memory";
import { columnAxpy, columnDot } from "./columns";
import { Term, term } from "./terms";

/** The exact minimizer along coordinate k, from w where the smooth part has this slope. */
function coordinateMinimizer(terms: usize, stride: i32, k: i32, w: f64, slope: f64): f64 {
  const h = term(terms, stride, Term.Curvature, k);
  const stiffness = h + term(terms, stride, Term.L2, k);
  const free = stiffness > 0 ? shrink(h * w - slope, term(terms, stride, Term.L1, k)) / stiffness : 0;
  return clamp(free, term(terms, stride, Term.Lower, k), term(terms, stride, Term.Upper, k));
}

function gradientChange(terms: usize, stride: i32, k: i32, change: f64): f64 {
  const stiffness = term(terms, stride, Term.Curvature, k) + term(terms, stride, Term.L2, k);
  return abs(change) * stiffness * term(terms, stride, Term.InverseNorm, k);
}

export function sweepColumns(
  w: usize,
  slopes: usize,
  values: usize,
  rowIndex: usize,
  starts: usize,
  rows: i32,
  picks: usize,
  count: i32,
  weights: usize,
  totalWeight: f64,
  terms: usize,
  stride: i32,
): f64 {
  let totalSlope = sum(slopes, rows);
  let largest: f64 = 0;
  for (let k = 0; k < count; k++) {
    fetchAhead(values, rowIndex, starts, picks, k, count);
    const j = indexAt(picks, k);
    const mean = term(terms, stride, Term.Mean, k);
    const slope = columnDot(values, rowIndex, starts, rows, j, slopes) - mean * totalSlope;
    const next = coordinateMinimizer(terms, stride, k, at(w, k), slope);
    const change = next - at(w, k);
    if (change === 0) continue;
    put(w, k, next);
    columnAxpy(slopes, change, weights, values, rowIndex, starts, rows, j);
    totalSlope += change * mean * totalWeight;
    largest = max(largest, gradientChange(terms, stride, k, change));
  }
  return largest;
}

export function sweepGram(
  w: usize,
  gradient: usize,
  gram: usize,
  gramStride: i32,
  count: i32,
  terms: usize,
  stride: i32,
): f64 {
  let largest: f64 = 0;
  // Up to three changes, with their columns, wait for a fourth before they go into the gradient.
  let waiting = 0;
  let d0: f64 = 0;
  let d1: f64 = 0;
  let d2: f64 = 0;
  let a0 = gram;
  let a1 = gram;
  let a2 = gram;
  for (let k = 0; k < count; k++) {
    const slope = at(gradient, k) + d2 * at(a2, k) + d1 * at(a1, k) + d0 * at(a0, k);
    const next = coordinateMinimizer(terms, stride, k, at(w, k), slope);
    const change = next - at(w, k);
    if (change === 0) continue;
    put(w, k, next);
    largest = max(largest, gradientChange(terms, stride, k, change));
    if (++waiting === 4) {
      addFour(gradient, count, change, column(gram, gramStride, k), d0, a0, d1, a1, d2, a2);
      waiting = 0;
      d0 = d1 = d2 = 0;
    } else {
      d2 = d1;
      a2 = a1;
      d1 = d0;
      a1 = a0;
      d0 = change;
      a0 = column(gram, gramStride, k);
    }
  }
  if (waiting > 0) addFour(gradient, count, 0, a0, d0, a0, d1, a1, d2, a2);
  return largest;
}
