import { checkBoolean, numberAbove, orNull, readFields } from "../../core/checks";
import type { Method } from "../../core/oracles";
import { extrapolatedSteps, fastSchedule } from "./extrapolated";
import type { IhtOptions } from "./iht";
import { DEFAULT_MARGIN, THRESHOLDING_CHECKS, thresholdingMethod } from "./method";

export interface FastIhtOptions extends IhtOptions {
  /** The momentum is (k − 1)/(k + alpha − 1). Above 3; default 4. */
  alpha?: number;
  /** Starts k again whenever the momentum points uphill, which the paper does not. Default true. */
  restart?: boolean;
}

/**
 * Hard thresholding with momentum that backs off whenever the support changes: Algorithm 3.1 of Wu, Bian and
 * Xue, "Smoothing Fast Iterative Hard Thresholding Algorithm for ℓ0 Regularized Nonsmooth Convex Regression
 * Problem". The paper's stopping test cannot pass with an active bound, so slopes that a bound holds back are left out.
 */
export function fastIht(options?: FastIhtOptions): Method {
  const checked = readFields("fastIht", options, {
    ...THRESHOLDING_CHECKS,
    margin: orNull(numberAbove(1)),
    alpha: orNull(numberAbove(3)),
    restart: orNull(checkBoolean),
  });
  const margin = checked.margin ?? DEFAULT_MARGIN;
  const alpha = checked.alpha ?? 4;
  const restart = checked.restart ?? true;
  return thresholdingMethod("fastIht", checked, (session, search, start) =>
    extrapolatedSteps(session, search, start, fastSchedule(margin, alpha, restart)),
  );
}
