import { outOfRange } from "../../core/checks";
import type { Box, Columns, RowLoss } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import type { CoordinatePenaltyOf } from "../../functions/penalties/coordinate/table";
import { isNearlyCentred, loadMatrix, loadMeasured } from "../../linalg/input/load";
import { measureColumns } from "../../linalg/input/moments";
import type { LinearProblem } from "../../methods/coordinate/problem";
import type { RegressionData } from "./data";
import type { LinearModel } from "./types";

function checkNotTiny(name: string, values: Vector): void {
  const size = values.normInf();
  if (size > 0 && size < 1e-150) throw outOfRange(`the squares of ${name} underflow; rescale it`);
}

/**
 * The data in the workspace, standardized in place, with the way back to the caller's units. The solvers remove
 * any mean implicitly, so sparse columns keep theirs, and a dense one may keep up to two deviations of it.
 */
export class DesignMatrix {
  readonly matrix: Columns;
  /** Of the standardized columns, about their means if there is an intercept. */
  readonly norms: Vector;
  /** What each column has been divided by. */
  readonly scales: Vector;
  readonly factors: Vector | undefined;
  /** On the standardized coefficients. */
  private readonly bounds: Box | undefined;
  readonly y: Vector;
  private readonly yShift: number;
  private readonly shifts: Vector;

  private readonly means: Vector;
  private readonly squares: Vector;
  /** Whether those two describe the columns as they are, with equal weights. */
  private isMeasured: boolean;

  constructor(
    private readonly session: Session,
    readonly data: RegressionData,
  ) {
    const { X, response, factors, bounds } = data;
    // A row with no weight may hold anything, so it must not set an origin.
    const loaded = X.sparse || data.weights ? undefined : loadMeasured(session, X, data.hasIntercept);
    this.matrix = loaded?.matrix ?? loadMatrix(session, X);
    this.shifts = loaded?.origins ?? session.vector(X.cols).fill(0);
    [this.means, this.squares] = loaded ? [loaded.means, loaded.squares] : session.vectors(2, X.cols);
    this.isMeasured = loaded !== undefined;
    [this.norms, this.scales] = session.vectors(2, X.cols);
    this.scales.fill(1);
    this.factors = factors && session.vectorOf(factors);
    this.bounds = bounds && { lower: session.vector(X.cols), upper: session.vector(X.cols) };
    this.y = session.vectorOf(response.y);
    this.yShift = (data.hasIntercept && response.level) || 0;
    this.y.shift(-this.yShift);
    checkNotTiny("y", this.y);
  }

  /** The loss with these weights, rescaled to a mean of 1. */
  lossWith(weights?: Float64Array, y: Vector = this.y): RowLoss {
    const scaled = weights && this.session.vectorOf(weights);
    scaled?.scale(1 / scaled.normInf()).scale(scaled.length / scaled.sum());
    return this.data.response.lossOf(y, scaled);
  }

  /** The mean loss with these weights, plus a penalty. It standardizes for them, which ends any earlier problem's use. */
  problemFor(weights: Float64Array | undefined, termsOf: CoordinatePenaltyOf): LinearProblem {
    const { session, matrix, factors, bounds, data } = this;
    const loss = this.lossWith(weights);
    this.standardizeFor(loss);
    const penalty = termsOf(session, { dimension: matrix.cols, factors, bounds, multiplier: matrix.rows });
    penalty.setNorms(this.norms);
    const originOf = (j: number): number => this.shifts.get(j) / this.scales.get(j);
    return {
      design: matrix,
      loss,
      penalty,
      hasIntercept: data.hasIntercept,
      unit: 1 / matrix.rows,
      originOf,
    };
  }

  private standardizeFor({ weights }: RowLoss): void {
    const { shifts, scales, norms, means, squares, bounds, data } = this;
    const { values, starts, rows, cols } = this.matrix;
    if (weights || !this.isMeasured) measureColumns(means, squares, this.matrix, { weights, centre: true });
    else if (data.hasIntercept && !data.standardize) {
      // What the copy left of a mean is seldom worth a pass of its own.
      const [mean, square] = [means.view(), squares.view()];
      for (let j = 0; j < cols; j++) if (isNearlyCentred(mean[j], square[j], rows)) mean[j] = 0;
    }
    this.isMeasured = false;
    this.session.kernels.standardizeColumns(
      shifts.ptr,
      scales.ptr,
      norms.ptr,
      values,
      starts,
      rows,
      cols,
      means.ptr,
      squares.ptr,
      weights?.sum() ?? rows,
      data.hasIntercept,
      data.standardize,
    );
    const overflow = this.session.kernels.firstNonFinite(norms.ptr, cols);
    if (overflow >= 0)
      throw outOfRange(`the squares of column ${overflow} of ${data.X.name} overflow; rescale it`);
    for (let j = 0; j < cols; j++) {
      if (!(norms.get(j) > 0)) checkNotTiny(`column ${j} of ${data.X.name}`, this.matrix.at(j));
    }
    if (!bounds || !data.bounds) return;
    bounds.lower.load(data.bounds.lower).product(bounds.lower, scales);
    bounds.upper.load(data.bounds.upper).product(bounds.upper, scales);
  }

  /** The model in the caller's units. A coefficient at its bound is exactly that bound. */
  restore(w: Vector, intercept: number): Pick<LinearModel, "coef" | "intercept"> {
    const { bounds } = this.data;
    const [shifts, scales] = [this.shifts.view(), this.scales.view()];
    const coef = w.toArray();
    let offset = 0;
    for (let j = 0; j < coef.length; j++) {
      const scaled = coef[j];
      coef[j] = scaled / scales[j] + 0;
      if (bounds && scaled <= bounds.lower[j] * scales[j]) coef[j] = bounds.lower[j];
      if (bounds && scaled >= bounds.upper[j] * scales[j]) coef[j] = bounds.upper[j];
      offset += coef[j] * shifts[j];
    }
    return { coef, intercept: intercept + (this.yShift - offset) };
  }
}
