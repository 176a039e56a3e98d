import { type Bounds, brief } from "../../core/checks";
import type { Box } from "../../core/oracles";
import {
  type Assessment,
  converge,
  type Limits,
  limitsOf,
  type Outcome,
  PORTFOLIO_SCALE_FLOOR,
  type Session,
  type Solver,
  type Step,
  type Steps,
  TARGET_RETURN_SLACK,
  TARGET_RETURN_WEIGHT,
  type Task,
  type Vector,
} from "../../core/runtime";
import { BudgetQp, freeSlopes } from "../../methods/active-set/budget-qp";
import { budgetOracle } from "../../sets/capped-simplex";
import { type CheckedAssets, Market } from "./market";

export const PORTFOLIO_METHOD = "activeSet";

/** With neither, the goal is the least variance. */
export interface Goal {
  readonly targetReturn?: number;
  readonly riskAversion?: number;
}

export interface Holdings {
  weights: Float64Array;
  variance: number;
  expectedReturn: number;
  /** The least and the greatest expected return that the bounds allow. */
  returnRange: [number, number];
}

/** The bounds drawn in as far as still leaves a portfolio, so that a huge one cannot swamp the budget in rounding. */
function nearBounds(session: Session, { lower, upper }: Bounds): Box {
  const reach = lower.reduce((sum, low, j) => sum + Math.max(low, -upper[j], 0), 1);
  return {
    lower: session.vectorOf(lower.map((low) => Math.max(low, -reach))),
    upper: session.vectorOf(upper.map((high) => Math.min(high, reach))),
  };
}

/** A solve at one τ, kept as an end of the bracket around a target. */
interface BracketEnd {
  tau: number;
  /** Its excess return less the target's. */
  miss: number;
  readonly x: Vector;
}

/**
 * Every efficient portfolio minimizes ½ variance − τ × return for some τ, and its return is piecewise linear in τ. So a
 * target return is found by Newton's method on τ, which is exact once it reaches the right piece.
 */
export class PortfolioSolver implements Solver {
  readonly market: Market;
  /** The weights, and then τ. */
  readonly point: Vector;
  private readonly trial: Vector;
  private readonly scratch: Vector[];
  private readonly qp: BudgetQp;
  private readonly limits: Limits;
  private goal: Goal = {};

  constructor(
    private readonly session: Session,
    assets: CheckedAssets,
  ) {
    const market = new Market(session, assets);
    const n = assets.mean.length;
    this.market = market;
    [this.point, this.trial] = session.vectors(2, n + 1);
    this.scratch = session.vectors(4, n);
    const x = session.vectorOf(assets.mean.map((_, j) => market.covariance.at(j).get(j)));
    if (market.isTight) market.budget.findVertex(x, this.scratch[0].copy(x));
    else budgetOracle(session, nearBounds(session, assets.bounds), 1).center(x);
    const { covariance, excess, bounds, largestVariance } = market;
    this.qp = new BudgetQp(session, covariance, excess, bounds, x, largestVariance);
    this.point.fill(0).slice(0, n).copy(x);
    this.limits = limitsOf(session, { maxIterations: 1000, patience: 200 });
  }

  holdings(): Holdings {
    const x = this.point.slice(0, this.qp.x.length);
    return {
      weights: x.toArray(),
      variance: this.varianceOf(x),
      expectedReturn: x.dot(this.market.excess) + this.market.averageReturn,
      returnRange: [...this.market.returnRange],
    };
  }

  /** Whether the target return had to be pushed down to, so that another portfolio beats this one on both counts. */
  isDominated(): boolean {
    const { excess, largestVariance } = this.market;
    return (
      this.goal.targetReturn !== undefined &&
      this.point.get(excess.length) * excess.normInf() < -1e-6 * largestVariance
    );
  }

  /** An unreachable target gets the nearest portfolio that can be had. */
  *solveFor(goal: Goal): Task<Outcome> {
    const { conflict, returnRange, excess } = this.market;
    const [least, most] = returnRange;
    const { targetReturn } = goal;
    const reachable = targetReturn === undefined ? undefined : Math.min(Math.max(targetReturn, least), most);
    this.goal = { ...goal, targetReturn: reachable };
    const limits = conflict ? { ...this.limits, maxIterations: 0 } : this.limits;
    const outcome = yield* converge(this.session, this, limits);
    const shortfall = conflict
      ? 1
      : Math.abs((targetReturn ?? 0) - (reachable ?? 0)) / (excess.normInf() || Math.abs(most)) || 0;
    if (shortfall <= TARGET_RETURN_SLACK) return outcome;
    const reason = conflict
      ? `${conflict}, so the weights cannot add up to 1.`
      : `targetReturn is ${targetReturn}, but the returns that can be reached run from ${brief(least, 10)} to ${brief(most, 10)}.`;
    const certificate = { ...outcome.certificate, kind: "kkt" as const, value: shortfall };
    return { ...outcome, status: "infeasible", certificate, reason };
  }

