import type { Columns } from "../../core/oracles";
import type { Indices, Session, Task, Vector } from "../../core/runtime";
import { PANEL } from "./inner-products";
import { KnownProducts, type ProductSource, productsOfRows } from "./known-products";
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
  readonly products: KnownProducts;
  /** The rows, unless the caller knows a cheaper source. */
  source: ProductSource;
  value = NaN;
  intercept = NaN;
  /** How far rounding may have moved the loss, or the product of the gradient with the coefficients. */
  valueRounding = 0;
  /** The same for an entry of the gradient, for each unit of its column's norm. */
  private gradientRounding = 0;
  private anchor = { value: NaN, intercept: NaN };
  private readonly anchorPoint: Vector;
  private readonly anchorGradient: Vector;
  private readonly step: Vector;
  private readonly scratch: Vector;

  /**
   * A column costs about a third of a pass over dense data, and each fit saves more than one pass, so they are worthwhile if few of the
   * columns are used or there are few in all.
   */
  static areWorthwhile({ workspace }: Session, problem: LinearProblem, fits: number): boolean {
    const { design, loss, penalty } = problem;
    const { rows, cols, entries, starts } = design;
    const isQuadratic = loss.isSquared && penalty.isConvex;
    const isTall = !starts && rows >= 2 * cols && entries >= 1e4;
    // With room for the Gram matrix in the other half, and for a copy of held-out rows.
    const bytes = 8 * (cols * (cols + 8 + PANEL) + PANEL * rows + entries) + 256;
    return isQuadratic && isTall && cols <= 70 + 30 * fits && bytes <= workspace.freeBytes / 2;
  }

  constructor(
    session: Session,
    private readonly design: Columns,
    private readonly fit: Predictions,
    private readonly norms: Vector,
  ) {
    this.products = new KnownProducts(session, design.cols);
    this.source = productsOfRows(session, design, fit.loss.weights, fit.hasIntercept);
    [this.anchorPoint, this.anchorGradient, this.step, this.scratch] = session.vectors(4, design.cols);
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
    this.products.matrix.apply(gradient, step.difference(w, this.anchorPoint)).add(1, anchorGradient);
    this.value = Math.max(anchor.value + (step.dot(anchorGradient) + step.dot(gradient)) / 2, 0);
    this.intercept = anchor.intercept - this.products.means.dot(step);
    // An estimate, not a bound: the errors in a sum of n terms add up like a random walk, whose steps are well below this.
    const travel = scratch.magnitude(step).dot(norms);
    this.gradientRounding = this.source.rounding * Math.sqrt(this.design.rows) * Number.EPSILON * travel;
    this.valueRounding =
      2 * this.gradientRounding * (travel + scratch.magnitude(w).dot(norms) + Math.sqrt(2 * anchor.value));
  }

  /** The gradient, moved up (1) or down (−1) as far as rounding may have moved it. Valid until the next call. */
  perturbed(gradient: Vector, side: number): Vector {
    return this.scratch.combine(1, gradient, side * this.gradientRounding, this.norms);
  }

  *learnAll(): Task<void> {
    while (this.products.learnSome(this.products.everyColumn, this.source)) yield;
  }

  /** Call before these columns' coefficients move. */
  *learn(columns: Indices): Task<void> {
    while (this.products.learnSome(columns, this.source)) yield;
  }
}
