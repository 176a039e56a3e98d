import type { Columns, CoordinatePenalty } from "../../core/oracles";
import type { Indices, Session, Vector } from "../../core/runtime";

/**
 * The gradient X'slopes with safe screening. Since entry j was last computed it has moved by at most
 * ‖column j‖ times the distance that the slopes have travelled. If that cannot free coordinate j from zero,
 * the old entry serves: the certificate and the violators come out the same.
 *
 * Along a path the slopes mostly shrink. The old entries shrink with them, so only the rest of the move counts.
 */
export class ScreenedGradient {
  readonly gradient: Vector;
  readonly scores: Vector;
  private readonly drifts: Vector;
  private readonly fresh: Vector;
  private readonly list: Indices;
  /** As `unweighted` gives them. */
  private readonly lastSlopes: Vector;
  private readonly scratch: Vector;
  private readonly inverseRootWeights: Vector | undefined;

  constructor(
    private readonly session: Session,
    private readonly design: Columns,
    private readonly penalty: CoordinatePenalty,
    weights?: Vector,
  ) {
    [this.gradient, this.scores, this.drifts, this.fresh] = session.vectors(4, design.cols);
    [this.lastSlopes, this.scratch] = session.vectors(2, design.rows);
    this.list = session.indices(design.cols);
    this.gradient.fill(0);
    this.drifts.fill(Infinity);
    this.lastSlopes.fill(0);
    this.inverseRootWeights =
      weights && session.vectorOf(weights.view().map((weight) => (weight > 0 ? weight ** -0.5 : 0)));
  }

  /** The norm of a vector of slopes that pairs with the weighted norm of the columns. */
  dualLength(slopes: Vector): number {
    return this.unweighted(slopes).norm();
  }

  private unweighted(slopes: Vector): Vector {
    return this.inverseRootWeights ? this.scratch.product(slopes, this.inverseRootWeights) : slopes;
  }

  /** Rescales the old entries to suit these slopes, and returns how far from those they still are. */
  private follow(slopes: Vector): number {
    const { lastSlopes } = this;
    const now = this.unweighted(slopes);
    const best = now.dot(lastSlopes) / lastSlopes.dot(lastSlopes);
    const ratio = best > 0.5 && best < 2 ? best : 1;
    if (ratio !== 1) for (const old of [this.gradient, this.drifts]) old.scale(ratio);
    const drift = lastSlopes.combine(1, now, -ratio, lastSlopes).norm();
    lastSlopes.copy(now);
    return drift;
  }

  /** Brings the gradient and the scores up to date, and returns the KKT residual. `isWhole` leaves no entry out of date. */
  update(w: Vector, slopes: Vector, isWhole = false): number {
    const { gradient, scores, penalty, list } = this;
    const { kernels, counts } = this.session;
    const drift = this.follow(slopes);
    const residual = penalty.score(scores, w, gradient);
    if (isWhole) scores.fill(0);
    const count = kernels.listUncertain(list.ptr, this.drifts.ptr, scores.ptr, drift, w.length);
    const stale = list.slice(0, count);
    if (stale.length === 0 && !isWhole) return residual;
    counts.gradient += Math.sign(stale.length);
    gradient.scatter(this.design.applyTransposed(this.fresh, slopes, stale), stale);
    return penalty.score(scores, w, gradient);
  }
}
