import type { Box, ResidualOracle } from "../../core/oracles";
import {
  DEPENDENT_COLUMN,
  type Footprint,
  type Indices,
  JACOBIAN_ERROR_FACTOR,
  LOOSEST_DEPENDENCE,
  type Session,
  type Vector,
} from "../../core/runtime";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";

/** The rows that are factored at a time, in the cache. */
const BLOCK_ROWS = 256;

export function linearizationFootprint(rows: number, n: number): Footprint {
  return [{ rows, cols: n + 1 }, { floats: (n + 1) * (2 * n + BLOCK_ROWS) }];
}

/** Entry (i, j) of a triangle that is packed by columns. */
const packed = (i: number, j: number): number => (j * (j + 1)) / 2 + i;

/**
 * The model r + Jp of the residuals about a point, held as the QR factorization of [J r]. Every column is scaled to unit
 * norm first, so that nothing here depends on a variable's units.
 */
export class Linearization {
  readonly point: Vector;
  readonly J: DenseMatrix;
  readonly r: Vector;
  /** J'r */
  readonly gradient: Vector;
  /** The norm of each column of J, and then that of r. */
  readonly norms: Float64Array;
  /** The triangular factor of the scaled J. */
  readonly R: DenseMatrix;
  isFinite = false;
  /** A scaled column that is this near to the span of others counts as in it. */
  dependence: number = DEPENDENT_COLUMN;
  /** The variables that a step may move: those that no bound holds back, and whose columns are independent. */
  free: number[] = [];
  /** The Gauss-Newton step in those variables, and the norm of the part of r that it removes. */
  readonly newtonStep: Float64Array;
  offset = 0;

  private readonly augmented: DenseMatrix;
  /** R, and then a right-hand side. */
  private readonly system: DenseMatrix;
  /** Q'r/‖r‖ */
  private readonly projection: Vector;
  private readonly factor: Vector;
  private readonly block: Vector;
  private readonly scales: Vector;
  private readonly work: Vector;
  private readonly picks: Indices;

  constructor(
    private readonly session: Session,
    readonly residuals: ResidualOracle,
    n: number,
    readonly bounds?: Box,
  ) {
    const { workspace } = session;
    this.augmented = DenseMatrix.allocate(workspace, residuals.count, n + 1);
    [this.J, this.r] = [this.augmented.corner(residuals.count, n), this.augmented.at(n)];
    this.system = DenseMatrix.allocate(workspace, n, n + 1);
    this.R = this.system.corner(n, n);
    [this.point, this.gradient, this.projection, this.work] = session.vectors(4, n);
    this.point.fill(NaN);
    this.factor = session.vector(packed(0, n + 1));
    this.block = session.vector(BLOCK_ROWS * (n + 1));
    this.scales = session.vector(n + 1);
    this.picks = session.indices(n + 1);
    [this.norms, this.newtonStep] = [new Float64Array(n + 1), new Float64Array(n)];
  }

  get residualNorm(): number {
    return this.norms[this.point.length];
  }

  get objective(): number {
    return this.residualNorm ** 2 / 2;
  }

  /** Σ|xⱼ|‖Jⱼ‖: the residuals change by this times the relative rounding of x. */
  get termSize(): number {
    let total = 0;
    for (let j = 0; j < this.point.length; j++) total += Math.abs(this.point.get(j)) * this.norms[j];
    return total;
  }

  /** Makes the next `moveTo` evaluate, as it must once the residuals have been redefined. */
  forget(): void {
    this.point.fill(NaN);
  }

  /** Linearizes at x, unless it is there already. Returns whether the residuals and the Jacobian are finite. */
  moveTo(x: Vector): boolean {
    const { augmented, J, r, norms, scales, factor, system, point } = this;
    const n = x.length;
    if (this.work.difference(x, point).norm1() === 0) return this.isFinite;
    const error = this.residuals.linearize(augmented.flat, point.copy(x));
    this.dependence = Math.min(DEPENDENT_COLUMN + JACOBIAN_ERROR_FACTOR * error, LOOSEST_DEPENDENCE);
    for (let j = 0; j <= n; j++) {
      const norm = augmented.at(j).norm();
      norms[j] =
        norm < 1e-140 || (norm === Infinity && j < n)
          ? this.session.workspace.withScratch(() => augmented.at(j).clone().normalize())
          : norm;
      scales.set(j, norms[j] > 0 ? 1 / norms[j] : 0);
    }
    this.isFinite = norms.every(Number.isFinite);
    if (!this.isFinite) return false;
    J.applyTransposed(this.gradient, r);
    this.absorb(factor.fill(0), augmented, 0, n + 1);
    system.flat.fill(0);
    for (let j = 0; j <= n; j++)
      system
        .at(j)
        .slice(0, Math.min(j + 1, n))
        .copy(factor.slice(packed(0, j)));
    this.projection.copy(system.at(n));
    this.findNewtonStep();
    return true;
  }

