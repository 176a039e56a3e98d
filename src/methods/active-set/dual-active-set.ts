import type { Session, Vector } from "../../core/runtime";
import type { Cholesky } from "../../linalg/dense/cholesky";
import type { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { Qr } from "../../linalg/dense/qr";

/** A row's miss counts once it is this share of the size of its terms. */
const ROW_PRECISION = 1e-13;

interface ActiveRow {
  /** Below `rows` a column of the normals, and from there on a bound on d. */
  readonly index: number;
  /** 1 at its upper side, and −1 at its lower. */
  readonly sign: number;
  multiplier: number;
}

/**
 * A small dense quadratic program: the least ⟨g, d⟩ + d'Bd/2 with lower ≤ (N'd, d) ≤ upper, for a definite B = LL'. It starts at the
 * free minimizer and takes in the most violated row, keeping the multipliers' signs right: Goldfarb and Idnani, "A Numerically Stable
 * Dual Method for Solving Strictly Convex Quadratic Programs".
 */
export class DualActiveSet {
  readonly d: Vector;
  /** For the rows, and then for the entries of d. */
  readonly lower: Vector;
  readonly upper: Vector;
  /** The same. Positive at an upper side, and negative at a lower. */
  readonly multipliers: Vector;
  /** Of the active normals, each times L⁻¹. */
  private readonly qr: Qr;
  private active: ActiveRow[] = [];
  private readonly perRow: Vector[];
  private readonly perVariable: Vector[];

  constructor(
    session: Session,
    private readonly normals: DenseMatrix,
    private readonly factor: Cholesky,
  ) {
    const { rows: n, cols: rows } = normals;
    [this.lower, this.upper, this.multipliers, ...this.perRow] = session.vectors(6, rows + n);
    [this.d, ...this.perVariable] = session.vectors(4, n);
    this.qr = new Qr(session.workspace, n, n);
  }

  /** (N'd, d) */
  private levels(): Vector {
    const [levels] = this.perRow;
    this.normals.applyTransposed(levels, this.d);
    levels.slice(this.normals.cols).copy(this.d);
    return levels;
  }

  private missOf({ index, sign }: ActiveRow): number {
    const { normals, d } = this;
    const level = index < normals.cols ? normals.at(index).dot(d) : d.get(index - normals.cols);
    return sign * (level - (sign > 0 ? this.upper : this.lower).get(index));
  }

  /** Raises a row's multiplier until it holds, dropping those whose own reach 0. Returns false if it cannot hold together with the rest. */
  private admit(row: ActiveRow): boolean {
    const { normals, factor, qr, d, active } = this;
    const [normal, rest, shares] = this.perVariable;
    if (row.index < normals.cols) normal.affine(row.sign, normals.at(row.index));
    else normal.fill(0).set(row.index - normals.cols, row.sign);
    factor.forwardSolve(normal);
    while (true) {
      qr.solve(shares, normal);
      qr.orthogonalize(rest.copy(normal));
      const squared = rest.dot(rest);
      const isIndependent = squared > 1e-26 * normal.dot(normal);
      const full = isIndependent ? Math.max(this.missOf(row), 0) / squared : Infinity;
      const limits = active.map(({ index, multiplier }, k) =>
        shares.get(k) > 0 && this.lower.get(index) !== this.upper.get(index)
          ? Math.max(multiplier, 0) / shares.get(k)
          : Infinity,
      );
      const t = Math.min(full, ...limits);
      if (!(t < Infinity)) return false;
      if (isIndependent) d.add(-t, factor.backSolve(rest));
      for (const [k, other] of active.entries()) other.multiplier -= t * shares.get(k);
      row.multiplier += t;
      if (t === full) return qr.append(normal) && active.push(row) > 0;
      qr.remove(limits.indexOf(t));
      active.splice(limits.indexOf(t), 1);
    }
  }

  /** Takes off what rounding left in the active rows, which can be much when the free minimizer is far away. */
  private refine(): void {
    const [misses, correction] = this.perVariable;
    misses.load(this.active.map((row) => this.missOf(row)));
    this.d.add(-1, this.factor.backSolve(this.qr.solveTransposed(correction, misses)));
  }

  /** `size` is that of the variables which d moves, and so sets the rounding in the sides. Returns whether there is a solution. */
  solve(gradient: Vector, size: number): boolean {
    const { normals, d, lower, upper, multipliers } = this;
    const [, misses, norms] = this.perRow;
    this.active = [];
    this.qr.size = 0;
    this.factor.solve(d.affine(-1, gradient));
    norms.fill(1);
    for (let k = 0; k < normals.cols; k++) norms.set(k, normals.at(k).norm() || 1e-150);
    for (let round = 0; round < 20 * norms.length; round++) {
      const levels = this.levels();
      misses.clip(levels, lower, upper).difference(levels, misses).quotient(misses, norms);
      for (const { index } of this.active) misses.set(index, 0);
      const index = levels.magnitude(misses).argmax();
      if (levels.get(index) > ROW_PRECISION * (size + d.normInf())) {
        if (!this.admit({ index, sign: Math.sign(misses.get(index)), multiplier: 0 })) return false;
        this.refine();
        continue;
      }
      multipliers.fill(0);
      for (const row of this.active) multipliers.set(row.index, row.sign * row.multiplier);
      return d.isFinite();
    }
    return false;
  }
}
