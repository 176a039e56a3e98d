// Losses of the form Σ weights[i] ℓ(eta[i], y[i]), where eta holds a linear model's predictions. Each returns
// the sum and writes its derivatives in eta to `slopes`, and the second derivatives to `curvatures` unless
// that is null. Null `weights` are all 1.
//
// A gap is ℓ(eta) + ℓ*(θ) − ⟨θ, eta⟩ at the dual point θ = scale × slopes: the loss's share of a duality gap.

import type { Heap, Pointer } from "../../heap";
import { clamp, weightAt } from "../shared";

/** ℓ = (eta − y)²/2 */
export function squaredLoss(
  this: Heap,
  slopes: Pointer,
  eta: Pointer,
  y: Pointer,
  weights: Pointer,
  n: number,
): number {
  const { f64 } = this;
  let total = 0;
  for (let i = 0; i < n; i++) {
    const residual = f64[(eta >>> 3) + i] - f64[(y >>> 3) + i];
    const slope = weightAt(f64, weights, i) * residual;
    f64[(slopes >>> 3) + i] = slope;
    total += slope * residual;
  }
  return total / 2;
}

/** ℓ = log(1 + exp(−y eta)), for y = ±1. */
export function logisticLoss(
  this: Heap,
  slopes: Pointer,
  curvatures: Pointer,
  eta: Pointer,
  y: Pointer,
  weights: Pointer,
  n: number,
): number {
  const { f64 } = this;
  let total = 0;
  // Rows of one weight share a logarithm. `growth` is their Π (1 + odds) − 1, which keeps the digits of tiny odds.
  let growth = 0;
  let shared = 1;
  for (let i = 0; i < n; i++) {
    const label = f64[(y >>> 3) + i];
    const margin = label * f64[(eta >>> 3) + i];
    const weight = weightAt(f64, weights, i);
    const odds = Math.exp(-Math.abs(margin));
    const larger = 1 / (1 + odds);
    const smaller = odds * larger;

    f64[(slopes >>> 3) + i] = -weight * label * (margin < 0 ? larger : smaller);
    if (curvatures) f64[(curvatures >>> 3) + i] = weight * larger * smaller;
    if (weight === 0) continue;
    if (margin < 0) total -= weight * margin;
    if (weight !== shared || growth > 1e100) {
      total += shared * Math.log1p(growth);
      growth = 0;
      shared = weight;
    }
    growth = growth * (1 + odds) + odds;
  }
  return total + shared * Math.log1p(growth);
}

/** The logistic gap: a Kullback-Leibler divergence between Bernoulli laws. Needs 0 ≤ scale < 1. */
export function logisticGap(
  this: Heap,
  eta: Pointer,
  y: Pointer,
  weights: Pointer,
  scale: number,
  n: number,
): number {
  const { f64 } = this;
  const logScale = scale > 0 ? Math.log(scale) : 0;
  let total = 0;
  for (let i = 0; i < n; i++) {
    const margin = f64[(y >>> 3) + i] * f64[(eta >>> 3) + i];
    const odds = Math.exp(margin > -30 ? -margin : margin);
    const miss = margin > -30 ? (scale * odds) / (1 + odds) : scale / (1 + odds);
    const rest = margin > -30 ? Math.log1p((1 - scale) * odds) : Math.log(1 - scale + odds) - margin;
    total += weightAt(f64, weights, i) * (miss * logScale + (miss < 1 ? (1 - miss) * rest : 0));
  }
  return total;
}

/** ℓ = exp(eta) − y − y (eta − log y): half the Poisson deviance. A row of weight 0 cannot overflow. */
export function poissonLoss(
  this: Heap,
  slopes: Pointer,
  curvatures: Pointer,
  eta: Pointer,
  y: Pointer,
  weights: Pointer,
  n: number,
): number {
  const { f64 } = this;
  let total = 0;
  for (let i = 0; i < n; i++) {
    const weight = weightAt(f64, weights, i);
    const count = f64[(y >>> 3) + i];
    const prediction = f64[(eta >>> 3) + i];
    let excess = 0;
    if (weight > 0) {
      const logRatio = count > 0 ? prediction - Math.log(count) : 0;
      excess = count > 0 ? count * Math.expm1(logRatio) : Math.exp(prediction);
      total += weight * (excess - count * logRatio);
    }
    f64[(slopes >>> 3) + i] = weight * excess;
    if (curvatures) f64[(curvatures >>> 3) + i] = weight * (excess + count);
  }
  return total;
}

