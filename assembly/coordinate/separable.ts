import { clamp, laneMax, plusProduct, shrink } from "../simd/lanes";
import { at, pair, put, putPair } from "../simd/memory";
import { row, Term, term, termPair } from "./terms";

export function separableChange(next: usize, w: usize, count: i32, terms: usize, stride: i32): f64 {
  let total: f64 = 0;
  for (let k = 0; k < count; k++) {
    const a = at(next, k);
    const b = w ? at(w, k) : 0;
    if (a === b) continue;
    total += term(terms, stride, Term.L1, k) * (abs(a) - abs(b));
    total += (term(terms, stride, Term.L2, k) * (a - b) * (a + b)) / 2;
  }
  return total;
}

export function separableScores(
  scores: usize,
  w: usize,
  gradient: usize,
  count: i32,
  terms: usize,
  stride: i32,
): f64 {
  const zeros = f64x2.splat(0);
  const infinities = f64x2.splat(Infinity);
  const never = f64x2.neg(infinities);
  let largest = zeros;
  // The second lane of an odd count's last pair holds anything, and is dropped.
  for (let k = 0; k < count; k += 2) {
    const x = pair(w, k);
    const l1 = termPair(terms, stride, Term.L1, k);
    const unit = termPair(terms, stride, Term.InverseNorm, k);
    const slope = plusProduct(pair(gradient, k), termPair(terms, stride, Term.L2, k), x);
    const up = f64x2.sub(f64x2.neg(slope), v128.bitselect(l1, f64x2.neg(l1), f64x2.ge(x, zeros)));
    const down = f64x2.sub(slope, v128.bitselect(l1, f64x2.neg(l1), f64x2.le(x, zeros)));
    const rise = v128.bitselect(
      f64x2.mul(up, unit),
      never,
      f64x2.lt(x, termPair(terms, stride, Term.Upper, k)),
    );
    const fall = v128.bitselect(
      f64x2.mul(down, unit),
      never,
      f64x2.gt(x, termPair(terms, stride, Term.Lower, k)),
    );
    const score = f64x2.pmax(rise, fall);
    const claim = v128.bitselect(infinities, score, f64x2.ne(x, zeros));
    if (k + 1 < count) putPair(scores, k, claim);
    else put(scores, k, f64x2.extract_lane(claim, 0));
    largest = f64x2.pmax(largest, k + 1 < count ? score : f64x2.replace_lane(score, 1, 0));
  }
  return laneMax(largest);
}

export function separableDualNorm(gradient: usize, count: i32, terms: usize, stride: i32, all: bool): f64 {
  let largest: f64 = 0;
  for (let k = 0; k < count; k++) {
    const g = at(gradient, k);
    const l1 = term(terms, stride, Term.L1, k);
    if (!(abs(g) > largest * l1) || l1 === 0) continue;
    const room = g < 0 ? term(terms, stride, Term.Upper, k) : -term(terms, stride, Term.Lower, k);
    if (all ? room > 0 : room === Infinity && term(terms, stride, Term.L2, k) === 0) largest = abs(g) / l1;
  }
  return largest;
}

export function separableGap(
  w: usize,
  gradient: usize,
  scale: f64,
  count: i32,
  terms: usize,
  stride: i32,
): f64 {
  let total: f64 = 0;
  for (let k = 0; k < count; k++) {
    const x = at(w, k);
    const v = -scale * at(gradient, k);
    const l1 = term(terms, stride, Term.L1, k);
    if (x === 0 && abs(v) <= l1) continue;
    const l2 = term(terms, stride, Term.L2, k);
    const free = abs(v) <= l1 ? 0 : shrink(v, l1) / l2;
    const best = clamp(free, term(terms, stride, Term.Lower, k), term(terms, stride, Term.Upper, k));
    total += (best - x) * (v - (l2 * (best + x)) / 2) - l1 * (abs(best) - abs(x));
  }
  return total;
}

function foldedValue(distance: f64, lambda: f64, gamma: f64, flat: f64): f64 {
  const size = min(distance, gamma * lambda);
  const excess = max(size - flat * lambda, 0);
  return lambda * size - (excess * excess) / (2 * (gamma - flat));
}

export function foldedTangents(
  terms: usize,
  stride: i32,
  w: usize,
  count: i32,
  gamma: f64,
  flat: f64,
  multiplier: f64,
): f64 {
  let total: f64 = 0;
  for (let k = 0; k < count; k++) {
    const lambda = term(terms, stride, Term.Shape, k);
    const size = min(abs(at(w, k)), gamma * lambda);
    const excess = max(size - flat * lambda, 0);
    put(
      row(terms, stride, Term.L1),
      k,
      size < gamma * lambda ? multiplier * max(lambda - excess / (gamma - flat), 0) : 0,
    );
    total += foldedValue(size, lambda, gamma, flat);
  }
  return multiplier * total;
}

export function separableProx(out: usize, z: usize, step: f64, count: i32, terms: usize, stride: i32): void {
  for (let k = 0; k < count; k++) {
    const free =
      shrink(at(z, k), step * term(terms, stride, Term.L1, k)) / (1 + step * term(terms, stride, Term.L2, k));
    put(out, k, clamp(free, term(terms, stride, Term.Lower, k), term(terms, stride, Term.Upper, k)));
  }
}

export function foldedProx(
  out: usize,
  z: usize,
  step: f64,
  gamma: f64,
  flat: f64,
  count: i32,
  terms: usize,
  stride: i32,
): void {
  const width = gamma - flat;
  for (let k = 0; k < count; k++) {
    const lambda = term(terms, stride, Term.Shape, k);
    const size = abs(at(z, k));
    let best: f64 = 0;
    let lowest: f64 = Infinity;
    for (let piece = 0; piece < 3; piece++) {
      let u = max(size, gamma * lambda);
      if (piece === 0) u = clamp(size - step * lambda, 0, flat * lambda);
      if (piece === 1)
        u =
          step < width
            ? clamp((width * size - step * gamma * lambda) / (width - step), flat * lambda, gamma * lambda)
            : flat * lambda;
      u = clamp(
        copysign(u, at(z, k)),
        term(terms, stride, Term.Lower, k),
        term(terms, stride, Term.Upper, k),
      );
      const value = ((u - at(z, k)) * (u - at(z, k))) / 2 + step * foldedValue(abs(u), lambda, gamma, flat);
      if (value >= lowest) continue;
      lowest = value;
      best = u;
    }
    put(out, k, best + 0);
  }
}
