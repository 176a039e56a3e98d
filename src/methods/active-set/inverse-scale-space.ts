import type { Columns } from "../../core/oracles";
import {
  type Assessment,
  EXACT_FIT,
  type Footprint,
  type Indices,
  PURSUIT_RESIDUAL_FLOOR,
  PURSUIT_ROUNDING,
  type Session,
  type Solver,
  type Steps,
  type Vector,
} from "../../core/runtime";
import { Qr } from "../../linalg/dense/qr";
import type { MatrixSource } from "../../linalg/input/matrix-input";
import { measureColumns } from "../../linalg/input/moments";
import { fitNonnegative } from "./lawson-hanson";

/**
 * Exact basis pursuit, by Burger, Möller, Benning and Osher, "An Adaptive Inverse Scale Space Method for Compressed Sensing". The dual
 * point y moves along the residual until another |aⱼ·y| reaches 1. Least squares on those columns, with those signs, gives the next x.
 */
export class InverseScaleSpace implements Solver {
  readonly point: Vector;
  /** With ‖A'y‖∞ ≤ 1. */
  readonly y: Vector;
  private readonly norms: Vector;
  private readonly residual: Vector;
  private readonly column: Vector;
  private readonly scratch: Vector[];
  /** For each column of `qr`: which of A's it is, and its coefficient's size. */
  private readonly support: Indices;
  private readonly sizes: Vector;
  /** For each column of A in the support. */
  private readonly signs: Vector;
  private qr: Qr;

  /** Its QR factors, which grow with the support. */
  static footprint({ rows, cols }: MatrixSource): Footprint {
    return {
      floats: 2 * rows * InverseScaleSpace.capacity(rows, cols),
      atMost: 6 * rows * Math.min(rows, cols),
    };
  }

  private static capacity(rows: number, cols: number): number {
    return Math.min(rows, cols, Math.max(Math.floor(2 ** 20 / rows), 16));
  }

  constructor(
    private readonly session: Session,
    private readonly A: Columns,
    private readonly b: Vector,
  ) {
    const { rows, cols } = A;
    [this.point, this.norms, this.signs, ...this.scratch] = session.zeros(5, cols);
    [this.y, this.residual, this.column] = session.zeros(3, rows);
    this.support = session.indices(Math.min(rows, cols));
    this.sizes = session.vector(Math.min(rows, cols));
    measureColumns(this.scratch[0], this.norms, A);
    this.norms.load(this.norms.view().map((squares) => Math.sqrt(squares) || 1));
    this.qr = new Qr(session.workspace, rows, InverseScaleSpace.capacity(rows, cols));
  }

  /** That Ax is b, or that the residual is orthogonal to every column; and by y, that nothing with the same Ax has a smaller norm. */
  certify(x: Vector): Assessment {
    const { A, b, column, scratch, norms } = this;
    this.session.counts.gradient++;
    const objective = x.norm1();
    const miss = A.apply(column, x).add(-1, b).norm();
    const slope = A.applyTransposed(scratch[0], column).quotient(scratch[0], norms).normInf();
    const misfit =
      miss &&
      Math.min(
        miss / b.norm(),
        slope / (miss + PURSUIT_RESIDUAL_FLOOR * (b.norm() + scratch[0].magnitude(x).dot(norms))),
      );
    const bound = A.applyTransposed(scratch[1], this.y).dot(x) / Math.max(scratch[1].normInf(), 1);
    return { objective, kind: "kkt", error: Math.max(misfit, objective && 1 - bound / objective), scale: 1 };
  }

  *steps(): Steps {
    const { session, A, b, y, residual, norms, signs, sizes, scratch } = this;
    const [x, levels, rates, zeros, ones] = session.zeros(5, A.cols);
    const [room, priority] = scratch;
    const negligible = session.indices(A.cols);
    ones.fill(1);
    residual.copy(b);
    while (true) {
      A.applyTransposed(rates, residual);
      session.counts.gradient++;
      yield {
        point: x,
        objective: x.norm1(),
        estimate: room.quotient(rates, norms).normInf(),
        iterations: Math.min(this.qr.size, 1),
        supersedes: true,
      };
      room.magnitude(ones, rates).product(room, levels).affine(-1, room, 1);
      room.clip(room, zeros, priority.fill(2)).shift(1e-100);
      priority
        .magnitude(rates)
        .add(-PURSUIT_ROUNDING * residual.norm(), norms)
        .quotient(priority, room);
      const column = priority.scatter(zeros, this.members).argmax();
      signs.set(column, Math.sign(rates.get(column)));
      if (!(priority.get(column) > 0 && residual.norm() > EXACT_FIT * b.norm() && this.admit(column)))
        return { status: "stalled" };
      const length = room.get(column) / Math.abs(rates.get(column));
      y.add(length, residual);
      levels.add(length, rates);
      const { qr } = this;
      const leastSquares = (out: Vector): Vector => qr.solve(out, b);
      fitNonnegative(session, qr, sizes, leastSquares, (slot) => this.drop(slot));
      qr.projectOut(residual.copy(b));
      x.fill(0).scatter(sizes, this.members).product(x, signs);
      room.magnitude(x).product(room, norms).scale(-1);
      x.scatter(zeros, negligible.listAtLeast(room, -PURSUIT_ROUNDING * b.norm()));
    }
  }

  private get members(): Indices {
    return this.support.slice(0, this.qr.size);
  }

  private admit(entering: number): boolean {
    const { A, support, column, signs } = this;
    const { size, capacity } = this.qr;
    const append = (j: number): boolean => this.qr.append(A.column(column, j).scale(signs.get(j)));
    if (size === capacity && size < support.length) {
      this.qr = new Qr(this.session.workspace, A.rows, Math.min(2 * size, support.length));
      if (!support.slice(0, size).view().every(append)) return false;
    }
    if (!append(entering)) return false;
    support.set(size, entering);
    this.sizes.set(size, 0);
    return true;
  }

  private drop(slot: number): void {
    this.support.view().copyWithin(slot, slot + 1, this.qr.size + 1);
    this.sizes.slice(slot, this.qr.size).copy(this.sizes.slice(slot + 1));
  }
}
