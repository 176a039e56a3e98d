import type { Method } from "../../core/oracles";
import { type SplittingOptions, splittingMethod } from "./fixed-point";
import { PrimalDualMap } from "./primal-dual";

/**
 * Minimizes f(x) + Σ hᵢ(Kᵢx) over a convex set, for convex hᵢ, with products by each Kᵢ and no linear solve: Chambolle and Pock, "A
 * First-Order Primal-Dual Algorithm for Convex Problems with Applications to Imaging". A smooth f enters by its gradient, as in Yan, "A New
 * Primal-Dual Algorithm for Minimizing the Sum of Three Functions with a Linear Operator".
 *
 * The primal and dual steps are adapted to balance their moves. The default tolerance is 1e-8, or 1e-6 with a penalty whose own prox is
 * iterative.
 */
export function chambollePock(options?: SplittingOptions): Method {
  return splittingMethod("chambollePock", options, (...parts) => new PrimalDualMap(...parts));
}
