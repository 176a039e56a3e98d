// The parameters of accelerated gradient sliding, for the Euclidean distance or any other of modulus 1.

/** The parameters of outer step k. */
export interface OuterParameters {
  /** The number of inner steps. */
  readonly T: number;
  readonly lambda: number;
  readonly beta: number;
  /** Those of inner step t, from 1. */
  inner(t: number): { alpha: number; p: number; q: number };
}

/** For a costly term of curvature L and a cheap one of curvature M, which is at least L. */
export type GradientSlidingSchedule = (k: number, L: number, M: number) => OuterParameters;

/** Corollary 2.2 of Lan and Ouyang. */
export const constantWeights: GradientSlidingSchedule = (k, L, M) => {
  if (k === 1) {
    const T = Math.ceil(Math.sqrt((8 * M) / (7 * L)));
    const inner = (t: number) => ({ alpha: 2 / (t + 1), p: (t - 1) / 2, q: (7 * L * T * (T + 1)) / (4 * t) });
    return { T, lambda: 1, beta: L, inner };
  }
  const [p, gamma] = [Math.sqrt(M / L), 2 / (k + 1)];
  const T = Math.ceil(Math.log(3) / Math.log1p(1 / p));
  const lambda = gamma / -Math.expm1(-T * Math.log1p(1 / p));
  const beta = (9 * L * gamma) / (2 * k * lambda);
  return { T, lambda, beta, inner: () => ({ alpha: 1 / (p + 1), p, q: 0 }) };
};

/** Their Corollary 2.1. */
export const fallingWeights: GradientSlidingSchedule = (k, L, M) => {
  const [T, gamma] = [Math.ceil(Math.sqrt(M / L)), 2 / (k + 1)];
  const lambda = k === 1 ? 1 : (gamma * (T + 1) * (T + 2)) / (T * (T + 3));
  const inner: OuterParameters["inner"] = (t) =>
    k === 1
      ? { alpha: 2 / (t + 1), p: (t - 1) / 2, q: (6 * M) / t }
      : { alpha: 2 / (t + 2), p: t / 2, q: (6 * M) / (k * (t + 1)) };
  return { T, lambda, beta: (3 * L * gamma) / (k * lambda), inner };
};
