import type { CoordinatePenalty } from "../../core/coordinates";
import type { Assessment, Limits, Solver, Steps } from "../../core/driver";
import type { Columns, RowLoss } from "../../core/oracles";
import type { Session } from "../../core/session";
import type { Vector } from "../../core/vector";
import { CovarianceUpdates } from "./covariance-updates";
import { PANEL } from "./inner-products";
import { InnerSolver } from "./inner-solver";
import { Predictions } from "./predictions";
import { ProximalNewton } from "./proximal-newton";
import { QuadraticModel } from "./quadratic-model";
import { ScreenedGradient } from "./screening";
import { WorkingSet } from "./working-set";

/** Minimize unit × (loss(X w + intercept) + penalty(w)). */
export interface LinearProblem {
  readonly design: Columns;
  readonly loss: RowLoss;
  /** With its norms set. */
  readonly penalty: CoordinatePenalty;
  readonly hasIntercept: boolean;
  readonly unit: number;
}

/** An iteration is a whole solve on the working set, so few are needed. */
export const COORDINATE_LIMITS: Partial<Limits> = { maxIterations: 1000, patience: 10 };

/** SCAD and MCP are followed down from the critical λ in stages of this ratio. */
export const FOLDED_RATIO = 0.8;

/**
 * For each column that violates its optimality condition, about one more that nearly does joins too. Along a path that amounts
 * to the strong rule of Tibshirani et al., "Strong Rules for Discarding Predictors in Lasso-type Problems".
 */
const generousIntake = (violators: number): number => 2 * violators + 4;
/** With covariance updates another iteration is cheap, and another column is dear. */
const sparingIntake = (violators: number): number => PANEL * Math.ceil(violators / PANEL);

/** The share of the tolerance that rounding in the covariance updates may use up. */
const BLUR_SHARE = 0.1;

/**
 * Working-set coordinate descent. Each iteration looks at all the columns, which gives the certificate and
 * shows which should join the working set, and then solves the problem on that set. It can be run again after
 * `setLambda`, and then starts warm with all its caches.
 */
export class CoordinateSolver implements Solver {
  readonly point: Vector;
  readonly fit: Predictions;
  private readonly newton: ProximalNewton;
  /** The tolerance that the inner solves aim for. */
  tolerance = 0;
  private readonly w: Vector;
  private readonly screened: ScreenedGradient;
  private readonly set: WorkingSet;
  private readonly inner: InnerSolver;
  /** The loss and the norm of its slopes without any coefficients: the scales of the certificates. */
  private readonly nullLoss: number;
  private readonly nullSlope: number;
  private updates: CovarianceUpdates | undefined;
  private hasMoved = true;
  private assessment: Assessment | undefined;
  private residual = 0;
  private ridge = 0;

  static bytes(rows: number, cols: number): number {
    return (
      8 * ((Predictions.vectors + 9) * rows + (WorkingSet.vectors + InnerSolver.vectors + 13) * cols) + 1024
    );
  }

  constructor(
    private readonly session: Session,
    readonly problem: LinearProblem,
  ) {
    const { design, loss, penalty, hasIntercept } = problem;
    [this.point, this.w] = session.vectors(2, design.cols);
    this.fit = new Predictions(session, design, loss, hasIntercept);
    this.screened = new ScreenedGradient(session, design, penalty, loss.weights);
    this.set = new WorkingSet(session, penalty);
    const model = new QuadraticModel(session, design, penalty, this.set, hasIntercept);
    this.inner = new InnerSolver(session, model, penalty);
    this.newton = new ProximalNewton(session, this.fit, penalty, model, this.inner);

    this.fit.moveTo(this.w.fill(0));
    this.nullLoss = this.fit.value;
    this.nullSlope = this.screened.dualLength(this.fit.slopes);
    this.point.clip(this.w, penalty.terms.lower, penalty.terms.upper);
  }

  /** The loss's gradient at the point last certified. An entry too small to matter may be out of date. */
  get gradient(): Vector {
    return this.screened.gradient;
  }

  /** The best intercept for the point last certified. */
  get intercept(): number {
    return (this.updates ?? this.fit).intercept;
  }

  get nullObjective(): number {
    return this.problem.unit * this.nullLoss;
  }

  setLambda(lambda: number): void {
    this.problem.penalty.setLambda(lambda);
    this.assessment = undefined;
  }

  /** The penalty's critical λ at the present point. Call `setLambda` afterwards. */
  criticalLambda(): number {
    // With no penalty, nothing that matters is screened out of the gradient.
    this.setLambda(0);
    this.certify(this.point);
    return this.problem.penalty.criticalLambda(this.gradient);
  }

  /**
   * Turns to covariance updates if they should pay over so many fits, and says whether it did. From then on `fit` is
   * seldom up to date, and the loss must stay as it is.
   */
  expectFits(count: number, norms: Vector): boolean {
    const { session, problem, fit } = this;
    if (!this.inner.canHoldAll || !CovarianceUpdates.pay(session, problem, count)) return false;
    this.certify(this.point);
    this.updates = new CovarianceUpdates(session, problem.design, fit, norms);
    this.anchor(this.updates);
    return true;
  }

