import type { Method } from "../../core/oracles";
import { extrapolatedSteps } from "./extrapolated";
import {
  checkAbove,
  DEFAULT_MARGIN,
  readThresholdingOptions,
  type ThresholdingOptions,
  thresholdingMethod,
} from "./method";

export interface IhtOptions extends ThresholdingOptions {
  /** The step is 1/(margin × the Lipschitz constant). Above 1; default 1.01. */
  margin?: number;
}

/**
 * Iterative hard thresholding, for a smooth convex f with an `l0Norm`, on a box or everywhere. See Lu,
 * "Iterative Hard Thresholding Methods for l0 Regularized Convex Cone Programming".
 */
export function iht(options?: IhtOptions): Method {
  const checked = readThresholdingOptions("iht", options, ["margin"]);
  const margin = checkAbove("margin", checked.margin ?? DEFAULT_MARGIN, 1);
  return thresholdingMethod("iht", checked, (session, search, start) =>
    extrapolatedSteps(session, search, start, { margin, weights: () => ({ safe: 0 }) }),
  );
}
