import type { Workspace } from "../../../bindings/workspace";
import { Vector } from "../../core/runtime";
import type { DenseMatrix } from "./dense-matrix";

/** The Cholesky factor of a positive definite matrix, which can gain and lose rows in O(size²) each. */
export class Cholesky {
  size = 0;
  private readonly packed: Vector;
  private readonly rotations: Vector;

  constructor(
    private readonly workspace: Workspace,
    readonly capacity: number,
  ) {
    this.packed = Vector.allocate(workspace, (capacity * (capacity + 1)) / 2);
    this.rotations = Vector.allocate(workspace, 2 * capacity);
  }

  /** Factors a symmetric matrix plus `shift` times the identity. Returns false if a pivot is at most `floor` times its diagonal entry. */
  factor(matrix: DenseMatrix, floor = 0, shift = 0): boolean {
    this.size = 0;
    for (let j = 0; j < matrix.cols; j++) {
      const diagonal = matrix.at(j).get(j) + shift;
      this.nextRow().copy(matrix.at(j));
      if (!this.append(diagonal, Math.max(floor * diagonal, 0))) return false;
    }
    return true;
  }

  logDeterminant(): number {
    let total = 0;
    for (let i = 0; i < this.size; i++) total += 2 * Math.log(this.packed.get((i * (i + 3)) / 2));
    return total;
  }

  /** The square of L's diagonal entry. */
  pivot(i: number): number {
    return this.packed.get((i * (i + 3)) / 2) ** 2;
  }

  /** x = L⁻¹x */
  forwardSolve(x: Vector): Vector {
    this.workspace.kernels.forwardSolve(x.ptr, this.packed.ptr, this.size);
    return x;
  }

  /** Where to write a new row's entries left of the diagonal, before calling `append`. */
  nextRow(): Vector {
    const start = (this.size * (this.size + 1)) / 2;
    return this.packed.slice(start, start + this.size);
  }

  /**
   * Adds the row in `nextRow`, unless its pivot is at most `floor`: that is, unless it depends on the others.
   * Returns whether it did.
   */
  append(diagonal: number, floor: number): boolean {
    const row = this.forwardSolve(this.nextRow());
    const pivot = diagonal - row.dot(row);
    if (!(pivot > floor)) return false;
    row.set(this.size++, Math.sqrt(pivot));
    return true;
  }

  /** After a refused `append`: the combination of the present rows that is nearest to the refused one. */
  dependence(): Vector {
    return this.backSolve(this.nextRow());
  }

  /** x = L⁻ᵀx */
  backSolve(x: Vector): Vector {
    this.workspace.kernels.backSolve(x.ptr, this.packed.ptr, this.size);
    return x;
  }

  remove(index: number): void {
    this.workspace.kernels.choleskyDelete(this.packed.ptr, this.rotations.ptr, this.size--, index);
  }

  /** x = A⁻¹x */
  solve(x: Vector): Vector {
    return this.backSolve(this.forwardSolve(x));
  }
}
