import { clamp, laneSum, plusProduct } from "../simd/lanes";
import { at, pair, put, putPair, weightAt } from "../simd/memory";

export function squaredLoss(slopes: usize, eta: usize, y: usize, weights: usize, n: i32): f64 {
  let totals = f64x2.splat(0);
  let i = 0;
  for (; i + 2 <= n; i += 2) {
    const residual = f64x2.sub(pair(eta, i), pair(y, i));
    const slope = weights ? f64x2.mul(pair(weights, i), residual) : residual;
    putPair(slopes, i, slope);
    totals = plusProduct(totals, slope, residual);
  }
  let total = laneSum(totals);
  if (i < n) {
    const residual = at(eta, i) - at(y, i);
    put(slopes, i, weightAt(weights, i) * residual);
    total += at(slopes, i) * residual;
  }
  return total / 2;
}

export function logisticLoss(
  slopes: usize,
  curvatures: usize,
  eta: usize,
  y: usize,
  weights: usize,
  n: i32,
): f64 {
  let total: f64 = 0;
  // Rows of one weight share a logarithm. `growth` is their Π (1 + odds) − 1, which keeps the digits of tiny odds.
  let growth: f64 = 0;
  let shared: f64 = 1;
  for (let i = 0; i < n; i++) {
    const margin = at(y, i) * at(eta, i);
    const weight = weightAt(weights, i);
    const odds = Math.exp(-abs(margin));
    const larger = 1 / (1 + odds);
    // Arithmetic, since a branch on this could not be predicted.
    const isWrong = <f64>(margin < 0 ? 1 : 0);
    put(slopes, i, -weight * at(y, i) * larger * (isWrong + (1 - isWrong) * odds));
    if (curvatures) put(curvatures, i, weight * larger * larger * odds);
    if (weight === 0) continue;
    total -= weight * isWrong * margin;
    if (weight !== shared || growth > 1e100) {
      total += shared * Math.log1p(growth);
      growth = 0;
      shared = weight;
    }
    growth = growth * (1 + odds) + odds;
  }
  return total + shared * Math.log1p(growth);
}

export function logisticGap(eta: usize, y: usize, weights: usize, scale: f64, n: i32): f64 {
  const logScale = scale > 0 ? Math.log(scale) : 0;
  let total: f64 = 0;
  for (let i = 0; i < n; i++) {
    const margin = at(y, i) * at(eta, i);
    // Both are safe from overflow.
    const odds = Math.exp(margin > -30 ? -margin : margin);
    const miss = margin > -30 ? (scale * odds) / (1 + odds) : scale / (1 + odds);
    const rest = margin > -30 ? Math.log1p((1 - scale) * odds) : Math.log(1 - scale + odds) - margin;
    total += weightAt(weights, i) * (miss * logScale + (miss < 1 ? (1 - miss) * rest : 0));
  }
  return total;
}

export function poissonLoss(
  slopes: usize,
  curvatures: usize,
  eta: usize,
  y: usize,
  weights: usize,
  n: i32,
): f64 {
  let total: f64 = 0;
  for (let i = 0; i < n; i++) {
    const weight = weightAt(weights, i);
    const count = at(y, i);
    let excess: f64 = 0;
    if (weight > 0) {
      const logRatio = count > 0 ? at(eta, i) - Math.log(count) : 0;
      excess = count > 0 ? count * Math.expm1(logRatio) : Math.exp(at(eta, i));
      total += weight * (excess - count * logRatio);
    }
    put(slopes, i, weight * excess);
    if (curvatures) put(curvatures, i, weight * (excess + count));
  }
  return total;
}

export function poissonGap(eta: usize, y: usize, weights: usize, scale: f64, n: i32): f64 {
  let total: f64 = 0;
  for (let i = 0; i < n; i++) {
    if (weightAt(weights, i) === 0) continue;
    const mean = Math.exp(at(eta, i));
    const shift = (1 - scale) * (at(y, i) - mean);
    const dual = mean + shift;
    total += weightAt(weights, i) * ((dual > 0 ? dual * Math.log1p(shift / mean) : 0) - shift);
  }
  return total;
}

export function huberLoss(
  slopes: usize,
  curvatures: usize,
  eta: usize,
  y: usize,
  weights: usize,
  delta: f64,
  n: i32,
): f64 {
  let total: f64 = 0;
  for (let i = 0; i < n; i++) {
    const weight = weightAt(weights, i);
    const residual = at(eta, i) - at(y, i);
    const clipped = clamp(residual, -delta, delta);
    total += weight * clipped * (residual - clipped / 2);
    put(slopes, i, weight * clipped);
    if (curvatures) put(curvatures, i, clipped === residual ? weight : 0);
  }
  return total;
}

export function huberGap(eta: usize, y: usize, weights: usize, delta: f64, scale: f64, n: i32): f64 {
  let total: f64 = 0;
  for (let i = 0; i < n; i++) {
    const residual = at(eta, i) - at(y, i);
    const clipped = clamp(residual, -delta, delta);
    total += weightAt(weights, i) * clipped * (residual - ((1 + scale) * clipped) / 2);
  }
  return (1 - scale) * total;
}

export function censoredLoss(
  slopes: usize,
  curvatures: usize,
  eta: usize,
  y: usize,
  weights: usize,
  mu: f64,
  convex: bool,
  n: i32,
): f64 {
  let total: f64 = 0;
  for (let i = 0; i < n; i++) {
    const weight = weightAt(weights, i);
    const s = at(eta, i);
    const isLinear = s >= mu || (convex && at(y, i) > 0);
    const ramp = isLinear ? 1 : max((s + mu) / (2 * mu), 0);
    const residual = (isLinear ? s : mu * ramp * ramp) - at(y, i);
    const sign = clamp(residual / mu, -1, 1);
    total += weight * (sign * residual + (mu * (1 - sign * sign)) / 2);
    put(slopes, i, weight * sign * ramp);
    const curvature = (abs(sign) < 1 ? ramp * ramp : 0) + (!isLinear && sign > 0 ? sign / 2 : 0);
    if (curvatures) put(curvatures, i, (weight * curvature) / mu);
  }
  return total;
}

export function logLoss(slopes: usize, curvatures: usize, eta: usize, weights: usize, n: i32): f64 {
  let total: f64 = 0;
  for (let i = 0; i < n; i++) {
    const weight = weightAt(weights, i);
    const inverse = 1 / at(eta, i);
    total -= at(eta, i) > 0 ? weight * Math.log(at(eta, i)) : -Infinity;
    put(slopes, i, -weight * inverse);
    if (curvatures) put(curvatures, i, weight * inverse * inverse);
  }
  return total;
}

export function cauchyLoss(slopes: usize, eta: usize, y: usize, scale: f64, n: i32): f64 {
  let total: f64 = 0;
  for (let i = 0; i < n; i++) {
    const residual = at(eta, i) - (y ? at(y, i) : 0);
    const ratio = (residual / scale) * (residual / scale);
    put(slopes, i, residual / (1 + ratio));
    total += Math.log1p(ratio);
  }
  return (scale * scale * total) / 2;
}
