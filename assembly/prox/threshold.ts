import { clamp, clampPair, shrink } from "../simd/lanes";
import { at, pair, put, putPair } from "../simd/memory";

export function softThreshold(out: usize, x: usize, threshold: f64, n: i32): void {
  const upper = f64x2.splat(threshold);
  const lower = f64x2.neg(upper);
  let i = 0;
  for (; i + 2 <= n; i += 2) {
    const values = pair(x, i);
    putPair(out, i, f64x2.sub(values, clampPair(values, lower, upper)));
  }
  if (i < n) put(out, i, shrink(at(x, i), threshold));
}

export function hardThreshold(out: usize, x: usize, threshold: f64, n: i32): void {
  const thresholds = f64x2.splat(threshold);
  let i = 0;
  for (; i + 2 <= n; i += 2) {
    const values = pair(x, i);
    putPair(out, i, v128.andnot(values, f64x2.le(f64x2.abs(values), thresholds)));
  }
  if (i < n) put(out, i, abs(at(x, i)) <= threshold ? 0 : at(x, i));
}

export function clip(out: usize, x: usize, lower: usize, upper: usize, n: i32): void {
  let i = 0;
  for (; i + 2 <= n; i += 2) putPair(out, i, clampPair(pair(x, i), pair(lower, i), pair(upper, i)));
  if (i < n) put(out, i, clamp(at(x, i), at(lower, i), at(upper, i)));
}