  certify(point: Vector): Assessment {
    const { covariance, excess, budget, bounds, isTight, largestVariance } = this.market;
    const { targetReturn, riskAversion } = this.goal;
    const [gradient, other] = this.scratch;
    const x = point.slice(0, excess.length);
    const tau = targetReturn === undefined ? 1 / (riskAversion ?? Infinity) : point.get(x.length);
    const variance = this.varianceOf(x);
    covariance.apply(gradient, x).add(-tau, excess);
    gradient.shift(-gradient.dot(x));
    if (isTight) budget.findVertex(other, gradient);
    // Otherwise the steepest move between two assets is charged for a move as large as the portfolio.
    const steepest = (level: number): number => {
      freeSlopes(other, x, gradient, level, bounds);
      return level < 0 ? other.max() : -other.min();
    };
    const width = 2 * gradient.normInf();
    const gap = isTight
      ? -gradient.dot(other.add(-1, x))
      : (steepest(-width) + steepest(width) - 2 * width) * x.norm1();
    const scale =
      Math.max(variance / 2, PORTFOLIO_SCALE_FLOOR * (largestVariance || 1) * x.norm1() ** 2) +
      (riskAversion ? tau : PORTFOLIO_SCALE_FLOOR * Math.abs(tau)) * excess.normInf();
    const miss =
      targetReturn === undefined
        ? 0
        : (TARGET_RETURN_WEIGHT * Math.abs(this.missOf(x))) / (excess.normInf() || 1);
    const unit = riskAversion ?? 2;
    return {
      objective: this.objectiveOf(x),
      kind: isTight ? "dualityGap" : "kkt",
      error: unit * (Math.max(gap, 0) + (miss + Math.abs(x.sum() - 1)) * scale),
      scale: unit * scale,
    };
  }

  *steps(): Steps {
    const { qp } = this;
    const { targetReturn, riskAversion = Infinity } = this.goal;
    if (targetReturn !== undefined) return yield* this.approachTarget();
    if (!(yield* qp.solve(1 / riskAversion))) {
      return {
        status: "unbounded",
        reason: "Some riskless trade earns a return, and the bounds put no limit on it. Bound the weights.",
      };
    }
    yield this.stepAt(qp.x, 1 / riskAversion);
    return { status: "stalled" };
  }

  private *approachTarget(): Steps {
    const { qp, market } = this;
    const low: BracketEnd = { tau: -Infinity, miss: 0, x: this.scratch[2] };
    const high: BracketEnd = { tau: Infinity, miss: 0, x: this.scratch[3] };
    let reach = (market.largestVariance || 1) / market.excess.normInf() / 16;
    for (let tau = this.point.get(qp.x.length), round = 1; Number.isFinite(tau); round++) {
      if (!(yield* qp.solve(tau))) {
        // A riskless trade reaches any return on its side, from the portfolio of least variance.
        const trade = this.scratch[1].copy(qp.direction);
        tau = 0;
        yield* qp.solve(tau);
        qp.x.add(Math.max(-this.missOf(qp.x) / trade.dot(market.excess), 0), trade);
      }
      const miss = this.missOf(qp.x);
      Object.assign(miss < 0 ? low : high, { tau, miss }).x.copy(qp.x);
      const isBracketed = high.tau - low.tau < Infinity;
      // Mixing the ends meets the target exactly, even where a singular covariance makes the return jump.
      const share = isBracketed ? low.miss / (low.miss - high.miss) : 0;
      if (isBracketed)
        yield this.stepAt(
          this.scratch[1].combine(1 - share, low.x, share, high.x),
          low.tau + share * (high.tau - low.tau),
        );
      else yield this.stepAt(qp.x, tau);

      const newton = tau - miss / qp.sensitivity();
      reach = 2 * Math.max(reach, Math.abs(tau));
      if (!isBracketed) tau -= Math.sign(miss) * Math.min(Math.abs(newton - tau), reach) || 0;
      else tau = newton > low.tau && newton < high.tau && round % 4 ? newton : (low.tau + high.tau) / 2;
    }
    return { status: "stalled" };
  }

  private stepAt(x: Vector, tau: number): Step {
    const { lower, upper } = this.market.bounds;
    const weights = this.trial.slice(0, x.length).clip(x, lower, upper);
    this.trial.set(x.length, tau);
    return { point: this.trial, objective: this.objectiveOf(weights) };
  }

  private missOf(x: Vector): number {
    return x.dot(this.market.excess) - ((this.goal.targetReturn as number) - this.market.averageReturn);
  }

  private varianceOf(x: Vector): number {
    return Math.max(this.market.covariance.apply(this.scratch[0], x).dot(x), 0);
  }

  private objectiveOf(x: Vector): number {
    const { riskAversion } = this.goal;
    const variance = this.varianceOf(x);
    return riskAversion
      ? (riskAversion * variance) / 2 - x.dot(this.market.excess) - this.market.averageReturn
      : variance;
  }
}
