import {
  brief,
  checkChoice,
  checkKeys,
  checkNumber,
  checkPositive,
  oneOf,
  optional,
  outOfRange,
  refuseOptions,
} from "../../core/checks";
import type { Method } from "../../core/oracles";
import type { Steps } from "../../core/runtime";
import { registered } from "../registry";
import { backtrack, downTo } from "../shared/step-search";
import { atomsFootprint } from "./iteration/atoms";
import { VARIANT_NAMES, type Variant } from "./iteration/variants";
import { NewtonModel } from "./newton-model";

export interface NewtonFrankWolfeOptions {
  /**
   * `"lineSearch"`, the default, backtracks on the objective and needs no constants. `"certified"` is the paper's
   * Algorithm 1, whose guarantees need a self-concordant objective.
   */
  variant?: "lineSearch" | "certified";
  /** The inner loop. Default `"blended"`; the paper's `"plain"` is impractical when the answer is on a face. */
  inner?: Variant;
  /** For `"certified"`: the M with |φ‴| ≤ M φ″^(3/2) along every line. Default 2, as for `negativeLogLoss` and `negativeLogDet`. */
  concordance?: number;
  /** For `"certified"`: the radius of the region of full steps, below ½. Default 0.05. */
  beta?: number;
  /** For `"certified"`: the rate of the full steps. Default: the least that the paper's condition (10) allows. */
  sigma?: number;
  /** For `"certified"`: the paper's C, by which the inner error is below `beta`. Default 10. */
  precision?: number;
  /** For `"certified"`: the paper's C₁, below ½. Default 0.25. */
  innerShare?: number;
  /** For `"certified"`: the paper's δ, which shortens the damped steps. Below 1; default 0.95. */
  damping?: number;
}

/** The inverse of h(t) = t(1 − 2t + 2t²)/((1 − 2t)(1 − t)² − t²), by bisection. */
export function inverseH(value: number): number {
  let [low, high] = [0, 0.35];
  for (let round = 0; round < 60; round++) {
    const t = (low + high) / 2;
    if ((t * (1 - 2 * t + 2 * t * t)) / ((1 - 2 * t) * (1 - t) ** 2 - t * t) < value) low = t;
    else high = t;
  }
  return low;
}

function certified(options: NewtonFrankWolfeOptions): (model: NewtonModel) => Steps {
  const below = (name: string, value: number, limit: number): number =>
    checkNumber(name, value, `between 0 and ${limit}`, (x) => x > 0 && x < limit);
  const beta = below("beta", options.beta ?? 0.05, 0.5);
  const C = checkPositive("precision", options.precision ?? 10);
  const C1 = below("innerShare", options.innerShare ?? 0.25, 0.5);
  const delta = below("damping", options.damping ?? 0.95, 1);
  // Scaling f by this makes its constant the standard 2.
  const scale = checkPositive("concordance", options.concordance ?? 2) ** 2 / 4;
  const leastSigma = 1 / (C * (1 - beta)) + beta / ((1 - 2 * beta) * (1 - beta) ** 2);
  if (1 / C + 1 / (1 - 2 * beta) > 2 || leastSigma >= 1)
    throw outOfRange(
      `beta ${beta} and precision ${C} allow no convergence rate; lower beta or raise precision`,
    );
  const range = `at least ${brief(leastSigma, 7)} and below 1`;
  const sigma = checkNumber("sigma", options.sigma ?? leastSigma, range, (x) => x >= leastSigma && x < 1);
  const threshold = inverseH(beta);

  return function* (model) {
    for (let eta = Math.min(beta / C, C1 * threshold), isFull = false; ; ) {
      yield* model.solve((eta * eta) / scale);
      const gamma = Math.sqrt(scale * Math.max(model.curvature(), 0));
      // The paper tests λ ≤ β to stay in this phase, which rounding can fail.
      isFull ||= gamma + eta <= threshold;
      const step = isFull
        ? 1
        : (delta * (gamma ** 2 - eta ** 2)) / (gamma ** 3 + gamma ** 2 - eta ** 2 * gamma);
      if (isFull) eta *= sigma;
      model.tryStep(step);
      if (!model.accept())
        return {
          status: "diverged",
          reason:
            "A step left the objective's domain, so it is not self-concordant with this constant. Raise concordance, or use the line search.",
        };
      yield model.report();
    }
  };
}

const LIMITS = /* @__PURE__ */ downTo(1e-18);

function* searched(model: NewtonModel): Steps {
  const firstGap = model.gap;
  while (true) {
    const { gap, value } = model;
    // The inner solve starts where the last one ended, so a loose one may not even give a descent direction.
    let tolerance = 0.1 * gap * Math.min(gap / firstGap, 1);
    for (let round = 0; round < 6; round++, tolerance /= 100) {
      yield* model.solve(tolerance);
      if (model.slope() + model.curvature() / 2 < 0) break;
    }
    const slope = Math.min(model.slope(), 0);
    const rounding = 1e-14 * (Math.abs(value) + model.level);
    const step = backtrack(1, LIMITS, (t) =>
      model.tryStep(t) <= value + 1e-4 * t * slope + rounding ? "accepted" : t / 2,
    );
    if (typeof step !== "number") return step;
    if (!model.accept()) return { status: "diverged" };
    yield model.report();
  }
}

/**
 * Projected Newton steps, each found by Frank-Wolfe on the quadratic model: Liu, Cevher and Tran-Dinh, "A Newton
 * Frank-Wolfe Method for Constrained Self-Concordant Minimization". It suits an ill-conditioned objective with a sparse
 * answer, and needs no Lipschitz gradient. The inner tolerance has a floor at rounding, which the paper's would pass, and
 * each inner loop keeps the last one's atoms.
 */
export function newtonFrankWolfe(options?: NewtonFrankWolfeOptions): Method {
  const constants = ["concordance", "beta", "sigma", "precision", "innerShare", "damping"] as const;
  const checked = checkKeys("newtonFrankWolfe", options, ["variant", "inner", ...constants]);
  const isCertified =
    checkChoice("variant", checked.variant ?? "lineSearch", ["lineSearch", "certified"]) === "certified";
  const inner = optional("inner", checked.inner, oneOf(...VARIANT_NAMES)) ?? "blended";
  if (!isCertified) refuseOptions(checked, constants, 'is for the variant "certified"');
  const steps = isCertified ? certified(checked) : searched;
  return {
    ...registered("newtonFrankWolfe", options),
    footprint: atomsFootprint,
    defaults: { maxIterations: 1000, patience: 10 },
    steps: (session, problem) => steps(new NewtonModel(session, problem, inner)),
  };
}
