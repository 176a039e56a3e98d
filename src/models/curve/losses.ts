// The robust losses of a curve, each a function of u = residual/delta.

import type { CurveLoss } from "./types";

export interface RobustLoss {
  /** As the kernel `robustResiduals` knows it. */
  readonly code: number;
  /** The delta, in standard deviations of normal noise, at which it is 95% as efficient as least squares. */
  readonly tuning: number;
  /** ρ′ and ρ″ */
  slope(u: number): number;
  curvature(u: number): number;
}

export const ROBUST_LOSSES: Readonly<Record<Exclude<CurveLoss, "squared">, RobustLoss>> = {
  huber: {
    code: 0,
    tuning: 1.345,
    slope: (u) => Math.min(Math.max(u, -1), 1),
    curvature: (u) => (Math.abs(u) <= 1 ? 1 : 0),
  },
  softL1: {
    code: 1,
    tuning: 1.287,
    slope: (u) => u / Math.sqrt(1 + u * u),
    curvature: (u) => (1 + u * u) ** -1.5,
  },
  cauchy: {
    code: 2,
    tuning: 2.385,
    slope: (u) => u / (1 + u * u),
    curvature: (u) => (1 - u * u) / (1 + u * u) ** 2,
  },
};

/**
 * The variance that multiplies (J'J)⁻¹ in the covariance of an M-estimate with this many parameters: Huber, "Robust Statistics",
 * section 7.6. It is Infinity where the loss has no curvature at the residuals.
 */
export function robustVariance(
  { slope, curvature }: RobustLoss,
  residuals: Float64Array,
  delta: number,
  rank: number,
): number {
  const rows = residuals.length;
  const mean = (of: (u: number) => number): number =>
    residuals.reduce((total, r) => total + of(r / delta), 0) / rows;
  const level = mean(curvature);
  if (!(level > 0)) return Infinity;
  const correction = 1 + ((rank / rows) * mean((u) => (curvature(u) - level) ** 2)) / level ** 2;
  return (((correction * delta) / level) ** 2 * mean((u) => slope(u) ** 2) * rows) / (rows - rank);
}
