import type { Assessment, Limits, Session, Solver, Steps, Vector } from "../../core/runtime";
import { CoordinateCertifier } from "./certifier";
import { CovarianceUpdates } from "./covariance-updates";
import { InnerSolver } from "./inner/inner-solver";
import { ProximalNewton } from "./inner/proximal-newton";
import { clipToFace, QuadraticModel } from "./inner/quadratic-model";
import { Predictions } from "./predictions";
import type { LinearProblem } from "./problem";
import { WorkingSet } from "./working-set";
import { workingSetGrowth } from "./working-set-growth";

/** An iteration is a whole solve on the working set, so few are needed. */
export const COORDINATE_LIMITS: Partial<Limits> = { maxIterations: 1000, patience: 10 };

/** SCAD and MCP are followed down from the critical λ in stages of this ratio. */
export const FOLDED_RATIO = 0.8;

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
  private readonly certifier: CoordinateCertifier;
  private readonly set: WorkingSet;
  private readonly inner: InnerSolver;
  private hasMoved = true;
  private assessment: Assessment | undefined;

  constructor(
    private readonly session: Session,
    readonly problem: LinearProblem,
  ) {
    const { design, loss, penalty, hasIntercept } = problem;
    [this.point, this.w] = session.vectors(2, design.cols);
    this.fit = new Predictions(session, design, loss, hasIntercept);
    this.certifier = new CoordinateCertifier(session, problem, this.fit, this.w);
    this.set = new WorkingSet(session, penalty);
    const model = new QuadraticModel(session, design, penalty, this.set, hasIntercept);
    this.inner = new InnerSolver(session, model, penalty);
    this.newton = new ProximalNewton(session, this.fit, penalty, model, this.inner);
    this.point.clip(this.w, penalty.terms.lower, penalty.terms.upper);
  }

  /** The loss's gradient at the point last certified. An entry too small to matter may be out of date. */
  get gradient(): Vector {
    return this.certifier.gradient;
  }

  /** The best intercept for the point last certified. */
  get intercept(): number {
    return (this.updates ?? this.fit).intercept;
  }

  get nullObjective(): number {
    return this.problem.unit * this.certifier.nullLoss;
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

  /** Whether `prepareFor` would choose covariance updates. */
  wouldUpdate(fits: number): boolean {
    return this.inner.canHoldAll && CovarianceUpdates.areWorthwhile(this.session, this.problem, fits);
  }

  /** Chooses covariance updates if they should save work over so many fits. The loss must then stay as it is. */
  prepareFor(fits: number, norms: Vector): void {
    this.inner.isOnPath = fits > 1;
    if (!this.wouldUpdate(fits)) return;
    this.certify(this.point);
    this.certifier.beginUpdates(norms);
  }

  /** With them, `fit` no longer describes the point last certified. */
  get updates(): CovarianceUpdates | undefined {
    return this.certifier.updates;
  }

  /** Starts the next solve as near to `guess` as the present face allows. It may spoil `guess`. */
  moveToward(guess: Vector): void {
    const { penalty } = this.problem;
    this.point.copy(clipToFace(guess, this.point, penalty, penalty.terms));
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
    if (this.hasMoved || !this.assessment)
      this.assessment = this.certifier.assess(this.hasMoved, this.tolerance);
    this.hasMoved = false;
    return this.assessment;
  }

  *steps(): Steps {
    const { w, set, inner, certifier } = this;
    const { scores, updates } = certifier;
    inner.setRidge(this.problem.penalty.terms.l2.sum());

    let assessment = this.certify(this.point);
    for (let fair = Infinity; ; ) {
      this.hasMoved = true;
      const support = set.supportSize(scores);
      const { size } = set;
      if (!inner.wantsColumns(support)) inner.keep(set.prune(scores), size);
      const kept = set.size;
      set.grow(scores, (violators) =>
        workingSetGrowth({ violators, support, size, cols: w.length }, updates !== undefined),
      );
      set.load(w);
      // It must fall even if the residual does not, or slow sweeps would be cut short for ever, before Newton steps could take over.
      fair = Math.min(certifier.residual / 5, fair / 2);
      const goal = Math.min(this.goal(assessment), fair);
      if (updates) {
        yield* updates.learn(set.columns);
        inner.adopt(updates.products.matrix, this.gradient);
        yield* inner.minimize(goal, () => false);
      } else yield* this.newton.solve(goal, set.size > kept ? fair : goal);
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
      kind === "kkt"
        ? 1
        : 4 * Math.max(this.certifier.nullSlope / this.problem.loss.typicalCurvature, 1e-300);
    return Math.max(allowed / leverage, 1e-16 * this.certifier.nullSlope);
  }
}
