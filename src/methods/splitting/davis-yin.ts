import type { Method } from "../../core/oracles";
import { type SplittingOptions, splittingMethod } from "./fixed-point";
import { PrimalDualMap } from "./primal-dual";

/**
 * Minimizes f(x) + Σ hᵢ(x) over a convex set, for a smooth f and convex penalties hᵢ, by one gradient and one prox of each an iteration:
 * Davis and Yin, "A Three-Operator Splitting Scheme and its Optimization Applications". With no f it is Douglas-Rachford splitting. Any
 * terms past the paper's two share the step, as in its product space.
 *
 * The step is held below 1/L by the curvature seen between iterates, and otherwise balances the primal and dual moves. The default
 * tolerance is 1e-8.
 */
export function davisYin(options?: SplittingOptions): Method {
  return splittingMethod("davisYin", options, (...parts) => new PrimalDualMap(...parts));
}
