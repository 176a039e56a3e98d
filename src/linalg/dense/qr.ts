import type { Workspace } from "../../../bindings/workspace";
import { Vector } from "../../core/runtime";
import { DenseMatrix } from "./dense-matrix";
import { givens } from "./orthogonal";

/**
 * The thin factorization A = QR of a matrix that gains and loses columns, each in O(rows × size). Columns are
 * orthogonalized twice, which keeps Q orthonormal to rounding however nearly dependent they are.
 */
export class Qr {
  size = 0;
  private readonly basis: DenseMatrix;
  /** R', so that the rotations of a removal act on whole columns. */
  private readonly lower: DenseMatrix;
  private readonly projection: Vector;
  private readonly correction: Vector;
  private readonly image: Vector;

  constructor(
    workspace: Workspace,
    rows: number,
    readonly capacity: number,
  ) {
    this.basis = DenseMatrix.allocate(workspace, rows, capacity);
    this.lower = DenseMatrix.allocate(workspace, capacity, capacity);
    this.projection = Vector.allocate(workspace, capacity);
    this.correction = Vector.allocate(workspace, capacity);
    this.image = Vector.allocate(workspace, rows);
  }

  get Q(): DenseMatrix {
    return this.basis.corner(this.basis.rows, this.size);
  }

  /** Entry (i, j) of R, for i ≤ j. */
  entry(i: number, j: number): number {
    return this.lower.at(i).get(j);
  }

  /** Removes from x its part in the span of Q, and returns that part's coordinates, in memory of its own. */
  orthogonalize(x: Vector): Vector {
    const { Q, image, correction } = this;
    const projection = this.projection.slice(0, this.size).fill(0);
    for (let pass = 0; pass < 2; pass++) {
      x.add(-1, Q.apply(image, Q.applyTransposed(correction, x)));
      projection.add(1, correction);
    }
    return projection;
  }

  /** x = its part orthogonal to the span of Q. */
  projectOut(x: Vector): Vector {
    this.orthogonalize(x);
    return x;
  }

  /** Adds a column, unless there is no room or it is in the span of the others to rounding. Returns whether it did. */
  append(column: Vector): boolean {
    const { size, lower } = this;
    if (size === this.capacity) return false;
    const next = this.basis.at(size).copy(column);
    const norm = next.normalize();
    const projection = this.orthogonalize(next);
    const rest = next.normalize();
    if (!(rest > 8 * Number.EPSILON)) return false;
    for (let i = 0; i < size; i++) lower.at(i).set(size, norm * projection.get(i));
    const row = lower.at(size).fill(0);
    row.set(size, norm * rest);
    this.size++;
    return true;
  }

  /** Extends Q alone, by the direction of a column that is orthogonal to it already. */
  appendUnit(column: Vector): void {
    const next = this.basis.at(this.size++);
    next.copy(column).normalize();
  }

  remove(index: number): void {
    const { size, Q } = this;
    const lower = this.lower.corner(size - 1, size);
    for (let i = 0; i < size; i++)
      lower
        .at(i)
        .slice(index)
        .copy(lower.at(i).slice(index + 1));
    for (let i = index; i < size - 1; i++) {
      const { cosine, sine } = givens(lower.at(i).get(i), lower.at(i + 1).get(i));
      lower.rotate(i, i + 1, cosine, sine);
      Q.rotate(i, i + 1, cosine, sine);
    }
    this.size--;
  }

  /** out = the least x with A'x = b. It overwrites b. */
  solveTransposed(out: Vector, b: Vector): Vector {
    for (let j = 0; j < this.size; j++) {
      b.set(j, b.get(j) / this.entry(j, j));
      b.slice(j + 1, this.size).add(-b.get(j), this.lower.at(j).slice(j + 1));
    }
    return this.Q.apply(out, b);
  }

  /** out = the x that minimizes ‖Ax − b‖. */
  solve(out: Vector, b: Vector): Vector {
    this.Q.applyTransposed(out, b);
    return this.backSolve(out);
  }

  /** x = R⁻ᵀx */
  forwardSolve(x: Vector): Vector {
    const { size } = this;
    for (let i = 0; i < size; i++) {
      const row = this.lower.at(i);
      x.set(i, x.get(i) / row.get(i));
      x.slice(i + 1, size).add(-x.get(i), row.slice(i + 1));
    }
    return x;
  }

  /** x = R⁻¹x */
  backSolve(x: Vector): Vector {
    const { size } = this;
    for (let i = size - 1; i >= 0; i--) {
      const row = this.lower.at(i);
      x.set(i, (x.get(i) - row.slice(i + 1, size).dot(x.slice(i + 1))) / row.get(i));
    }
    return x;
  }
}
