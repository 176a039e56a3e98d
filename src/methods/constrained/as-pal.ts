import { checkPositive, oneOf, orNull, readFields } from "../../core/checks";
import type { Composite, LinearConstraints, Method } from "../../core/oracles";
import {
  type Halt,
  LAGRANGIAN_PENALTY_RANGE,
  LEAST_PROXIMAL_STEP,
  type Limits,
  type Session,
  type Step,
  type Steps,
  type Vector,
} from "../../core/runtime";
import { registered } from "../registry";
import { initialStep } from "../shared/backtracking";
import { AdaptiveFista } from "./adaptive-fista";
import { CONFLICT, InfeasibilityDetector } from "./infeasibility";
import { AugmentedLagrangian } from "./lagrangian";

const VARIANTS = ["balanced", "aggressive", "analysed"] as const;
type AsPalVariant = (typeof VARIANTS)[number];

export interface AsPalOptions {
  /**
   * `"analysed"` has the paper's proofs, and `"aggressive"` is its ASL, whose λ can grow. Both double c even when the constraints are
   * met, which makes a tight solve stiff. `"balanced"`, the default, raises whichever of c and λ serves the larger residual.
   */
  variant?: AsPalVariant;
  /** The first λ. By default it is taken from the start. Without convexity, a small one stays near the start. */
  proximalStep?: number;
  /** The first c, for rows scaled to about unit norm. Default 1/λ. */
  penaltyWeight?: number;
}

const SIGMA = 0.1;
const C_SIGMA = (2 * (1 - SIGMA) ** 2) / (1 - 2 * SIGMA);
/** An inner solve of at most so many steps lets λ double. */
const QUICK = 75;

/** The inner problem is the paper's divided by λ, so its u and L are too. */
/** In place of a count of inner iterations. */
const RAN_AWAY = -1;

export class AsPal {
  readonly lagrangian: AugmentedLagrangian;
  readonly inner: AdaptiveFista;
  /** A subgradient of the Lagrangian at the inner iterate. */
  readonly w: Vector;
  private readonly linear: LinearConstraints;
  private readonly infeasibilityDetector: InfeasibilityDetector;
  private readonly firstSlope: number;
  private readonly variant: AsPalVariant;
  private readonly first: { c: number; lambda: number };
  /** The paper takes the set to be bounded. A function that may fall faster than the penalty rises must be kept near the rows instead. */
  private readonly isGuarded: boolean;
  private isNonconvex = false;
  private last = { primal: Infinity, dual: Infinity };
  /** L_c(z⁺; p) when c last changed, and the sums of λ and λ‖w‖² since. */
  private cycle: { anchor: number; steps: number; squares: number } | undefined;
  private readonly start: Vector;
  /** The objective at the start, if that is feasible and there may be other valleys. */
  private readonly feasibleValue: number;
  private returns = 0;
  private h = 0;
  private iterations = 0;
  private widest = 0;

  constructor(
    session: Session,
    private readonly problem: Composite,
    options: AsPalOptions,
    private readonly tolerance: number,
  ) {
    const { smooth, start } = problem;
    this.linear = problem.linear as LinearConstraints;
    this.lagrangian = new AugmentedLagrangian(session, smooth, this.linear);
    this.inner = new AdaptiveFista(session, problem, this.lagrangian);
    this.infeasibilityDetector = new InfeasibilityDetector(session, problem, this.linear);
    this.w = session.vector(start.length);
    this.isGuarded = !smooth.isConvex && !smooth.quadratic && problem.isConfined;
    this.variant = options.variant ?? "balanced";
    const { lagrangian, w } = this;
    const value = smooth.gradient(w, start);
    const miss = lagrangian.multipliersAt(start).norm();
    this.firstSlope = w.norm();
    lagrangian.lambda =
      options.proximalStep ??
      Math.max(initialStep(start, value, w), (this.firstSlope && miss / this.firstSlope) || 0);
    lagrangian.c = options.penaltyWeight ?? 1 / lagrangian.lambda;
    this.first = { c: lagrangian.c, lambda: lagrangian.lambda };
    this.start = start.clone();
    this.feasibleValue = miss === 0 && !smooth.isConvex ? value + problem.penalty.value(start) : Infinity;
    lagrangian.centre.copy(start);
    problem.findings.multipliers = (out, x) => out.copy(lagrangian.multipliersAt(x));
  }

