import { type Assessment, NULL_LOSS_SHARE, type Session, type Vector } from "../../core/runtime";
import { CovarianceUpdates } from "./covariance-updates";
import type { Predictions } from "./predictions";
import type { LinearProblem } from "./problem";
import { ScreenedGradient } from "./screening";

/** The share of the tolerance that rounding in the covariance updates may use up. */
const ROUNDING_SHARE = 0.1;

/** Looks at all the columns at w, which gives the certificate and shows which should join the working set. */
export class CoordinateCertifier {
  /** The loss and the norm of its slopes without any coefficients: the scales of the certificates. */
  readonly nullLoss: number;
  readonly nullSlope: number;
  readonly gradient: Vector;
  readonly scores: Vector;
  /** The KKT residual. */
  residual = 0;
  updates: CovarianceUpdates | undefined;
  private readonly screened: ScreenedGradient;

  /** Sets w to 0. */
  constructor(
    private readonly session: Session,
    private readonly problem: LinearProblem,
    private readonly fit: Predictions,
    private readonly w: Vector,
  ) {
    this.screened = new ScreenedGradient(session, problem.design, problem.penalty, problem.loss.weights);
    [this.gradient, this.scores] = [this.screened.gradient, this.screened.scores];
    fit.moveTo(w.fill(0));
    this.nullLoss = fit.value;
    this.nullSlope = this.screened.dualLength(fit.slopes);
  }

  /** Call just after `assess`. */
  beginUpdates(norms: Vector): void {
    this.updates = new CovarianceUpdates(this.session, this.problem.design, this.fit, norms);
    this.updateGradient();
  }

  /** `hasMoved` may be false if only λ has changed since the last call. `isFromRows` brings the predictions up to date. */
  assess(hasMoved: boolean, tolerance: number, isFromRows = false): Assessment {
    const { w, fit, updates } = this;
    const { penalty } = this.problem;
    const penaltyValue = penalty.linearize(w, penalty.terms);
    const quick = updates && !isFromRows && this.byUpdates(updates, penaltyValue, ROUNDING_SHARE * tolerance);
    if (quick) {
      this.session.counts.gradient += Number(hasMoved);
      return quick;
    }
    if (hasMoved || updates) fit.moveTo(w);
    this.updateGradient();
    return this.judge(fit.value, penaltyValue, this.gradient);
  }

  private updateGradient(): void {
    const { w, updates } = this;
    this.residual = this.screened.update(w, this.fit.slopes, updates !== undefined);
    updates?.anchorAt(w, this.gradient);
  }

  /** Counts what rounding may hide as error, and gives up where that is more than `allowed`. */
  private byUpdates(
    updates: CovarianceUpdates,
    penaltyValue: number,
    allowed: number,
  ): Assessment | undefined {
    const { w, gradient } = this;
    const { penalty, unit } = this.problem;
    updates.moveTo(w, gradient);
    // The gradient itself comes last, so that its scores are the ones that stay.
    const [low, high, middle] = [-1, 1, 0].map((side) => {
      const perturbed = updates.perturbed(gradient, side);
      this.residual = penalty.score(this.scores, w, perturbed);
      return this.judge(updates.value, penaltyValue, perturbed);
    });
    const { objective, kind, error, scale } = middle;
    const valueRounding = unit * updates.valueRounding;
    const rounding =
      Math.abs(low.error - error) + Math.abs(high.error - error) + (kind === "kkt" ? 0 : valueRounding);
    const isSharp = rounding <= allowed * scale && valueRounding <= allowed * objective;
    return isSharp ? { objective, kind, error: error + rounding, scale } : undefined;
  }

  private judge(lossValue: number, penaltyValue: number, gradient: Vector): Assessment {
    const { fit } = this;
    const { penalty, loss, unit } = this.problem;
    const { gap: lossGap } = loss;
    const objective = unit * (lossValue + penaltyValue);
    const gap =
      lossGap &&
      penalty.gap(this.w, gradient, (scale) => (scale < 1 ? lossGap(fit.eta, lossValue, scale) : 0));
    const isSound = gradient.isFinite() && penalty.terms.inverseNorm.isFinite();
    const error = isSound ? unit * (gap ?? this.residual) : NaN;
    if (gap === undefined) {
      const slope = loss.isSquared ? Math.sqrt(2 * lossValue) : this.screened.dualLength(fit.slopes);
      return { objective, kind: "kkt", error, scale: unit * Math.max(this.nullSlope, slope) };
    }
    return {
      objective,
      kind: "dualityGap",
      error,
      scale: Math.max(objective, NULL_LOSS_SHARE * unit * this.nullLoss),
    };
  }
}
