import { columnAxpy, columnDot } from "./columns";
import { clamp } from "./lanes";
import { at, indexAt, offset, picked, put } from "./memory";
import { sum } from "./reduce";
import { row, Term, term } from "./terms";

function groupEnd(terms: usize, stride: i32, order: usize, begin: i32, count: i32): i32 {
  const group = term(terms, stride, Term.Shape, picked(order, begin));
  let end = begin + 1;
  while (end < count && term(terms, stride, Term.Shape, picked(order, end)) === group) end++;
  return end;
}

function groupNorm(x: usize, order: usize, begin: i32, end: i32): f64 {
  let squares: f64 = 0;
  for (let k = begin; k < end; k++) squares += at(x, picked(order, k)) * at(x, picked(order, k));
  return sqrt(squares);
}

/** The norm of gradient + pull × w, less the entries that a bound holds back. A null w is 0. */
function freeNorm(
  w: usize,
  gradient: usize,
  pull: f64,
  terms: usize,
  stride: i32,
  order: usize,
  begin: i32,
  end: i32,
): f64 {
  let squares: f64 = 0;
  for (let k = begin; k < end; k++) {
    const j = picked(order, k);
    const x = w ? at(w, j) : 0;
    const slope = at(gradient, j) + pull * x;
    if (slope < 0 ? x < term(terms, stride, Term.Upper, j) : x > term(terms, stride, Term.Lower, j)) {
      squares += slope * slope;
    }
  }
  return sqrt(squares);
}

function bounded(z: usize, factor: f64, terms: usize, stride: i32, j: i32): f64 {
  return clamp(factor * at(z, j), term(terms, stride, Term.Lower, j), term(terms, stride, Term.Upper, j));
}

function boundedNorm(
  z: usize,
  factor: f64,
  terms: usize,
  stride: i32,
  order: usize,
  begin: i32,
  end: i32,
): f64 {
  let squares: f64 = 0;
  for (let k = begin; k < end; k++) {
    const entry = bounded(z, factor, terms, stride, picked(order, k));
    squares += entry * entry;
  }
  return sqrt(squares);
}

/** The prox is clip(c z), where (1 − c) ‖clip(c z)‖ = c × threshold. Bisection finds c if a bound bites. */
function shrinkGroup(
  z: usize,
  threshold: f64,
  terms: usize,
  stride: i32,
  order: usize,
  begin: i32,
  end: i32,
): void {
  const norm = groupNorm(z, order, begin, end);
  let factor = norm > threshold ? 1 - threshold / norm : 0;
  let clipped = false;
  for (let k = begin; k < end; k++) {
    const j = picked(order, k);
    if (bounded(z, factor, terms, stride, j) !== factor * at(z, j)) clipped = true;
  }
  if (clipped && threshold > 0) {
    let high = factor;
    factor = 0;
    for (let round = 0; round < 60; round++) {
      const c = (factor + high) / 2;
      if ((1 - c) * boundedNorm(z, c, terms, stride, order, begin, end) > c * threshold) factor = c;
      else high = c;
    }
  }
  for (let k = begin; k < end; k++) {
    const j = picked(order, k);
    put(z, j, bounded(z, factor, terms, stride, j) + 0);
  }
}

export function groupShrink(z: usize, step: f64, order: usize, count: i32, terms: usize, stride: i32): void {
  for (let begin = 0, end = 0; begin < count; begin = end) {
    end = groupEnd(terms, stride, order, begin, count);
    shrinkGroup(
      z,
      step * term(terms, stride, Term.L1, picked(order, begin)),
      terms,
      stride,
      order,
      begin,
      end,
    );
  }
}

