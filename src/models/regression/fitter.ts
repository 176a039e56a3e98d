import {
  converge,
  type Limits,
  limitsOf,
  type Outcome,
  type Result,
  report,
  type Session,
  type Task,
} from "../../core/runtime";
import type { CoordinatePenaltyOf } from "../../functions/penalties/coordinate/table";
import { NEGLIGIBLE_WORK } from "../../methods/coordinate/inner/inner-solver";
import { unlessReceding } from "../../methods/coordinate/recession";
import { COORDINATE_LIMITS, CoordinateSolver, FOLDED_RATIO } from "../../methods/coordinate/solver";
import { continuation } from "../../methods/shared/continuation";
import { PathPredictor } from "../../methods/shared/path-predictor";
import type { DesignMatrix } from "./design";
import type { RegressionFit } from "./types";

export const REGRESSION_METHOD = "coordinateDescent";

export interface Regularizer {
  /** What a fit records about its penalty. */
  readonly fields: Pick<RegressionFit, "penalty" | "l1Ratio" | "gamma">;
  readonly termsOf: CoordinatePenaltyOf;
}

/** A λ at which every penalized coefficient is zero, or for ridge too small to matter. */
const HUGE_LAMBDA = 1e100;

/** Fits one weighting of the rows at any sequence of λ, each fit starting from the last. */
export class Fitter {
  readonly solver: CoordinateSolver;
  private readonly limits: Limits;
  /** The least λ with no penalized coefficients if the penalty were all l1. Set by `start`. */
  private criticalLambda = 0;
  private lastLambda = 0;
  private predictor: PathPredictor | undefined;

  constructor(
    private readonly session: Session,
    private readonly design: DesignMatrix,
    private readonly regularizer: Regularizer,
    weights: Float64Array | undefined = design.data.weights,
  ) {
    this.solver = new CoordinateSolver(session, design.problemFor(weights, regularizer.termsOf));
    this.limits = limitsOf(session, COORDINATE_LIMITS);
  }

  get lambdaMax(): number {
    return this.criticalLambda && this.criticalLambda / (this.regularizer.fields.l1Ratio ?? 1);
  }

  /** Where a path starts. Ridge has no lambdaMax, so like glmnet it takes that of an l1 share of 0.001. */
  get firstLambda(): number {
    return this.criticalLambda / Math.max(this.regularizer.fields.l1Ratio ?? 1, 1e-3);
  }

  /** Fits the unpenalized columns alone, which determines `lambdaMax`. */
  *start(): Task<this> {
    if (this.design.data.factors?.includes(0)) yield* this.solve(HUGE_LAMBDA, this.limits);
    this.criticalLambda = this.solver.criticalLambda();
    this.lastLambda = this.criticalLambda;
    return this;
  }

  /** Call once, after `start`, with the number of fits to come. */
  prepareFor(fits: number): void {
    const { design, penalty } = this.solver.problem;
    // A small problem is solved exactly, which a guess that was just good enough would prevent. SCAD and MCP have no one path to follow.
    const isSmall = design.entries + design.cols ** 2 <= NEGLIGIBLE_WORK;
    if (fits > 3 && !isSmall && penalty.isConvex)
      this.predictor = new PathPredictor(this.session, design.cols);
    this.solver.prepareFor(fits, this.design.norms);
  }

  *fitAt(lambda: number): Task<Outcome> {
    const { solver, session, limits, predictor } = this;
    // Good guesses need no iterations, so a run of them must pause and stop here.
    if (predictor) yield;
    const guess = session.interruption() ? undefined : predictor?.predict(Math.log(lambda));
    if (guess) solver.moveToward(guess);

    const rough = { ...limits, tolerance: Math.max(limits.tolerance, 1e-4) };
    for (const stage of this.stagesTo(lambda)) {
      if (!session.interruption()) yield* this.solve(stage, rough);
    }
    this.lastLambda = lambda;
    const outcome = yield* unlessReceding(session, solver, yield* this.solve(lambda, limits));
    if (outcome.status === "converged" && lambda > 0) predictor?.record(Math.log(lambda), solver.point);
    else predictor?.forget();
    return outcome;
  }

  /**
   * SCAD and MCP need short stages to find a good support. A convex fit needs stages only on the way to a
   * support as large as the number of rows, where sweeps are slow to shed the columns they took too early.
   */
  private stagesTo(lambda: number): number[] {
    const { design, penalty } = this.solver.problem;
    if (!penalty.isConvex) return continuation(this.lastLambda, lambda, FOLDED_RATIO);
    const mayFillRows =
      design.cols > design.rows && lambda > 0 && (this.regularizer.fields.l1Ratio ?? 1) > 0.5;
    return mayFillRows
      ? continuation(Math.min(this.lastLambda, this.criticalLambda / 20), 2 * lambda, 0.4)
      : [];
  }

  private *solve(lambda: number, limits: Limits): Task<Outcome> {
    this.solver.setLambda(lambda);
    this.solver.tolerance = limits.tolerance;
    yield* this.solver.screenStart();
    return yield* converge(this.session, this.solver, limits);
  }

  /** The fit just made, with a warning if rounding leaves it in doubt. */
  model(lambda: number): Omit<RegressionFit, keyof Result> {
    const { design, solver, lambdaMax } = this;
    if (solver.warning) this.session.warn(solver.warning);
    return {
      ...design.restore(solver.point, solver.intercept),
      lambda,
      lambdaMax,
      ...design.data.response.fields,
      ...this.regularizer.fields,
    };
  }

  /** The fit just made, as the answer of the whole call. */
  answer(lambda: number, outcome: Outcome): RegressionFit {
    return { ...this.model(lambda), ...report(this.session, outcome, REGRESSION_METHOD) };
  }
}
