import { numberAbove, orNull, readFields } from "../../core/checks";
import type { Method } from "../../core/oracles";
import { extrapolatedSteps } from "./extrapolated";
import { DEFAULT_MARGIN, THRESHOLDING_CHECKS, type ThresholdingOptions, thresholdingMethod } from "./method";

export interface IhtOptions extends ThresholdingOptions {
  /** The step is 1/(margin × the Lipschitz constant). Above 1; default 1.01. */
  margin?: number;
}

/**
 * Iterative hard thresholding, for a smooth convex f with an `l0Norm`, on a box or everywhere. See Lu,
 * "Iterative Hard Thresholding Methods for l0 Regularized Convex Cone Programming".
 */
export function iht(options?: IhtOptions): Method {
  const checked = readFields("iht", options, { ...THRESHOLDING_CHECKS, margin: orNull(numberAbove(1)) });
  const margin = checked.margin ?? DEFAULT_MARGIN;
  return thresholdingMethod("iht", checked, (session, search, start) =>
    extrapolatedSteps(session, search, start, { margin, weights: () => ({ safe: 0 }) }),
  );
}
