// The budget set: lower ≤ x ≤ upper and Σx = total.

import type { Heap, Pointer } from "../../heap";
import { sum } from "../blas/reduce";
import { copy } from "../blas/vector";
import { clamp } from "../shared";

/** out = the nearest point of the set, clip(x − level). Newton's method within a bracket finds the level. */
export function projectBudget(
  this: Heap,
  out: Pointer,
  x: Pointer,
  lower: Pointer,
  upper: Pointer,
  total: number,
  n: number,
): void {
  const { f64 } = this;
  const [xs, lows, highs] = [x >>> 3, lower >>> 3, upper >>> 3];
  let [low, high] = [-Infinity, Infinity];
  let level = (sum.call(this, x, n) - total) / n;
  for (let round = 0; round < 2200; round++) {
    let excess = -total;
    let free = 0;
    // The nearest levels at which an entry comes free, for crossing a flat stretch.
    let above = Infinity;
    let below = -Infinity;
    for (let i = 0; i < n; i++) {
      const leavesUpper = f64[xs + i] - f64[highs + i];
      const meetsLower = f64[xs + i] - f64[lows + i];
      excess += clamp(f64[xs + i] - level, f64[lows + i], f64[highs + i]);
      if (level <= leavesUpper) above = Math.min(above, leavesUpper);
      else if (level >= meetsLower) below = Math.max(below, meetsLower);
      else free++;
    }
    if (excess === 0) break;
    if (excess > 0) low = level;
    else high = level;
    let next = free > 0 ? level + excess / free : (excess > 0 ? above : below) + excess / n;
    if (next === level) break;
    if (!(next > low && next < high)) next = (low + high) / 2;
    if (!(next > low && next < high)) break;
    level = next;
  }
  for (let i = 0; i < n; i++)
    f64[(out >>> 3) + i] = clamp(f64[xs + i] - level, f64[lows + i], f64[highs + i]);
}

/** out = the vertex that fills the cheapest entries first, from finite lower bounds. `queue` is scratch for n indices. */
export function budgetVertex(
  this: Heap,
  out: Pointer,
  queue: Pointer,
  cost: Pointer,
  lower: Pointer,
  upper: Pointer,
  total: number,
  n: number,
): void {
  const { f64, i32 } = this;
  const [heap, costs] = [queue >>> 2, cost >>> 3];
  const precedes = (i: number, j: number): boolean =>
    f64[costs + i] < f64[costs + j] || (f64[costs + i] === f64[costs + j] && i < j);
  const siftDown = (from: number, size: number): void => {
    const item = i32[heap + from];
    let k = from;
    for (let child = 2 * k + 1; child < size; k = child, child = 2 * k + 1) {
      if (child + 1 < size && precedes(i32[heap + child + 1], i32[heap + child])) child++;
      if (!precedes(i32[heap + child], item)) break;
      i32[heap + k] = i32[heap + child];
    }
    i32[heap + k] = item;
  };
  copy.call(this, out, lower, n);
  let left = total - sum.call(this, lower, n);
  for (let i = 0; i < n; i++) i32[heap + i] = i;
  for (let k = (n >> 1) - 1; k >= 0; k--) siftDown(k, n);
  for (let size = n; size > 0 && left > 0; size--) {
    const i = i32[heap];
    const [low, high] = [f64[(lower >>> 3) + i], f64[(upper >>> 3) + i]];
    f64[(out >>> 3) + i] = high - low <= left ? high : low + left;
    left -= high - low;
    i32[heap] = i32[heap + size - 1];
    siftDown(0, size - 1);
  }
}

/** out = gradient − level where x has room to move against that slope, and 0 elsewhere. */
export function freeSlopes(
  this: Heap,
  out: Pointer,
  x: Pointer,
  gradient: Pointer,
  level: number,
  lower: Pointer,
  upper: Pointer,
  n: number,
): void {
  const { f64 } = this;
  for (let i = 0; i < n; i++) {
    const slope = f64[(gradient >>> 3) + i] - level;
    const here = f64[(x >>> 3) + i];
    f64[(out >>> 3) + i] = (slope < 0 ? here < f64[(upper >>> 3) + i] : here > f64[(lower >>> 3) + i])
      ? slope
      : 0;
  }
}

/** out = the step along `direction` at which each entry of x meets a bound. */
export function stepsToBounds(
  this: Heap,
  out: Pointer,
  x: Pointer,
  direction: Pointer,
  lower: Pointer,
  upper: Pointer,
  n: number,
): void {
  const { f64 } = this;
  for (let i = 0; i < n; i++) {
    const d = f64[(direction >>> 3) + i];
    f64[(out >>> 3) + i] =
      d === 0 ? Infinity : (f64[((d < 0 ? lower : upper) >>> 3) + i] - f64[(x >>> 3) + i]) / d;
  }
}
