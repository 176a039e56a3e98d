import type { Method } from "../../core/descriptions";
import type { ActiveSet, Move } from "./active-set";
import { type FrankWolfeOptions, frankWolfeMethod } from "./walk";

export function towardVertex(active: ActiveSet): Move {
  return { toward: active.admitCandidate(), away: -1, maxStep: 1 };
}

/**
 * The method of Frank and Wolfe, "An Algorithm for Quadratic Programming": step toward the vertex that
 * minimizes the linearized objective. It converges like 1/k, so its default tolerance is 1e-4.
 */
export function frankWolfe(options?: FrankWolfeOptions): Method {
  return frankWolfeMethod("frankWolfe", towardVertex, options, { tolerance: 1e-4 });
}
