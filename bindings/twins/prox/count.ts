// A count penalty charges positive[i] for x[i] > 0 and negative[i] for x[i] < 0, within bounds that contain 0.

import type { Heap, Pointer } from "../../heap";
import { clamp, shrink } from "../shared";

function price(f64: Float64Array, x: number, positive: Pointer, negative: Pointer, i: number): number {
  return x > 0 ? f64[(positive >>> 3) + i] : x < 0 ? f64[(negative >>> 3) + i] : 0;
}

/** The total charge for x. */
export function countPrice(this: Heap, x: Pointer, positive: Pointer, negative: Pointer, n: number): number {
  const { f64 } = this;
  let total = 0;
  for (let i = 0; i < n; i++) total += price(f64, f64[(x >>> 3) + i], positive, negative, i);
  return total;
}

/**
 * out = the minimizer of ‖u − p‖²/2 + step (friction ‖u − x‖₁ + charge for u) within the bounds; a tie goes
 * to 0. Without friction it is the hard threshold on a box. Returns how many entries are charged unlike x's.
 */
export function frictionProx(
  this: Heap,
  out: Pointer,
  p: Pointer,
  x: Pointer,
  step: number,
  friction: number,
  positive: Pointer,
  negative: Pointer,
  lower: Pointer,
  upper: Pointer,
  n: number,
): number {
  const { f64 } = this;
  const threshold = step * friction;
  let changes = 0;
  for (let i = 0; i < n; i++) {
    const here = f64[(x >>> 3) + i];
    const target = f64[(p >>> 3) + i];
    // v minimizes the convex part, and 0 is its only rival.
    const v = clamp(
      threshold > 0 ? here + shrink(target - here, threshold) : target,
      f64[(lower >>> 3) + i],
      f64[(upper >>> 3) + i],
    );
    const gain = v * (target - v / 2) + threshold * (Math.abs(here) - Math.abs(v - here));
    const next = gain <= step * price(f64, v, positive, negative, i) ? 0 : v;
    if (price(f64, next, positive, negative, i) !== price(f64, here, positive, negative, i)) changes++;
    f64[(out >>> 3) + i] = next;
  }
  return changes;
}

/** The steepest descent along a coordinate that can move without a new charge: 0 at a local minimizer. */
export function countResidual(
  this: Heap,
  x: Pointer,
  gradient: Pointer,
  positive: Pointer,
  negative: Pointer,
  lower: Pointer,
  upper: Pointer,
  n: number,
): number {
  const { f64 } = this;
  let largest = 0;
  for (let i = 0; i < n; i++) {
    const g = f64[(gradient >>> 3) + i];
    const here = f64[(x >>> 3) + i];
    const hasRoom = g < 0 ? here < f64[(upper >>> 3) + i] : here > f64[(lower >>> 3) + i];
    if (hasRoom && (here !== 0 || price(f64, -g, positive, negative, i) === 0) && Math.abs(g) > largest)
      largest = Math.abs(g);
  }
  return largest;
}

/**
 * out[j] = the most that a parabola can fall from 0 within the bounds, if its slope is gradient − a × coupling
 * and its curvature is pivots + b × coupling². It is 0 unless that curvature exceeds floors[j].
 */
export function entryGains(
  this: Heap,
  out: Pointer,
  gradient: Pointer,
  pivots: Pointer,
  coupling: Pointer,
  a: number,
  b: number,
  floors: Pointer,
  lower: Pointer,
  upper: Pointer,
  n: number,
): void {
  const { f64 } = this;
  for (let j = 0; j < n; j++) {
    const c = f64[(coupling >>> 3) + j];
    const slope = f64[(gradient >>> 3) + j] - a * c;
    const pivot = f64[(pivots >>> 3) + j] + b * c * c;
    const t =
      pivot > f64[(floors >>> 3) + j]
        ? clamp(-slope / pivot, f64[(lower >>> 3) + j], f64[(upper >>> 3) + j])
        : 0;
    f64[(out >>> 3) + j] = -t * (slope + (pivot * t) / 2);
  }
}
