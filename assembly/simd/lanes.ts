// Arithmetic that the kernels share. Minima and maxima use pmin, pmax and comparisons, which are
// several times faster than the NaN-aware instructions; a NaN in the first argument passes through.

export function laneSum(v: v128): f64 {
  return f64x2.extract_lane(v, 0) + f64x2.extract_lane(v, 1);
}

export function laneMax(v: v128): f64 {
  return max(f64x2.extract_lane(v, 0), f64x2.extract_lane(v, 1));
}

export function laneMin(v: v128): f64 {
  return min(f64x2.extract_lane(v, 0), f64x2.extract_lane(v, 1));
}

/** total + a b */
export function plusProduct(total: v128, a: v128, b: v128): v128 {
  return f64x2.add(total, f64x2.mul(a, b));
}

export function clampPair(x: v128, lower: v128, upper: v128): v128 {
  return f64x2.pmin(f64x2.pmax(x, lower), upper);
}

export function clamp(x: f64, lower: f64, upper: f64): f64 {
  return x < lower ? lower : x > upper ? upper : x;
}

export function shrink(x: f64, threshold: f64): f64 {
  return x - clamp(x, -threshold, threshold);
}