  *steps(): Steps {
    const { lagrangian, inner, variant, first } = this;
    const { centre: z } = lagrangian;

    for (let [L, wasHalved] = [0, false]; ; ) {
      const { lambda } = lagrangian;
      const before = lagrangian.value(z) + this.problem.penalty.value(z);
      inner.restart(z, (variant === "analysed" ? 0.5 : 0.25) / lambda, Math.max(L, 1 / lambda));
      const count = yield* this.solveInner();
      if (typeof count === "object") return count;
      if (count === RAN_AWAY) {
        [lagrangian.c, lagrangian.lambda] = [4 * lagrangian.c, lambda / 2];
        if (lagrangian.c > LAGRANGIAN_PENALTY_RANGE * first.c) return { status: "stalled" };
        continue;
      }
      const { y, u, value } = inner;
      const rounding =
        1e-13 *
        (Math.abs(before) + Math.abs(lagrangian.own) + Math.abs(this.h) + lagrangian.p.norm() * y.norm());
      // Test (13).
      if (count === Infinity || before - (value + this.h) < u.dot(z) - u.dot(y) - rounding) {
        lagrangian.lambda /= 2;
        if (lagrangian.lambda < LEAST_PROXIMAL_STEP * first.lambda) return { status: "stalled" };
        wasHalved = this.isNonconvex = true;
        continue;
      }
      const after = value + this.h - y.distanceSquared(z) / (2 * lambda);

      lagrangian.p.copy(lagrangian.multipliersAt(y));
      z.copy(y);
      if (this.endsAboveStart()) {
        // It has crossed into another valley, outside the rows. A stiffer penalty keeps it nearer to them.
        const stiffness = 10 ** ++this.returns;
        [lagrangian.c, lagrangian.lambda] = [first.c * stiffness ** 2, first.lambda / stiffness];
        lagrangian.p.fill(0);
        z.copy(this.start);
        continue;
      }
      if (variant === "balanced") this.balance(wasHalved);
      else if (this.isPenaltyTooWeak(after)) lagrangian.c *= 2;
      if (variant === "aggressive" && !wasHalved && count <= QUICK) lagrangian.lambda *= 2;
      lagrangian.lambda = Math.min(lagrangian.lambda, 1e100 * first.lambda);
      if (lagrangian.c > LAGRANGIAN_PENALTY_RANGE * first.c)
        return (yield* this.infeasibilityDetector.conflictNear(y, 10_000)) ?? CONFLICT;
      [L, wasHalved] = [variant === "analysed" ? 0 : inner.L / 2, false];
    }
  }

  /** Returns the number of steps to success (60), or Infinity after a failure. */
  private *solveInner(): Generator<Step | undefined, number | Halt, undefined> {
    const { lagrangian, inner, w } = this;
    const { centre: z, lambda } = lagrangian;
    const missAtCentre = this.isGuarded ? Math.sqrt(this.linear.violation(w, z)) : 0;
    for (let count = 1; ; count++) {
      const halt =
        this.infeasibilityDetector.isDue(this.iterations++) &&
        (yield* this.infeasibilityDetector.check(inner.y, this.iterations));
      if (halt) return halt;
      const verdict = inner.step();
      if (typeof verdict === "object") return verdict;
      const { y, u } = inner;
      if (this.isGuarded && this.hasRunAway(y, missAtCentre)) return RAN_AWAY;
      w.difference(z, y).combine(1 / lambda, w, 1, u);
      this.h = this.problem.penalty.value(y);
      const { primal, dual } = this.residuals();
      yield {
        point: y,
        objective: lagrangian.own + this.h,
        estimate: primal + dual,
        supersedes: true,
      };
      if (verdict === "refuted") return Infinity;
      if (verdict === "settled" || lambda * u.norm() <= SIGMA * Math.sqrt(y.distanceSquared(z))) return count;
      if (this.variant !== "balanced") continue;
      // Once z is right, only p has further to go, and its move measures the accuracy that is needed.
      if (lambda * u.norm() <= SIGMA * Math.sqrt(lambda * lagrangian.c) * lagrangian.r.norm()) return count;
      if (inner.isOvershooting) inner.restart(y, 0.25 / lambda, 0.7 * inner.L);
    }
  }

