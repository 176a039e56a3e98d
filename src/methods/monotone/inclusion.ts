import type { Limits, Session, Steps, Vector } from "../../core/runtime";
import type { InfeasibilityDetector } from "../constrained/infeasibility";

/** 0 ∈ F(x) + B(x), as a method sees it. */
export interface Inclusion {
  /** A point of B's domain. */
  readonly start: Vector;
  /** How many of its entries are not multipliers. */
  readonly primal: number;
  /** out = F(x), for x in B's domain. */
  apply(out: Vector, x: Vector): Vector;
  /** out = (I + step B)⁻¹z. `out` may be z. */
  resolve(out: Vector, z: Vector, step: number): void;
  /** With multipliers: their scaled constraints are this times a distance. */
  readonly stiffness?: number;
  /** Rescales the multipliers of a point, in place, and F with them, to suit that point. */
  rebalance?(point: Vector): void;
  /** For a problem that can tell when it has no solution. */
  readonly infeasibilityDetector?: InfeasibilityDetector;
}

/** An algorithm for `solveMonotone`.  */
export interface MonotoneMethod {
  readonly kind: "monotone method";
  readonly name: string;
}

/** @internal */
export interface MonotoneMethod {
  readonly defaults: Partial<Limits>;
  /** Each point that it yields holds x, and then a member of B(x). */
  steps(session: Session, problem: Inclusion): Steps;
}

/** ‖F(u) − F(x)‖/‖u − x‖ at the u that a short move against this direction reaches, or 0. It overwrites the direction. */
export function secantOf(
  problem: Inclusion,
  x: Vector,
  Fx: Vector,
  direction: Vector,
  length: number,
): number {
  if (!(length > 0)) return 0;
  return x.workspace.withScratch(() => {
    direction.normalize();
    problem.resolve(direction, direction.combine(1, x, -length, direction), length / (Fx.norm() || 1));
    const change = problem.apply(x.clone(), direction).distanceSquared(Fx);
    const secant = Math.sqrt(change / direction.distanceSquared(x));
    return Number.isFinite(secant) ? secant : 0;
  });
}