  private absorb(factor: Vector, { values, stride, rows }: DenseMatrix, picks: number, count: number): void {
    this.session.kernels.absorbRows(
      factor.ptr,
      this.block.ptr,
      BLOCK_ROWS,
      values,
      stride,
      rows,
      picks,
      count,
      this.scales.ptr,
    );
  }

  /** Factors [R_S W, c; √λ I, 0] for these columns S, with W = diag(weights) or I, and c the system's right-hand side. */
  private factorColumns(columns: readonly number[], lambda: number, weights?: Float64Array): void {
    const { factor, picks, scales } = this;
    const n = this.point.length;
    factor.fill(0);
    for (let k = 0; k < columns.length; k++) {
      picks.set(k, columns[k]);
      scales.set(columns[k], weights?.[columns[k]] ?? 1);
      factor.set(packed(k, k), Math.sqrt(lambda));
    }
    picks.set(columns.length, n);
    scales.set(n, 1);
    this.absorb(factor, this.system, picks.ptr, columns.length + 1);
  }

  /** These columns, less each that is in the span of those before it. It leaves them factored. */
  independent(columns: readonly number[]): number[] {
    for (const kept = columns.filter((j) => this.norms[j] > 0); ; ) {
      this.factorColumns(kept, 0);
      const first = kept.findIndex((_, k) => !(this.factor.get(packed(k, k)) > this.dependence));
      if (first < 0) return kept;
      kept.splice(first, 1);
      // No more columns than rows can be independent.
      if (first >= this.J.rows) kept.length = first;
    }
  }

  /** Whether xⱼ is on a bound that the gradient presses it against, or has equal bounds. */
  isHeld(j: number): boolean {
    const { bounds, point, gradient } = this;
    if (!bounds) return false;
    const [isLow, isHigh] = [point.get(j) <= bounds.lower.get(j), point.get(j) >= bounds.upper.get(j)];
    return (isLow && isHigh) || (isLow && gradient.get(j) >= 0) || (isHigh && gradient.get(j) <= 0);
  }

  private findNewtonStep(): void {
    const { newtonStep, norms, residualNorm } = this;
    this.free = this.independent(Array.from(newtonStep.keys()).filter((j) => !this.isHeld(j)));
    const count = this.free.length;
    const solution = this.work.slice(0, count).copy(this.factor.slice(packed(0, count)));
    this.offset = residualNorm * solution.norm();
    this.session.kernels.backSolve(solution.ptr, this.factor.ptr, count);
    newtonStep.fill(0);
    for (const [k, j] of this.free.entries()) newtonStep[j] = (-solution.get(k) * residualNorm) / norms[j];
  }

  /**
   * Sets the entries `columns` of p to minimize ‖r + Jp‖² + λ‖Dp‖², with the others as they are. Returns
   * −d log‖Dp‖/dλ over those entries.
   */
  solveDamped(p: Float64Array, columns: readonly number[], D: Float64Array, lambda: number): number {
    const { norms, residualNorm, factor, R } = this;
    const { kernels } = this.session;
    const count = columns.length;
    for (const j of columns) p[j] = 0;
    const side = this.system.at(p.length).copy(this.projection);
    for (let j = 0; j < p.length; j++) if (p[j] !== 0) side.add((p[j] * norms[j]) / residualNorm, R.at(j));
    this.factorColumns(
      columns,
      lambda,
      D.map((d, j) => norms[j] / d),
    );
    const u = this.work.slice(0, count).copy(factor.slice(packed(0, count)));
    kernels.backSolve(u.ptr, factor.ptr, count);
    for (const [k, j] of columns.entries()) p[j] = (-u.get(k) * residualNorm) / D[j];
    u.normalize();
    kernels.forwardSolve(u.ptr, factor.ptr, count);
    return u.dot(u);
  }

  /** −(J'J + λD²)⁻¹g, for the columns, D and λ of the last `solveDamped`. */
  solveAgain(g: Vector, columns: readonly number[], D: Float64Array): Float64Array {
    const { kernels } = this.session;
    const u = this.work.slice(0, columns.length);
    for (const [k, j] of columns.entries()) u.set(k, g.get(j) / D[j]);
    kernels.forwardSolve(u.ptr, this.factor.ptr, u.length);
    kernels.backSolve(u.ptr, this.factor.ptr, u.length);
    const p = new Float64Array(D.length);
    for (const [k, j] of columns.entries()) p[j] = -u.get(k) / D[j];
    return p;
  }

  /** ½‖r‖² − ½‖r + Jp‖², without that cancellation. */
  predictedGain(p: Float64Array): number {
    const { work, norms, residualNorm } = this;
    for (let j = 0; j < p.length; j++) work.set(j, p[j] * norms[j]);
    const image = this.R.apply(this.system.at(p.length), work);
    return -residualNorm * image.dot(this.projection) - image.dot(image) / 2;
  }
}