export function poissonGap(
  this: Heap,
  eta: Pointer,
  y: Pointer,
  weights: Pointer,
  scale: number,
  n: number,
): number {
  const { f64 } = this;
  let total = 0;
  for (let i = 0; i < n; i++) {
    const weight = weightAt(f64, weights, i);
    if (weight === 0) continue;
    const mean = Math.exp(f64[(eta >>> 3) + i]);
    const shift = (1 - scale) * (f64[(y >>> 3) + i] - mean);
    const dual = mean + shift;
    total += weight * ((dual > 0 ? dual * Math.log1p(shift / mean) : 0) - shift);
  }
  return total;
}

/** ℓ = r²/2 for |r| ≤ delta and delta (|r| − delta/2) beyond, where r = eta − y. */
export function huberLoss(
  this: Heap,
  slopes: Pointer,
  curvatures: Pointer,
  eta: Pointer,
  y: Pointer,
  weights: Pointer,
  delta: number,
  n: number,
): number {
  const { f64 } = this;
  let total = 0;
  for (let i = 0; i < n; i++) {
    const weight = weightAt(f64, weights, i);
    const residual = f64[(eta >>> 3) + i] - f64[(y >>> 3) + i];
    const clipped = clamp(residual, -delta, delta);
    total += weight * clipped * (residual - clipped / 2);
    f64[(slopes >>> 3) + i] = weight * clipped;
    if (curvatures) f64[(curvatures >>> 3) + i] = clipped === residual ? weight : 0;
  }
  return total;
}

export function huberGap(
  this: Heap,
  eta: Pointer,
  y: Pointer,
  weights: Pointer,
  delta: number,
  scale: number,
  n: number,
): number {
  const { f64 } = this;
  let total = 0;
  for (let i = 0; i < n; i++) {
    const residual = f64[(eta >>> 3) + i] - f64[(y >>> 3) + i];
    const clipped = clamp(residual, -delta, delta);
    total += weightAt(f64, weights, i) * clipped * (residual - ((1 + scale) * clipped) / 2);
  }
  return (1 - scale) * total;
}

/**
 * ℓ = |max(eta, 0) − y|, with both kinks replaced by parabolas that reach mu to either side. It is not convex,
 * and the curvatures leave out the concave part. `convex` gives an upper bound that is: |eta − y| where y > 0.
 */
export function censoredLoss(
  this: Heap,
  slopes: Pointer,
  curvatures: Pointer,
  eta: Pointer,
  y: Pointer,
  weights: Pointer,
  mu: number,
  convex: boolean,
  n: number,
): number {
  const { f64 } = this;
  let total = 0;
  for (let i = 0; i < n; i++) {
    const s = f64[(eta >>> 3) + i];
    const weight = weightAt(f64, weights, i);
    const isLinear = s >= mu || (convex && f64[(y >>> 3) + i] > 0);
    const ramp = isLinear ? 1 : Math.max((s + mu) / (2 * mu), 0);
    const residual = (isLinear ? s : mu * ramp * ramp) - f64[(y >>> 3) + i];
    const sign = clamp(residual / mu, -1, 1);
    total += weight * (sign * residual + (mu * (1 - sign * sign)) / 2);
    f64[(slopes >>> 3) + i] = weight * sign * ramp;
    const curvature = (Math.abs(sign) < 1 ? ramp * ramp : 0) + (!isLinear && sign > 0 ? sign / 2 : 0);
    if (curvatures) f64[(curvatures >>> 3) + i] = (weight * curvature) / mu;
  }
  return total;
}

/** ℓ = −log eta, which is Infinity unless eta > 0. */
export function logLoss(
  this: Heap,
  slopes: Pointer,
  curvatures: Pointer,
  eta: Pointer,
  weights: Pointer,
  n: number,
): number {
  const { f64 } = this;
  let total = 0;
  for (let i = 0; i < n; i++) {
    const weight = weightAt(f64, weights, i);
    const prediction = f64[(eta >>> 3) + i];
    const inverse = 1 / prediction;
    total -= prediction > 0 ? weight * Math.log(prediction) : -Infinity;
    f64[(slopes >>> 3) + i] = -weight * inverse;
    if (curvatures) f64[(curvatures >>> 3) + i] = weight * inverse * inverse;
  }
  return total;
}

/** ℓ = scale² log(1 + (r/scale)²)/2, where r = eta − y. A null y is 0. */
export function cauchyLoss(
  this: Heap,
  slopes: Pointer,
  eta: Pointer,
  y: Pointer,
  scale: number,
  n: number,
): number {
  const { f64 } = this;
  let total = 0;
  for (let i = 0; i < n; i++) {
    const residual = f64[(eta >>> 3) + i] - (y ? f64[(y >>> 3) + i] : 0);
    const ratio = (residual / scale) * (residual / scale);
    f64[(slopes >>> 3) + i] = residual / (1 + ratio);
    total += Math.log1p(ratio);
  }
  return (scale * scale * total) / 2;
}
