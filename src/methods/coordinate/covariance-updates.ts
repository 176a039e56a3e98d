import type { Task } from "../../core/entry";
import type { Columns } from "../../core/oracles";
import type { Session } from "../../core/session";
import type { Indices, Vector } from "../../core/vector";
import { DenseMatrix } from "../../linalg/dense";
import { measureColumns } from "../../linalg/moments";
import { InnerProducts, PANEL } from "./inner-products";
import type { Predictions } from "./predictions";
import type { LinearProblem } from "./problem";

/**
 * A squared loss as the quadratic that it is, about an anchor where it was computed from the rows:
 *
 *     gradient(anchor + d) = gradient(anchor) + X'WX d.
 *
 * A column of X'WX is computed when its coefficient is first about to move, and after that a step costs nothing that grows
 * with the rows. These are the covariance updates of Friedman, Hastie and Tibshirani, "Regularization Paths for Generalized
 * Linear Models via Coordinate Descent". Their rounding grows with d, so they keep track of it.
 */
export class CovarianceUpdates {
  /** X'WX for the centred columns. Only those that have been learnt are written. */
  readonly matrix: DenseMatrix;
  value = NaN;
  intercept = NaN;
  /** How far rounding may have moved the loss, or the product of the gradient with the coefficients. */
  valueBlur = 0;
  /** The same for an entry of the gradient, for each unit of its column's norm. */
  private blur = 0;
  private anchor = { value: NaN, intercept: NaN };
  private readonly anchorPoint: Vector;
  private readonly anchorGradient: Vector;
  private readonly step: Vector;
  private readonly means: Vector;
  /** 1 for a column that is still to be learnt. */
  private readonly isUnknown: Vector;
  private readonly scratch: Vector;
  private readonly fresh: DenseMatrix;
  private readonly products: InnerProducts;
  private readonly unknown: Indices;
  private readonly waiting: Indices;
  private known: Indices;
  /** Where each known column starts in `matrix`. */
  private readonly offsets: Indices;

  /**
   * A column costs about a third of a pass over dense data, and each fit saves more than one pass, so they pay if few of the
   * columns are used or there are few in all.
   */
  static pay({ workspace }: Session, { design, loss, penalty }: LinearProblem, fits: number): boolean {
    const { rows, cols, entries, starts } = design;
    const isQuadratic = loss.isSquared && penalty.isConvex;
    const isTall = !starts && rows >= 2 * cols && entries >= 1e4;
    // With room for the Gram matrix in the other half, and for a copy of held-out rows.
    const bytes = 8 * (cols * (cols + 8 + PANEL) + PANEL * rows + entries) + 256;
    return isQuadratic && isTall && cols <= 70 + 30 * fits && bytes <= workspace.freeBytes / 2;
  }

  constructor(
    private readonly session: Session,
    private readonly design: Columns,
    private readonly fit: Predictions,
    private readonly norms: Vector,
  ) {
    const { cols } = design;
    this.matrix = DenseMatrix.allocate(session.workspace, cols, cols);
    this.fresh = DenseMatrix.allocate(session.workspace, cols, PANEL);
    this.products = new InnerProducts(session, design);
    [this.anchorPoint, this.anchorGradient, this.step, this.means, this.isUnknown, this.scratch] =
      session.vectors(6, cols);
    [this.unknown, this.waiting, this.offsets] = [0, 1, 2].map(() => session.indices(cols));
    this.known = session.indices(cols).slice(0, 0);
    this.means.fill(0);
    this.isUnknown.fill(1);
  }

  /** Call when the predictions and the whole gradient have been computed at w. */
  anchorAt(w: Vector, gradient: Vector): void {
    this.anchorPoint.copy(w);
    this.anchorGradient.copy(gradient);
    this.anchor = { value: this.fit.value, intercept: this.fit.intercept };
    this.intercept = this.fit.intercept;
  }

  /** Writes the gradient at w, which may differ from the anchor only in columns that have been learnt. */
  moveTo(w: Vector, gradient: Vector): void {
    const { step, scratch, norms, anchor, anchorGradient } = this;
    this.matrix.apply(gradient, step.difference(w, this.anchorPoint)).add(1, anchorGradient);
    this.value = Math.max(anchor.value + (step.dot(anchorGradient) + step.dot(gradient)) / 2, 0);
    this.intercept = anchor.intercept - this.means.dot(step);
    // An estimate, not a bound: the errors in a sum of n terms add up like a random walk, whose steps are well below this.
    const travel = scratch.magnitude(step).dot(norms);
    this.blur = Math.sqrt(this.design.rows) * Number.EPSILON * travel;
    this.valueBlur = 2 * this.blur * (travel + scratch.magnitude(w).dot(norms) + Math.sqrt(2 * anchor.value));
  }

  /** The gradient, moved up (1) or down (−1) as far as rounding may have moved it. Valid until the next call. */
  blurred(gradient: Vector, side: number): Vector {
    return this.scratch.combine(1, gradient, side * this.blur, this.norms);
  }

  /** Computes these columns of the matrix, unless they are known. */
  *learn(columns: Indices): Task<void> {
    const slots = this.waiting.listAtLeast(
      this.scratch.slice(0, columns.length).gather(this.isUnknown, columns),
      1,
    );
    this.session.kernels.gatherIndices(slots.ptr, columns.ptr, slots.ptr, slots.length);
    for (let k = 0; k < slots.length; k += PANEL) {
      this.learnBatch(slots.slice(k, Math.min(k + PANEL, slots.length)));
      yield;
    }
  }

  private learnBatch(batch: Indices): void {
    const { design, matrix, fresh, scratch, known, offsets } = this;
    const { weights } = this.fit.loss;
    measureColumns(scratch, fresh.at(0), design, { picks: batch, weights, centre: this.fit.hasIntercept });
    this.means.scatter(scratch, batch);
    const unknown = this.unknown.listAtLeast(this.isUnknown, 1);
    this.products.compute(fresh, unknown, batch, scratch, weights);
    for (let k = 0; k < batch.length; k++) {
      const j = batch.get(k);
      // The products with the known columns are in row j already.
      scratch.gather(matrix.flat.slice(j), offsets.slice(0, known.length));
      matrix.at(j).scatter(scratch, known).scatter(fresh.at(k), unknown);
      this.isUnknown.set(j, 0);
      known.set(known.length + k, j);
      offsets.set(known.length + k, j * matrix.stride);
    }
    this.known = known.slice(0, known.length + batch.length);
  }
}
