import {
  type Assessment,
  CANCELLATION_LIMIT,
  DEFAULT_TOLERANCE,
  FITTED_ROUNDING,
  PARAMETER_SCALE_FLOOR,
  type Session,
  type Solver,
  type Steps,
  type Vector,
} from "../../core/runtime";
import { levenbergMarquardtSteps } from "../../methods/least-squares/levenberg-marquardt";
import type { Linearization } from "../../methods/least-squares/linearization";

/**
 * Levenberg-Marquardt, with a certificate that no change of units alters. It is the larger of two measures of the Gauss-Newton
 * step p: the relative offset ‖Jp‖/‖r‖, whose square is the share of the objective that p would gain (Bates and Watts, "A Relative
 * Offset Orthogonality Convergence Criterion for Nonlinear Least Squares"), and the square of the largest relative change that p
 * makes in a parameter. A plateau fails both, however small its gradient.
 */
export class CurveSolver implements Solver {
  /** The parameters whose bounds differ. */
  readonly movable: number[];
  /** The highest rank that the Jacobian has had. Less than that is a fault of the point, and not of the model. */
  private greatestRank = 0;
  /** The largest norm that each column has had since the start. */
  private readonly peaks: Float64Array;

  constructor(
    private readonly session: Session,
    readonly model: Linearization,
    readonly point: Vector,
    /** The norm of the weighted data. */
    private readonly dataNorm: number,
    private readonly tolerance: number,
  ) {
    const { bounds } = model;
    this.peaks = new Float64Array(point.length);
    this.movable = [...this.peaks.keys()].filter((j) => !bounds || bounds.lower.get(j) < bounds.upper.get(j));
  }

  startAt(parameters: Float64Array): this {
    this.point.load(parameters);
    this.peaks.fill(0);
    return this;
  }

  steps(): Steps {
    return levenbergMarquardtSteps(this.session, this.model, this.point);
  }

  /** That of the Jacobian, at the point last certified. */
  rank(): number {
    const { model, movable } = this;
    return model.free.length === movable.length ? movable.length : model.independent(movable).length;
  }

  certify(x: Vector): Assessment {
    const { model, peaks, dataNorm, movable } = this;
    const kind = "stationarity";
    if (!model.moveTo(x)) return { objective: Infinity, kind, error: Infinity, scale: 1 };
    const { objective, residualNorm, norms, newtonStep } = model;
    const excused = Math.max(CANCELLATION_LIMIT * residualNorm, DEFAULT_TOLERANCE * dataNorm);
    const rounding = Math.max(
      FITTED_ROUNDING * dataNorm,
      Math.min(FITTED_ROUNDING * model.termSize, excused),
    );
    const scale = Math.max(residualNorm, rounding / Math.max(this.tolerance, DEFAULT_TOLERANCE)) || 1;

    let length = 0;
    for (const j of movable) {
      peaks[j] = Math.max(peaks[j], norms[j]);
      const size = Math.abs(x.get(j)) + Math.max(residualNorm, PARAMETER_SCALE_FLOOR * dataNorm) / peaks[j];
      length = Math.max(length, Math.abs(newtonStep[j]) / size || 0);
    }

    // The step says nothing of a direction that the Jacobian has lost. An exact fit needs no such word, and a bound may be the cause.
    const rank = this.rank();
    this.greatestRank = Math.max(this.greatestRank, rank);
    const isDegenerate = rank < this.greatestRank || movable.some((j) => norms[j] === 0);
    const isExcused =
      residualNorm <= rounding || (rank > 0 && movable.some((j) => norms[j] > 0 && model.isHeld(j)));
    if (isDegenerate && !isExcused) length = 1;
    return { objective, kind, error: Math.max(model.offset, scale * Math.min(length, 1) ** 2), scale };
  }
}
