// The iteration that IHT, FIHT and SFIHT share. Equation numbers are those of Wu, Bian and Xue, "Smoothing Fast
// Iterative Hard Thresholding Algorithm for ℓ0 Regularized Nonsmooth Convex Regression Problem".

import type { Session, Steps, Vector } from "../../core/runtime";
import { keepInSet, overshoots } from "../shared/momentum";
import type { Thresholder } from "./thresholder";

/** The extrapolation weights to try at iteration k, boldest first. */
export interface ExtrapolationWeights {
  /** Step 3a: allowed if the support has stayed, and stays, the same. */
  readonly bold?: number;
  /** Step 3b-1: allowed if the support stays the same. */
  readonly cautious?: number;
  /** Step 3b-2: always allowed. */
  readonly safe: number;
}

export interface ExtrapolationSchedule {
  /** L/L_f, above 1. */
  readonly margin: number;
  weights(k: number): ExtrapolationWeights;
  /** Called when the momentum points uphill. */
  restart?(k: number): void;
}

/** The largest weights of steps 3b-1 and 3b-2, for r = μₖ/μₖ₋₁. */
export function fallbackWeights(margin: number, r: number): ExtrapolationWeights {
  return {
    cautious: Math.sqrt((r * (margin - 1)) / (4 * margin)),
    safe: Math.sqrt((r * (margin - 1)) / (8 * margin - 4)),
  };
}

export function* extrapolatedSteps(
  session: Session,
  search: Thresholder,
  start: Vector,
  schedule: ExtrapolationSchedule,
): Steps {
  const y = session.vector(start.length);
  let [previous, x, next] = [start.clone(), start.clone(), start.clone()];
  let isSame = true;
  const threshold = (lipschitz: number): void => {
    const step = 1 / (schedule.margin * lipschitz);
    isSame = search.count.threshold(next, next.combine(1, y, -step, search.gradient), x, step);
  };

  for (let k = 1; ; k++) {
    const { bold, cautious, safe } = schedule.weights(k);
    // The last resort serves only if extrapolation leaves the domain of f.
    const trials = [isSame ? bold : undefined, cautious, safe, 0];
    for (const [rank, beta] of trials.entries()) {
      if (beta === undefined) continue;
      keepInSet(search.problem, y.extrapolate(x, beta, previous));
      if (!search.linearize(y)) {
        if (beta === 0) return { status: "diverged" };
        continue;
      }
      const halt = search.advance(next, y, threshold);
      if (halt) return halt;
      if (isSame || rank >= 2) break;
    }
    if (schedule.restart && overshoots(x, y, next)) schedule.restart(k);
    yield search.report(next);
    [previous, x, next] = [x, next, previous];
  }
}

/** Algorithm 3.1, with the experiments' scaling of the fallback weights. */
export function fastSchedule(margin: number, alpha: number, restarts: boolean): ExtrapolationSchedule {
  let origin = 0;
  return {
    margin,
    weights: (k) => ({
      bold: (k - origin - 1) / (k - origin + alpha - 1),
      ...fallbackWeights(margin, k / (k + 1)),
    }),
    restart: restarts
      ? (k) => {
          origin = k;
        }
      : undefined,
  };
}
