import { sum } from "../blas/reduce";
import { copy } from "../blas/vector";
import { clamp } from "../simd/lanes";
import { add, at, indexAt, put, putIndex } from "../simd/memory";

export function projectBudget(out: usize, x: usize, lower: usize, upper: usize, total: f64, n: i32): void {
  let low: f64 = -Infinity;
  let high: f64 = Infinity;
  let level = (sum(x, n) - total) / <f64>n;
  for (let round = 0; round < 2200; round++) {
    let excess = -total;
    let free: f64 = 0;
    let above: f64 = Infinity;
    let below: f64 = -Infinity;
    for (let i = 0; i < n; i++) {
      const leavesUpper = at(x, i) - at(upper, i);
      const meetsLower = at(x, i) - at(lower, i);
      excess += clamp(at(x, i) - level, at(lower, i), at(upper, i));
      if (level <= leavesUpper) above = min(above, leavesUpper);
      else if (level >= meetsLower) below = max(below, meetsLower);
      else free++;
    }
    if (excess === 0) break;
    if (excess > 0) low = level;
    else high = level;
    let next = free > 0 ? level + excess / free : (excess > 0 ? above : below) + excess / <f64>n;
    if (next === level) break;
    if (!(next > low && next < high)) next = (low + high) / 2;
    if (!(next > low && next < high)) break;
    level = next;
  }
  for (let i = 0; i < n; i++) put(out, i, clamp(at(x, i) - level, at(lower, i), at(upper, i)));
}

function precedes(cost: usize, i: i32, j: i32): bool {
  return at(cost, i) < at(cost, j) || (at(cost, i) === at(cost, j) && i < j);
}

function siftDown(queue: usize, cost: usize, k: i32, size: i32): void {
  const item = indexAt(queue, k);
  for (let child = 2 * k + 1; child < size; k = child, child = 2 * k + 1) {
    if (child + 1 < size && precedes(cost, indexAt(queue, child + 1), indexAt(queue, child))) child++;
    if (!precedes(cost, indexAt(queue, child), item)) break;
    putIndex(queue, k, indexAt(queue, child));
  }
  putIndex(queue, k, item);
}

export function budgetVertex(
  out: usize,
  queue: usize,
  cost: usize,
  lower: usize,
  upper: usize,
  total: f64,
  n: i32,
): void {
  copy(out, lower, n);
  let left = total - sum(lower, n);
  for (let i = 0; i < n; i++) putIndex(queue, i, i);
  for (let k = (n >> 1) - 1; k >= 0; k--) siftDown(queue, cost, k, n);
  for (let size = n; size > 0 && left > 0; size--) {
    const i = indexAt(queue, 0);
    const room = at(upper, i) - at(lower, i);
    if (room <= left) put(out, i, at(upper, i));
    else add(out, i, left);
    left -= room;
    putIndex(queue, 0, indexAt(queue, size - 1));
    siftDown(queue, cost, 0, size - 1);
  }
}

export function freeSlopes(
  out: usize,
  x: usize,
  gradient: usize,
  level: f64,
  lower: usize,
  upper: usize,
  n: i32,
): void {
  for (let i = 0; i < n; i++) {
    const slope = at(gradient, i) - level;
    put(out, i, (slope < 0 ? at(x, i) < at(upper, i) : at(x, i) > at(lower, i)) ? slope : 0);
  }
}

export function stepsToBounds(
  out: usize,
  x: usize,
  direction: usize,
  lower: usize,
  upper: usize,
  n: i32,
): void {
  for (let i = 0; i < n; i++) {
    const d = at(direction, i);
    put(out, i, d === 0 ? Infinity : (at(d < 0 ? lower : upper, i) - at(x, i)) / d);
  }
}
