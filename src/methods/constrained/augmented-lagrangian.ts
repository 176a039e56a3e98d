import { checkKeys } from "../../core/checks";
import type { Box, Composite, InequalityOracle, Method, SmoothOracle } from "../../core/oracles";
import {
  type Halt,
  LAGRANGIAN_PENALTY_RANGE,
  LEAST_MISS_SLOPE,
  OBJECTIVE_ROUNDING,
  SCALE_FLOOR,
  type Session,
  type Steps,
  type Vector,
} from "../../core/runtime";
import { uniformBox } from "../../sets/box";
import { firstStep } from "../quasi-newton/inverse-hessian";
import { panocSteps } from "../quasi-newton/panoc";
import { registered } from "../registry";

const NO_FEASIBLE_POINT: Halt = {
  status: "infeasible",
  reason:
    "The constraints are missed by an amount that no small move reduces. They conflict, or, if they are not convex, need another x0.",
};

/** f + Σ (ρ/2) dist(c + λ/ρ, its bounds)², over the linear rows and the others, each scaled to a gradient of about unit norm. */
class ShiftedPenalty implements SmoothOracle {
  rho = 1;
  /** f at the point last evaluated. */
  own = NaN;
  readonly lambda: Vector;
  /** At that point: the next multipliers, and how far each row is from the side that they point to. */
  readonly estimate: Vector;
  readonly misses: Vector;
  readonly weights: Vector;
  private readonly sides: Box;
  private readonly term: Vector;
  private readonly nearest: Vector;
  private readonly first: number;
  private readonly list: readonly InequalityOracle[];

  constructor(
    session: Session,
    private readonly problem: Composite,
  ) {
    const { linear, inequalities, start } = problem;
    [this.first, this.list] = [linear?.operator.rows ?? 0, inequalities?.list ?? []];
    const rows = this.first + this.list.length;
    [this.lambda, this.estimate, this.misses, this.nearest] = session
      .vectors(4, rows)
      .map((vector) => vector.fill(0));
    this.term = session.vector(start.length);
    this.weights = session.vector(rows).fill(1);
    this.sides = uniformBox(session, rows, -Infinity, Infinity);
    for (const side of ["lower", "upper"] as const)
      if (linear) this.sides[side].slice(0, this.first).copy(linear.bounds[side]);
    this.reweigh(start);
  }

  /** Scales the nonlinear rows for the point x, and their multipliers to match. */
  reweigh(x: Vector): void {
    const { first, weights, sides, lambda, term } = this;
    for (const [k, { smooth, lower = -Infinity, upper }] of this.list.entries()) {
      const level = smooth.gradient(term, x);
      // Where a row is flat, as a ball's is at its centre, its distance from the bound stands in for its slope.
      const weight =
        1 /
        (Math.max(term.norm(), Math.max(lower - level, level - upper) / (10 * x.norm()) || 0) ||
          Math.abs(level - upper) ||
          1);
      const usable = weight > 0 ? weight : 1;
      lambda.set(first + k, (lambda.get(first + k) * weights.get(first + k)) / usable);
      weights.set(first + k, usable);
      sides.lower.set(first + k, usable * lower);
      sides.upper.set(first + k, usable * upper);
    }
  }

  /** The terms that the rows add to f. It sets `estimate` and `misses`. */
  addedAt(x: Vector): number {
    const { first, lambda, rho, estimate, misses, nearest, sides } = this;
    this.problem.linear?.operator.apply(misses.slice(0, first), x);
    for (const [k, { smooth }] of this.list.entries())
      misses.set(first + k, this.weights.get(first + k) * smooth.value(x));
    misses.add(-1, nearest.clip(estimate.combine(1, misses, 1 / rho, lambda), sides.lower, sides.upper));
    estimate.add(-1, nearest).scale(rho);
    return lambda.dot(misses) + (rho * misses.dot(misses)) / 2;
  }

  /** out += Σ multiplier × ∇row */
  addGradients(out: Vector, x: Vector, multipliers: Vector): Vector {
    const { first, term } = this;
    const { linear } = this.problem;
    if (linear) out.add(1, linear.operator.applyTransposed(term, multipliers.slice(0, first)));
    for (const [k, { smooth }] of this.list.entries()) {
      if (multipliers.get(first + k) === 0) continue;
      smooth.gradient(term, x);
      out.add(multipliers.get(first + k) * this.weights.get(first + k), term);
    }
    return out;
  }

  value(x: Vector): number {
    this.own = this.problem.smooth.value(x);
    return this.own + this.addedAt(x);
  }

