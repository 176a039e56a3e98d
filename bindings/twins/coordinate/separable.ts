// The penalty h(w) = Σ l1 |w| + l2 w²/2 within bounds, read from a table of coordinate terms.

import type { Heap, Pointer } from "../../heap";
import { clamp, shrink } from "../shared";
import { termRows } from "./terms";

/** h(next) − h(w), accurate however small. A null w is 0. */
export function separableChange(
  this: Heap,
  next: Pointer,
  w: Pointer,
  count: number,
  terms: Pointer,
  stride: number,
): number {
  const { f64 } = this;
  const { l1, l2 } = termRows(terms, stride);
  let total = 0;
  for (let k = 0; k < count; k++) {
    const a = f64[(next >>> 3) + k];
    const b = w ? f64[(w >>> 3) + k] : 0;
    if (a === b) continue;
    total += f64[l1 + k] * (Math.abs(a) - Math.abs(b));
    total += (f64[l2 + k] * (a - b) * (a + b)) / 2;
  }
  return total;
}

/**
 * Returns the steepest descent along any one coordinate, over its column's norm: the KKT residual. The score
 * of a coordinate at zero is its own such rate, negative where it is held there; any other scores Infinity.
 */
export function separableScores(
  this: Heap,
  scores: Pointer,
  w: Pointer,
  gradient: Pointer,
  count: number,
  terms: Pointer,
  stride: number,
): number {
  const { f64 } = this;
  const at = termRows(terms, stride);
  let largest = 0;
  for (let k = 0; k < count; k++) {
    const x = f64[(w >>> 3) + k];
    const l1 = f64[at.l1 + k];
    const slope = f64[(gradient >>> 3) + k] + f64[at.l2 + k] * x;
    const unit = f64[at.inverseNorm + k];
    const rise = x < f64[at.upper + k] ? (-slope - (x >= 0 ? l1 : -l1)) * unit : -Infinity;
    const fall = x > f64[at.lower + k] ? (slope - (x <= 0 ? l1 : -l1)) * unit : -Infinity;
    const score = Math.max(rise, fall);
    if (score > largest) largest = score;
    f64[(scores >>> 3) + k] = x !== 0 ? Infinity : score;
  }
  return largest;
}

/**
 * max |gradient| / l1 over the coordinates that can move against the gradient. Without `all` it counts only
 * those with no l2 term and no bound on that side: the ones that can make h* infinite.
 */
export function separableDualNorm(
  this: Heap,
  gradient: Pointer,
  count: number,
  terms: Pointer,
  stride: number,
  all: boolean,
): number {
  const { f64 } = this;
  const at = termRows(terms, stride);
  let largest = 0;
  for (let k = 0; k < count; k++) {
    const g = f64[(gradient >>> 3) + k];
    const l1 = f64[at.l1 + k];
    if (!(Math.abs(g) > largest * l1) || l1 === 0) continue;
    const room = g < 0 ? f64[at.upper + k] : -f64[at.lower + k];
    if (all ? room > 0 : room === Infinity && f64[at.l2 + k] === 0) largest = Math.abs(g) / l1;
  }
  return largest;
}

/** h(w) + h*(v) − ⟨v, w⟩ at v = −scale × gradient: the penalty's share of a duality gap. */
export function separableGap(
  this: Heap,
  w: Pointer,
  gradient: Pointer,
  scale: number,
  count: number,
  terms: Pointer,
  stride: number,
): number {
  const { f64 } = this;
  const at = termRows(terms, stride);
  let total = 0;
  for (let k = 0; k < count; k++) {
    const x = f64[(w >>> 3) + k];
    const v = -scale * f64[(gradient >>> 3) + k];
    const l1 = f64[at.l1 + k];
    if (x === 0 && Math.abs(v) <= l1) continue;
    const l2 = f64[at.l2 + k];
    const best = clamp(Math.abs(v) <= l1 ? 0 : shrink(v, l1) / l2, f64[at.lower + k], f64[at.upper + k]);
    total += (best - x) * (v - (l2 * (best + x)) / 2) - l1 * (Math.abs(best) - Math.abs(x));
  }
  return total;
}

function foldedValue(distance: number, lambda: number, gamma: number, flat: number): number {
  const size = Math.min(distance, gamma * lambda);
  const excess = Math.max(size - flat * lambda, 0);
  return lambda * size - (excess * excess) / (2 * (gamma - flat));
}

/**
 * A folded concave penalty has slope λ up to |w| = flat × λ, falling evenly to 0 at gamma × λ: SCAD has
 * flat = 1 and MCP 0. Writes `multiplier` times its slopes at w to the l1 row, and returns that multiple of
 * its value.
 */
export function foldedTangents(
  this: Heap,
  terms: Pointer,
  stride: number,
  w: Pointer,
  count: number,
  gamma: number,
  flat: number,
  multiplier: number,
): number {
  const { f64 } = this;
  const at = termRows(terms, stride);
  let total = 0;
  for (let k = 0; k < count; k++) {
    const lambda = f64[at.shape + k];
    const size = Math.min(Math.abs(f64[(w >>> 3) + k]), gamma * lambda);
    const excess = Math.max(size - flat * lambda, 0);
    f64[at.l1 + k] = size < gamma * lambda ? multiplier * Math.max(lambda - excess / (gamma - flat), 0) : 0;
    total += foldedValue(size, lambda, gamma, flat);
  }
  return multiplier * total;
}

/** out = the prox of step × h at z. */
export function separableProx(
  this: Heap,
  out: Pointer,
  z: Pointer,
  step: number,
  count: number,
  terms: Pointer,
  stride: number,
): void {
  const { f64 } = this;
  const at = termRows(terms, stride);
  for (let k = 0; k < count; k++) {
    const free = shrink(f64[(z >>> 3) + k], step * f64[at.l1 + k]) / (1 + step * f64[at.l2 + k]);
    f64[(out >>> 3) + k] = clamp(free, f64[at.lower + k], f64[at.upper + k]);
  }
}

/**
 * out = the prox of step × a folded concave penalty at z, within bounds that contain 0: the best of the
 * minimizers on its three pieces. A long step makes the middle piece concave, and then only its ends count.
 */
export function foldedProx(
  this: Heap,
  out: Pointer,
  z: Pointer,
  step: number,
  gamma: number,
  flat: number,
  count: number,
  terms: Pointer,
  stride: number,
): void {
  const { f64 } = this;
  const at = termRows(terms, stride);
  const width = gamma - flat;
  for (let k = 0; k < count; k++) {
    const lambda = f64[at.shape + k];
    const target = f64[(z >>> 3) + k];
    const size = Math.abs(target);
    let best = 0;
    let lowest = Infinity;
    for (let piece = 0; piece < 3; piece++) {
      let u = Math.max(size, gamma * lambda);
      if (piece === 0) u = clamp(size - step * lambda, 0, flat * lambda);
      if (piece === 1)
        u =
          step < width
            ? clamp((width * size - step * gamma * lambda) / (width - step), flat * lambda, gamma * lambda)
            : flat * lambda;
      u = clamp(target < 0 ? -u : u, f64[at.lower + k], f64[at.upper + k]);
      const value = ((u - target) * (u - target)) / 2 + step * foldedValue(Math.abs(u), lambda, gamma, flat);
      if (value >= lowest) continue;
      lowest = value;
      best = u;
    }
    f64[(out >>> 3) + k] = best + 0;
  }
}
