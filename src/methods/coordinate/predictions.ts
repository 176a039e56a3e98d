import type { Columns, RowLoss } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";

/** A linear model's predictions eta = X w + intercept, with the loss and its derivatives there. */
export class Predictions {
  readonly eta: Vector;
  readonly slopes: Vector;
  /** Not written for the squared loss, whose curvatures are its weights. */
  readonly curvatures: Vector;
  intercept = 0;
  value = NaN;

  constructor(
    session: Session,
    private readonly matrix: Columns,
    readonly loss: RowLoss,
    readonly hasIntercept: boolean,
  ) {
    [this.eta, this.slopes, this.curvatures] = session.vectors(3, matrix.rows);
    if (hasIntercept) this.intercept = loss.constantFit;
  }

  evaluate(): number {
    this.value = this.loss.evaluate(this.eta, this.slopes, this.curvatures);
    return this.value;
  }

  /** Whether some row's curvature is below this share of the typical one. */
  isSaturated(share: number): boolean {
    const { typicalCurvature, weights } = this.loss;
    return this.curvatures
      .view()
      .some((curvature, i) => curvature < share * typicalCurvature * (weights?.get(i) ?? 1));
  }

  /** Computes everything afresh at w, with the best intercept for it. */
  moveTo(w: Vector): void {
    this.matrix.apply(this.eta, w).shift(this.intercept);
    this.evaluate();
    if (this.hasIntercept) this.fitIntercept();
  }

  /**
   * Newton's method inside a bracket, down to rounding: the slopes must sum to zero to be a dual point, and
   * so that products with uncentred columns equal those with centred ones.
   */
  private fitIntercept(): void {
    const { eta, slopes, loss } = this;
    let [low, high] = [-Infinity, Infinity];
    let reach = 0;
    for (let round = 0; round < 200; round++) {
      const slope = slopes.sum();
      if (!(Math.abs(slope) > 1e-15 * slopes.norm1())) return;
      const curvature = loss.isSquared ? (loss.weights?.sum() ?? eta.length) : this.curvatures.sum();
      const here = this.intercept;
      if (slope > 0) high = here;
      else low = here;
      // Where the loss is flat Newton's step is wild, so it may only double a safe one each round.
      const typical = (16 * Math.abs(slope)) / (loss.typicalCurvature * eta.length);
      reach = Math.max(2 * reach, typical, Math.abs(here));
      const newton =
        here - Math.sign(slope) * Math.min(Math.abs(slope) / curvature, loss.isSquared ? Infinity : reach);
      const next = newton > low && newton < high ? newton : (low + high) / 2;
      if (newton === here || !(Math.abs(next - here) > Number.EPSILON * eta.normInf())) return;
      this.intercept = next;
      eta.shift(next - here);
      this.evaluate();
    }
  }
}
