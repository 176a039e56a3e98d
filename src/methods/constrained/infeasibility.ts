import type { Composite, SmoothOracle } from "../../core/oracles";
import {
  CONFLICT_ROUNDING,
  CONFLICT_TOLERANCE,
  type Halt,
  type Session,
  type Task,
  UNBOUNDED_REACH,
  VALUE_NOISE,
  VANISHING_STEP,
  type Vector,
} from "../../core/runtime";
import { fistaSteps } from "../proximal/fista";

export const CONFLICT: Halt = {
  status: "stalled",
  reason:
    "No penalty brings x within the linear constraints. They may conflict with one another, or with the set.",
};

/** For the steps toward a proof, so that their errors do not spoil it. */
const FINE_TOLERANCE = 1e-3 * CONFLICT_TOLERANCE;

/** Convex constraints, as these tests see them. */
export interface Violations {
  /** Returns the squared distance by which x misses the constraints, and writes half its gradient. */
  violation(gradient: Vector, x: Vector): number;
}

/**
 * Tests whether the constraints conflict, or the objective has no lower limit. It does so each time a method's iterations double, if they
 * have come no nearer to the constraints or are running away, and it spends no more steps than the method has.
 */
export class InfeasibilityDetector {
  private readonly anchor: Vector;
  private readonly slope: Vector;
  private readonly probe: Vector;
  private readonly spare: Vector;
  private lastViolation: number;
  private due = 128;

  constructor(
    private readonly session: Session,
    private readonly problem: Composite,
    private readonly constraints: Violations,
  ) {
    [this.anchor, this.slope, this.probe, this.spare] = session.vectors(4, problem.start.length);
    this.lastViolation = constraints.violation(this.slope, this.anchor.copy(problem.start));
  }

  isDue(iterations: number): boolean {
    return iterations >= this.due;
  }

  *check(x: Vector, iterations: number): Task<Halt | undefined> {
    const { anchor, slope } = this;
    const violation = this.constraints.violation(slope, x);
    const isDrifting =
      iterations > 1000 && !this.problem.set?.findVertex && x.distanceSquared(anchor) > 0.01 * x.dot(x);
    const halt =
      (violation > this.lastViolation / 4 ? yield* this.conflictNear(x, iterations) : undefined) ??
      (isDrifting ? yield* this.escapeFrom(x, iterations) : undefined);
    [this.due, this.lastViolation] = [2 * iterations, violation];
    anchor.copy(x);
    return halt;
  }

  /** Moves a point toward the constraints. Returns its squared distance from them, and how steeply that still falls. */
  private *approach(point: Vector, budget: number): Task<{ squared: number; steepness: number }> {
    const { session, problem, constraints, spare } = this;
    const mark = session.workspace.usedBytes;
    const smooth: SmoothOracle = {
      value: (x) => constraints.violation(spare, x) / 2,
      gradient: (out, x) => constraints.violation(out, x) / 2,
    };
    const penalty: Composite["penalty"] = {
      value: () => 0,
      prox: (out, z) => problem.penalty.prox(out, z, VANISHING_STEP),
    };
    let [squared, steepness] = [constraints.violation(spare, point), Infinity];
    const steps = fistaSteps(session, { ...problem, smooth, penalty, start: point });
    const isSettled = (): boolean =>
      !(squared > 1e-26 * point.dot(point) && steepness * point.norm() > FINE_TOLERANCE * squared);
    for (let k = 0; k < budget && !isSettled(); k++) {
      const { done, value: step } = steps.next();
      if (done || !step) break;
      [squared, steepness] = [2 * step.objective, step.estimate as number];
      point.copy(step.point);
      yield;
    }
    session.workspace.rewind(mark);
    return { squared, steepness };
  }

  /** The nearest point still misses the constraints, and by convexity so does every point within ten million times its size. */
  *conflictNear(x: Vector, budget: number): Task<Halt | undefined> {
    const { squared, steepness } = yield* this.approach(this.probe.copy(x), budget);
    const size = this.probe.norm() + Math.sqrt(squared);
    const value = (steepness * size) / squared;
    if (!(value <= CONFLICT_TOLERANCE && squared > CONFLICT_ROUNDING * size ** 2)) return undefined;
    return { status: "infeasible", proof: { kind: "ray", value, tolerance: CONFLICT_TOLERANCE, scale: 1 } };
  }

  /** A direction near the iterates' drift stays within the constraints for ever, and the objective keeps up its fall along it. */
  private *escapeFrom(x: Vector, budget: number): Task<Halt | undefined> {
    const { anchor, probe, slope: near } = this;
    const { smooth, penalty } = this.problem;
    const length = x.distance(anchor);
    penalty.prox(probe, probe.extrapolate(x, 1e30, anchor), VANISHING_STEP);
    const value = Math.sqrt((yield* this.approach(probe, budget)).squared) / probe.norm();
    if (!(value <= FINE_TOLERANCE && probe.norm() > 0.5e30 * length)) return undefined;
    if (!((yield* this.approach(near.copy(x), budget)).squared <= (FINE_TOLERANCE * near.norm()) ** 2))
      return undefined;
    const objectiveAt = (times: number): number => {
      penalty.prox(this.spare, this.spare.combine(1, near, 1e-30 * times, probe), VANISHING_STEP);
      return smooth.value(this.spare) + penalty.value(this.spare);
    };
    const [here, ahead, far] = [0, 1, UNBOUNDED_REACH].map(objectiveAt);
    if (!(ahead < here - VALUE_NOISE * Math.abs(here) && far - here < 0.5 * UNBOUNDED_REACH * (ahead - here)))
      return undefined;
    return { status: "unbounded", proof: { kind: "ray", value, tolerance: CONFLICT_TOLERANCE, scale: 1 } };
  }
}
