// The parameters of conditional gradient sliding at step k. Corollary numbers are those of Lan and Zhou.

export interface Constants {
  readonly L: number;
  /** The set's diameter. */
  readonly D: number;
  /** The root mean square error of one sampled gradient; absent for exact gradients. */
  readonly sigma?: number;
}

export interface Parameters {
  /** The weight of the inner problem's quadratic. */
  readonly beta: number;
  /** The share of the new point in the averages. */
  readonly gamma: number;
  /** The gap that the inner problem must reach. */
  readonly eta: number;
  readonly batch: number;
}

export type ConditionalSlidingSchedule = (k: number, constants: Constants) => Parameters;

const batchOf = (samples: number): number => Math.max(Math.ceil(samples), 1);

/** Corollaries 3 and 8; with an accuracy c, the inner tolerance of Section 5, and for c = 1 that of Corollary 12. */
export function anytime(accuracy?: number): ConditionalSlidingSchedule {
  return (k, { L, D, sigma }) => ({
    beta: sigma === undefined ? (3 * L) / (k + 1) : (4 * L) / (k + 2),
    gamma: 3 / (k + 2),
    eta: L * D * D * (accuracy === undefined ? 1 / (k * (k + 1)) : accuracy / (k * k)),
    batch: batchOf(((sigma ?? 0) / (L * D)) ** 2 * (k + 2) ** 3),
  });
}

/** Corollaries 4 and 9: N steps in all, from within this distance of a minimizer. */
export function fixedHorizon(N: number, distance: number): ConditionalSlidingSchedule {
  return (k, { L, sigma }) => ({
    beta: ((sigma === undefined ? 2 : 3) * L) / k,
    gamma: 2 / (k + 1),
    eta: (2 * L * distance ** 2) / (N * k),
    batch: batchOf(((sigma ?? 0) / (L * distance)) ** 2 * N * (k + 1) ** 2),
  });
}

/** The steps in a phase of Algorithms 2 and 4, which halves the error of a μ-strongly convex function. */
export function phaseLength({ L, sigma }: Constants, mu: number): number {
  return Math.ceil(sigma === undefined ? 2 * Math.sqrt((6 * L) / mu) : 4 * Math.sqrt((2 * L) / mu));
}

/** τₖ of (4.11). The paper prints k under the root; its proof needs it outside. */
export function smoothingAt(k: number, operatorNorm: number, D: number, spread: number): number {
  return (2 * operatorNorm * D) / (Math.sqrt(spread) * k);
}
