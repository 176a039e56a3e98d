import type { Composite, InequalityOracle } from "../../core/oracles";
import {
  BOUND_SHARE,
  CONSTRAINT_START_SHARE,
  SCALE_FLOOR,
  type Session,
  type Vector,
} from "../../core/runtime";
import { GradientScale } from "../minimize/gradient-scale";

export interface ConstraintTerms {
  /** The weight of ‖x‖₁ in the Lagrangian. */
  readonly l1Weight: number;
  /** The norm of the largest of the constraints' terms in the Lagrangian's gradient. */
  readonly largestTerm: number;
  /** The norm of each constraint's term, times its slack as a share of its size. */
  readonly slack: number;
  readonly gradientError: number;
  /** The worst violation as a share of its constraint's size, and the sum of the squares of all of them. */
  readonly infeasibility: number;
  readonly squaredViolation: number;
}

export const NO_TERMS: ConstraintTerms = {
  l1Weight: 0,
  largestTerm: 0,
  slack: 0,
  gradientError: 0,
  infeasibility: 0,
  squaredViolation: 0,
};

/** What the nonlinear constraints add to a KKT residual. */
export class InequalityTerms {
  private readonly scales: (GradientScale | undefined)[];
  private readonly slope: Vector;
  private readonly spare: Vector;
  private firstSize = 0;

  constructor(
    session: Session,
    problem: Composite,
    private readonly list: readonly InequalityOracle[],
  ) {
    this.scales = list.map(({ smooth, isConfined }) =>
      isConfined ? new GradientScale(session, { ...problem, smooth, isConfined }) : undefined,
    );
    [this.slope, this.spare] = session.vectors(2, problem.start.length);
  }

  /** Adds each smooth part's gradient, times its multiplier. */
  addTo(gradient: Vector, x: Vector, multipliers: Vector): ConstraintTerms {
    const { slope, spare } = this;
    const terms = { ...NO_TERMS };
    this.firstSize ||= x.norm();
    for (const [i, { smooth, l1Weight, upper, lower = -Infinity }] of this.list.entries()) {
      const { smoothing } = smooth;
      const [multiplier, value, l1] = [multipliers.get(i), smooth.gradient(slope, x), l1Weight * x.norm1()];
      const violation = Math.max(
        (smoothing?.exactly(() => smooth.value(x)) ?? value) + l1 - upper,
        lower - value,
        0,
      );
      const [lambda, side] = [Math.abs(multiplier), multiplier < 0 || value < lower ? lower : upper];
      const steepness = slope.norm() + l1Weight;
      const size =
        spare.product(slope, x).norm1() +
        l1 +
        steepness * (SCALE_FLOOR * x.norm() + CONSTRAINT_START_SHARE * this.firstSize) +
        BOUND_SHARE * Math.abs(side) +
        1e-300;
      terms.infeasibility = Math.max(terms.infeasibility, Math.min(violation / size, 1));
      terms.squaredViolation += violation ** 2;
      if (lambda === 0) continue;
      gradient.add(multiplier, slope);
      const slack =
        (multiplier < 0 ? lower : upper) -
        l1 -
        value +
        (smoothing ? smoothing.mu * (smoothing.spread as number) : 0);
      terms.l1Weight += lambda * l1Weight;
      terms.largestTerm = Math.max(terms.largestTerm, lambda * steepness);
      terms.slack += (lambda * steepness * Math.abs(slack)) / size;
      terms.gradientError += lambda * (this.scales[i]?.measure(x, value, slope).gradientError ?? 0);
    }
    return terms;
  }
}