export function groupChange(next: usize, w: usize, order: usize, count: i32, terms: usize, stride: i32): f64 {
  let total: f64 = 0;
  for (let begin = 0, end = 0; begin < count; begin = end) {
    end = groupEnd(terms, stride, order, begin, count);
    let difference: f64 = 0;
    for (let k = begin; k < end; k++) {
      const a = at(next, picked(order, k));
      const b = w ? at(w, picked(order, k)) : 0;
      difference += (a - b) * (a + b);
    }
    if (difference === 0) continue;
    const norms = groupNorm(next, order, begin, end) + (w ? groupNorm(w, order, begin, end) : 0);
    total += term(terms, stride, Term.L1, picked(order, begin)) * (difference / norms);
  }
  return total;
}

export function groupScores(
  scores: usize,
  w: usize,
  gradient: usize,
  order: usize,
  count: i32,
  terms: usize,
  stride: i32,
): f64 {
  let largest: f64 = 0;
  for (let begin = 0, end = 0; begin < count; begin = end) {
    end = groupEnd(terms, stride, order, begin, count);
    const l1 = term(terms, stride, Term.L1, picked(order, begin));
    const unit = term(terms, stride, Term.InverseNorm, picked(order, begin));
    const norm = groupNorm(w, order, begin, end);
    const slope = freeNorm(w, gradient, norm > 0 ? l1 / norm : 0, terms, stride, order, begin, end);
    const score = unit === 0 ? -Infinity : (norm > 0 ? slope : slope - l1) * unit;
    if (score > largest) largest = score;
    for (let k = begin; k < end; k++) put(scores, picked(order, k), norm > 0 ? Infinity : score);
  }
  return largest;
}

export function groupDualNorm(gradient: usize, order: usize, count: i32, terms: usize, stride: i32): f64 {
  let largest: f64 = 0;
  for (let begin = 0, end = 0; begin < count; begin = end) {
    end = groupEnd(terms, stride, order, begin, count);
    const l1 = term(terms, stride, Term.L1, picked(order, begin));
    if (l1 > 0) largest = max(largest, freeNorm(0, gradient, 0, terms, stride, order, begin, end) / l1);
  }
  return largest;
}

export function sweepGroups(
  w: usize,
  slopes: usize,
  scratch: usize,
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
  const curvatures = row(terms, stride, Term.Curvature);
  const means = row(terms, stride, Term.Mean);
  const next = scratch;
  const before = offset(scratch, count);
  let totalSlope = sum(slopes, rows);
  let largest: f64 = 0;
  for (let begin = 0, end = 0; begin < count; begin = end) {
    end = groupEnd(terms, stride, 0, begin, count);
    let bound: f64 = 0;
    for (let k = begin; k < end; k++) {
      bound = max(bound, at(curvatures, k));
      put(
        before,
        k,
        columnDot(values, rowIndex, starts, rows, indexAt(picks, k), slopes) - at(means, k) * totalSlope,
      );
    }
    while (bound > 0) {
      for (let k = begin; k < end; k++) put(next, k, at(w, k) - at(before, k) / bound);
      shrinkGroup(next, term(terms, stride, Term.L1, begin) / bound, terms, stride, 0, begin, end);
      let distance: f64 = 0;
      for (let k = begin; k < end; k++) {
        const change = at(next, k) - at(w, k);
        put(w, k, at(next, k));
        put(next, k, change);
        if (change === 0) continue;
        columnAxpy(slopes, change, weights, values, rowIndex, starts, rows, indexAt(picks, k));
        totalSlope += change * at(means, k) * totalWeight;
        distance += change * change;
      }
      largest = max(largest, sqrt(distance) * bound * term(terms, stride, Term.InverseNorm, begin));
      // A move at the level of rounding says nothing about curvature.
      if (end - begin === 1 || sqrt(distance) <= 1e-10 * groupNorm(w, 0, begin, end)) break;
      let bend: f64 = 0;
      for (let k = begin; k < end; k++) {
        const slope =
          columnDot(values, rowIndex, starts, rows, indexAt(picks, k), slopes) - at(means, k) * totalSlope;
        bend += (slope - at(before, k)) * at(next, k);
        put(before, k, slope);
      }
      if (!(bend > 1.5 * bound * distance)) break;
      bound = bend / distance;
      put(curvatures, begin, bound);
    }
  }
  return largest;
}