  gradient(out: Vector, x: Vector): number {
    this.own = this.problem.smooth.gradient(out, x);
    const added = this.addedAt(x);
    this.addGradients(out, x, this.estimate);
    return this.own + added;
  }
}

/** Whether no move in the set reduces the misses at x. */
function isLeastMiss({ set }: Composite, penalty: ShiftedPenalty, x: Vector, slope: Vector): boolean {
  penalty.addedAt(x);
  const miss = penalty.misses.norm();
  penalty.addGradients(slope.fill(0), x, penalty.misses).combine(1, x, -1, slope);
  set?.project?.(slope, slope);
  return slope.distance(x) < LEAST_MISS_SLOPE * miss && miss > LEAST_MISS_SLOPE * x.norm();
}

function* steps(session: Session, problem: Composite): Steps {
  const { smooth, findings } = problem;
  const penalty = new ShiftedPenalty(session, problem);
  const { lambda, estimate, misses, weights } = penalty;
  const [x, centre, spare] = [problem.start.clone(), problem.start.clone(), problem.start.clone()];
  const curvature = (): number => 3 / firstStep(problem, x, smooth.gradient(spare, x), spare);
  let firstRho = curvature();
  penalty.rho = firstRho;
  findings.multipliers = (out, at) => {
    penalty.addedAt(at);
    out.product(estimate, weights);
  };
  const mark = session.workspace.usedBytes;
  for (
    let lastMiss = Infinity;
    penalty.rho < LAGRANGIAN_PENALTY_RANGE * firstRho;
    session.workspace.rewind(mark)
  ) {
    penalty.addedAt(centre.copy(x));
    smooth.gradient(spare, x);
    const [firstMiss, slope] = [misses.norm(), spare.norm() + lambda.norm()];
    let [count, hasRunAway] = [0, false];
    let best = { residual: Infinity, count };
    for (const step of panocSteps(session, { ...problem, smooth: penalty, start: centre }, 10)) {
      if (!step) continue;
      const residual = step.estimate as number;
      const miss = misses.norm();
      // Outside the rows, f may fall faster than the penalty rises.
      hasRunAway =
        !smooth.isConvex &&
        penalty.rho * miss > 10 * slope &&
        miss > 2 * firstMiss + 0.3 * Math.max(centre.norm(), step.point.norm());
      if (hasRunAway) break;
      count++;
      x.copy(step.point);
      yield {
        point: x,
        objective: penalty.own + problem.penalty.value(x),
        estimate: residual + penalty.rho * miss,
        supersedes: true,
      };
      // The multipliers will move by ρ × the misses, so there is no use in a residual far below that.
      if (residual <= 0.02 * penalty.rho * miss * Math.min(1, Math.sqrt(firstRho / penalty.rho))) break;
      if (residual < 0.9 * best.residual) best = { residual, count };
      // Rounding may keep it from that.
      if (count > best.count + (residual <= penalty.rho * miss ? 10 : 50)) break;
    }
    if (hasRunAway) {
      x.copy(centre);
      penalty.rho *= 10;
      continue;
    }
    if (count === 0) return { status: "diverged" };
    penalty.addedAt(x);
    const miss = misses.norm();
    if (miss === 0 && x.distance(centre) === 0) return { status: "stalled" };
    if (miss > 0.9 * lastMiss && penalty.rho > 1e6 * firstRho && isLeastMiss(problem, penalty, x, spare))
      return NO_FEASIBLE_POINT;
    lambda.copy(estimate);
    if (miss > 0.3 * lastMiss && miss > OBJECTIVE_ROUNDING * x.norm()) penalty.rho *= 4;
    // After a steep start, a weight that was right there only makes the subproblems hard.
    if (count > 50 && miss <= SCALE_FLOOR ** 2 * x.norm()) {
      firstRho = Math.min(firstRho, Math.max(curvature(), lambda.norm() / x.norm() || 0));
      penalty.rho = Math.min(penalty.rho, 1e3 * firstRho);
    }
    if (lastMiss === Infinity) penalty.reweigh(x);
    lastMiss = miss;
  }
  return { status: "stalled" };
}

/**
 * The method of multipliers, for linear rows and smooth constraints of any kind beside any exact prox, with `panoc` on each subproblem.
 * See Birgin and Martínez, "Practical Augmented Lagrangian Methods for Constrained Optimization". It stores no matrix, and its iterates
 * keep to the set but not to the other constraints.
 */
export function augmentedLagrangian(options?: Record<string, never>): Method {
  checkKeys("augmentedLagrangian", options, []);
  return { ...registered("augmentedLagrangian"), defaults: { patience: 2000 }, steps };
}