  /** Call after changing the loss or the penalty's terms in any other way. */
  refresh(): void {
    this.hasMoved = true;
  }

  certify(point: Vector): Assessment {
    const { w } = this;
    if (point !== w && point.distanceSquared(w) !== 0) {
      w.copy(point);
      this.hasMoved = true;
    }
    if (this.hasMoved || !this.assessment) {
      this.assessment = (this.updates && this.assessByUpdates(this.updates)) ?? this.assessByRows();
    }
    this.hasMoved = false;
    return this.assessment;
  }

  private assessByRows(): Assessment {
    const { w, fit, updates, screened } = this;
    const { penalty } = this.problem;
    if (this.hasMoved || updates) fit.moveTo(w);
    // The scores depend on the tangent of a nonconvex penalty.
    const objective = fit.value + penalty.linearize(w, penalty.terms);
    if (updates) this.anchor(updates);
    else this.residual = screened.update(w, fit.slopes);
    return this.assess(objective, fit.value, this.gradient);
  }

  private anchor(updates: CovarianceUpdates): void {
    this.residual = this.screened.update(this.w, this.fit.slopes, true);
    updates.anchorAt(this.w, this.gradient);
  }

  /** Counts what rounding may hide as error, and gives up where that is much. */
  private assessByUpdates(updates: CovarianceUpdates): Assessment | undefined {
    const { w, gradient } = this;
    const { penalty, unit } = this.problem;
    this.session.counts.gradient += Number(this.hasMoved);
    updates.moveTo(w, gradient);
    const objective = updates.value + penalty.linearize(w, penalty.terms);
    const [low, high, middle] = [-1, 1, 0].map((side) => {
      const blurred = updates.blurred(gradient, side);
      this.residual = penalty.score(this.screened.scores, w, blurred);
      return this.assess(objective, updates.value, blurred);
    });
    const spread = Math.abs(low.error - middle.error) + Math.abs(high.error - middle.error);
    const doubt = spread + (middle.kind === "kkt" ? 0 : unit * updates.valueBlur);
    const allowed = BLUR_SHARE * this.tolerance;
    const isSharp = doubt <= allowed * middle.scale && updates.valueBlur <= allowed * objective;
    return isSharp ? { ...middle, error: middle.error + doubt } : undefined;
  }

  private assess(objective: number, lossValue: number, gradient: Vector): Assessment {
    const { fit } = this;
    const { penalty, loss, unit } = this.problem;
    const { gap: lossGap } = loss;
    const gap =
      lossGap &&
      penalty.gap(this.w, gradient, (scale) => (scale < 1 ? lossGap(fit.eta, lossValue, scale) : 0));
    const isSound = gradient.isFinite() && penalty.terms.inverseNorm.isFinite();
    const error = isSound ? unit * (gap ?? this.residual) : NaN;
    if (gap === undefined) {
      const slope = loss.isSquared ? Math.sqrt(2 * lossValue) : this.screened.dualLength(fit.slopes);
      return {
        objective: unit * objective,
        kind: "kkt",
        error,
        scale: unit * Math.max(this.nullSlope, slope),
      };
    }
    // A near-perfect fit is judged against the null loss, as rounding would put its own out of reach.
    return {
      objective: unit * objective,
      kind: "dualityGap",
      error,
      scale: unit * Math.max(objective, 1e-6 * this.nullLoss),
    };
  }

  *steps(): Steps {
    const { w, set, inner, updates } = this;
    const { scores } = this.screened;
    const ridge = this.problem.penalty.terms.l2.sum();
    if (ridge !== this.ridge) inner.forgetFactor();
    this.ridge = ridge;

    let assessment = this.certify(this.point);
    while (true) {
      this.hasMoved = true;
      const support = set.supportSize(scores);
      const { size } = set;
      if (!inner.wantsColumns(support)) inner.keep(set.prune(scores), size);
      set.grow(scores, support, updates ? sparingIntake : generousIntake);
      set.load(w);
      const goal = Math.min(this.goal(assessment), this.residual / 10);
      if (updates) {
        yield* updates.learn(set.columns);
        inner.adopt(updates.matrix, this.gradient);
        yield* inner.minimize(goal, () => false);
      } else yield* this.newton.solve(goal, this.residual / 10);
      w.scatter(set.w, set.columns);
      assessment = this.certify(w);
      yield { point: w, objective: assessment.objective };
    }
  }

  /** The KKT residual at which the certificate should pass with room to spare, but no less than rounding allows. */
  private goal({ kind, scale }: Assessment): number {
    const allowed = (0.1 * this.tolerance * scale) / this.problem.unit;
    // The gap is about the residual times Σ |wⱼ| ‖column j‖, which is rarely many times the null slope.
    const leverage =
      kind === "kkt" ? 1 : 4 * Math.max(this.nullSlope / this.problem.loss.typicalCurvature, 1e-300);
    return Math.max(allowed / leverage, 1e-16 * this.nullSlope);
  }
}
