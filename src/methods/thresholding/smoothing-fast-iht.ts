import {
  brief,
  checkBoolean,
  checkFinite,
  checkPositive,
  numberAbove,
  numberThat,
  oneOf,
  orNull,
  readFields,
} from "../../core/checks";
import type { Composite, Method, Smoothing } from "../../core/oracles";
import { Momentum } from "../shared/momentum";
import { type ExtrapolationWeights, extrapolatedSteps, fallbackWeights } from "./extrapolated";
import { THRESHOLDING_CHECKS, type ThresholdingOptions, thresholdingMethod } from "./method";

const RULES = ["recursive", "capped", "summable", "none"] as const;

export interface SmoothingFastIhtOptions extends ThresholdingOptions {
  /**
   * The rule for the boldest weight, with r = μₖ/μₖ₋₁:
   * - `"recursive"` (the default), (2.41): Nesterov's, with t² divided by r.
   * - `"capped"`, (2.33): √(r − r/2k^(1−σ)) × (k − 1)/(k + alpha − 1). It needs σ from ½ to 1.
   * - `"summable"`, Remark 2.6: √(r − r × damping × μₖ₋₁/μ₀). It gives only square-summable steps.
   * - `"none"`: no extrapolation at all, the paper's SIHT.
   */
  momentum?: (typeof RULES)[number];
  /** For `"capped"`. Default 4. */
  alpha?: number;
  /** For `"summable"`. Default 1. */
  damping?: number;
  /** Leaves out the middle of the three trial weights. Default false. */
  twoCase?: boolean;
  /** μₖ = μ₀/(k + 1)^σ. Between 0 and 2; default 0.95. */
  sigma?: number;
  /** μ₀, in the units of a residual. Default 0.7 robust standard deviations of the targets. */
  initialSmoothing?: number;
  /** The μ to reach before the solve may converge. Default `tolerance` robust standard deviations. */
  finalSmoothing?: number;
  /** The step is μ/(margin × `lipschitz`), where `lipschitz` is the constant for μ = 1. Above 1; default 2. */
  margin?: number;
}

function smoothingOf({ smooth }: Composite): Smoothing {
  return smooth.linearModel?.loss.smoothing as Smoothing;
}

/**
 * `fastIht` on a loss with kinks, smoothed less at every step: Algorithm 2.1 of Wu, Bian and Xue, "Smoothing Fast
 * Iterative Hard Thresholding Algorithm for ℓ0 Regularized Nonsmooth Convex Regression Problem", with the stopping
 * test corrected as in `fastIht`. The certificate is for the smoothed loss, and the default tolerance is 1e-3.
 *
 * The support settles within the first few steps. `censoredLoss` is not convex, so the paper's theory does not cover it.
 */
export function smoothingFastIht(options?: SmoothingFastIhtOptions): Method {
  const checked = readFields("smoothingFastIht", options, {
    ...THRESHOLDING_CHECKS,
    momentum: orNull(oneOf(...RULES)),
    alpha: orNull(checkPositive),
    damping: orNull(checkPositive),
    twoCase: orNull(checkBoolean),
    sigma: orNull(checkFinite),
    initialSmoothing: checkPositive,
    finalSmoothing: checkPositive,
    margin: orNull(numberAbove(1)),
  });
  const { twoCase, initialSmoothing: initial, finalSmoothing: final } = checked;
  const rule = checked.momentum ?? "recursive";
  const [alpha, damping, margin] = [checked.alpha ?? 4, checked.damping ?? 1, checked.margin ?? 2];
  const checkSigma =
    rule === "capped"
      ? numberThat('from 0.5 to 1 for the momentum "capped"', (x) => x >= 0.5 && x <= 1)
      : numberThat("between 0 and 2", (x) => x > 0 && x < 2);
  const sigma = checkSigma("sigma", checked.sigma ?? 0.95);

  /** μₖ/μ₀ */
  const decay = (k: number): number => (k <= 1 ? 1 : (k + 1) ** -sigma);

  const method = thresholdingMethod(
    "smoothingFastIht",
    checked,
    function* (session, search, start, { tolerance }) {
      const smoothing = smoothingOf(search.problem);
      const first = smoothing.mu;
      const last = final ?? tolerance * smoothing.unit;
      const advice = `The smoothing reaches its final value only after about ${brief((first / last) ** (1 / sigma))} iterations. Raise maxIterations, sigma or finalSmoothing.`;
      const momentum = new Momentum();
      const weights = (k: number): ExtrapolationWeights => {
        if (rule === "none") return { safe: 0 };
        const r = decay(k) / decay(k - 1);
        const { cautious, safe } = fallbackWeights(margin, r);
        const bold =
          rule === "recursive"
            ? momentum.next(1 / r)
            : rule === "capped"
              ? (Math.sqrt(r - r / (2 * k ** (1 - sigma))) * (k - 1)) / (k + alpha - 1)
              : Math.sqrt(r * Math.max(1 - damping * decay(k - 1), 0));
        return { bold, cautious: twoCase ? undefined : cautious, safe };
      };

      const steps = extrapolatedSteps(session, search, start, { margin, weights });
      for (let k = 1; ; k++) {
        const { done, value: step } = steps.next();
        if (done) return step;
        smoothing.mu = first * decay(k + 1);
        yield step && {
          point: step.point,
          objective: step.objective,
          ...(smoothing.mu > last && { isProvisional: true, advice }),
        };
      }
    },
  );
  return {
    ...method,
    defaults: { tolerance: 1e-3, maxIterations: 15_000, patience: Infinity },
    steps(session, problem, limits) {
      if (initial) smoothingOf(problem).mu = initial;
      return method.steps(session, problem, limits);
    },
  };
}
