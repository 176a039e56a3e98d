import { norm1, normInf } from "../blas/reduce";
import { copy } from "../blas/vector";
import { argmax } from "../frank-wolfe/vertex";
import { laneSum } from "../simd/lanes";
import { at, pair, put, putPair } from "../simd/memory";

// Both projections subtract a level from y and keep what stays positive: y = x for the simplex, and
// y = |x| for the l1 ball. `mask` clears the sign bit or leaves it. Entries are measured from the
// largest, so that a huge x does not swallow the radius.

function depth(x: v128, mask: v128, top: v128): v128 {
  return f64x2.sub(v128.and(x, mask), top);
}

/** Michelot's iteration: the level rises to its root, and stops when the count above it settles. */
function findLevel(x: usize, mask: v128, top: v128, radius: f64, n: i32): f64 {
  const ones = f64x2.splat(1);
  const firstLane = i64x2(-1, 0);
  let level = -radius;
  let previousCount: f64 = Infinity;
  while (true) {
    const levels = f64x2.splat(level);
    let sums = f64x2.splat(0);
    let counts = sums;
    let i = 0;
    for (; i + 2 <= n; i += 2) {
      const y = depth(pair(x, i), mask, top);
      const above = f64x2.gt(y, levels);
      sums = f64x2.add(sums, v128.and(y, above));
      counts = f64x2.add(counts, v128.and(ones, above));
    }
    if (i < n) {
      const y = depth(f64x2.splat(at(x, i)), mask, top);
      const above = v128.and(f64x2.gt(y, levels), firstLane);
      sums = f64x2.add(sums, v128.and(y, above));
      counts = f64x2.add(counts, v128.and(ones, above));
    }
    const count = laneSum(counts);
    if (count === 0 || count >= previousCount) return level;
    level = (laneSum(sums) - radius) / count;
    previousCount = count;
  }
}

function excess(x: v128, mask: v128, top: v128, level: v128): v128 {
  const zero = f64x2.splat(0);
  const size = f64x2.pmax(f64x2.sub(depth(x, mask, top), level), zero);
  // Adding zero turns −0 into 0.
  return f64x2.add(v128.or(size, v128.andnot(x, mask)), zero);
}

function cutAtLevel(out: usize, x: usize, mask: v128, largest: f64, radius: f64, n: i32): void {
  const top = f64x2.splat(largest);
  const level = f64x2.splat(findLevel(x, mask, top, radius, n));
  let i = 0;
  for (; i + 2 <= n; i += 2) putPair(out, i, excess(pair(x, i), mask, top, level));
  if (i < n) put(out, i, f64x2.extract_lane(excess(f64x2.splat(at(x, i)), mask, top, level), 0));
}

export function projectSimplex(out: usize, x: usize, radius: f64, n: i32): void {
  if (n > 0) cutAtLevel(out, x, i64x2.splat(-1), at(x, argmax(x, n)), radius, n);
}

export function projectL1Ball(out: usize, x: usize, radius: f64, n: i32): void {
  if (norm1(x, n) <= radius) copy(out, x, n);
  else cutAtLevel(out, x, i64x2.splat(i64.MAX_VALUE), normInf(x, n), radius, n);
}