  private hasRunAway(y: Vector, missAtCentre: number): boolean {
    const length = Math.max(this.lagrangian.centre.norm(), y.norm());
    return Math.sqrt(this.linear.violation(this.w, y)) > missAtCentre + 0.1 * length;
  }

  private endsAboveStart(): boolean {
    const { feasibleValue, lagrangian } = this;
    if (this.returns === 4 || !(lagrangian.own + this.h > feasibleValue + 1e-3 * Math.abs(feasibleValue)))
      return false;
    const { primal, dual } = this.residuals();
    return primal + dual < 1e-4;
  }

  /** Relative to the sizes of x and of the gradient's terms. */
  private residuals(): { primal: number; dual: number } {
    const { r, estimate } = this.lagrangian;
    this.widest = Math.max(this.widest, this.inner.y.norm());
    return {
      primal: r.norm() / (this.inner.y.norm() + 1e-3 * this.widest || 1),
      dual:
        this.w.norm() / (Math.max(1e-3 * this.firstSlope, estimate.norm(), this.inner.gradient.norm()) || 1),
    };
  }

  /** The product λc sets the cost of an inner solve, so once it is large, c falls when it can. */
  private balance(wasHalved: boolean): void {
    const { lagrangian, last } = this;
    const { primal, dual } = this.residuals();
    const isStiff = lagrangian.c * lagrangian.lambda > 1e4;
    if (primal > dual) {
      if (primal > 0.3 * last.primal) lagrangian.c *= 2;
    } else {
      if (dual > 0.3 * last.dual && !wasHalved) lagrangian.lambda *= 2;
      if (isStiff && dual > 10 * primal && !this.isNonconvex) lagrangian.c /= 2;
    }
    this.last = { primal, dual };
  }

  /** Test (16), once p and z have moved: whether the Lagrangian has fallen too little since c last changed. */
  private isPenaltyTooWeak(after: number): boolean {
    const { lagrangian, cycle, w } = this;
    const { lambda, c, p, centre, own } = lagrangian;
    if (!cycle) {
      this.cycle = { anchor: after, steps: 0, squares: 0 };
      return false;
    }
    cycle.steps += lambda;
    cycle.squares += lambda * w.dot(w);
    const fall = cycle.anchor - (own + this.h + lagrangian.addedAt(centre)) - p.dot(p) / (2 * c);
    const rho = this.tolerance * this.firstSlope;
    if (fall > Math.max(cycle.squares, rho ** 2 * cycle.steps) / (2 * C_SIGMA)) return false;
    this.cycle = undefined;
    return true;
  }
}

/**
 * An adaptive proximal augmented Lagrangian method for `linear` constraints, with f convex or not: Sujanani and Monteiro, "An Adaptive
 * Superfast Inexact Proximal Augmented Lagrangian Method for Smooth Nonconvex Composite Optimization Problems". An iteration is a step
 * of `adaptiveFista`, inside. Unlike the paper it has margins for rounding, and tests for infeasible and unbounded problems.
 */
export function asPal(options?: AsPalOptions): Method {
  const checked = readFields("asPal", options, {
    variant: orNull(oneOf(...VARIANTS)),
    proximalStep: checkPositive,
    penaltyWeight: checkPositive,
  });
  return {
    ...registered("asPal", options),
    defaults: { patience: 20_000, maxIterations: 300_000 },
    steps: (session, problem, { tolerance }: Limits) =>
      new AsPal(session, problem, checked, tolerance).steps(),
  };
}
