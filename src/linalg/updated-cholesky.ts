import type { Workspace } from "../../bindings/workspace";
import { Vector } from "../core/vector";

/** The Cholesky factor of a positive definite matrix that gains and loses rows, each in O(size²). */
export class UpdatedCholesky {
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

  static bytes(capacity: number): number {
    return 4 * capacity * (capacity + 5) + 32;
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
    const row = this.nextRow();
    this.workspace.kernels.forwardSolve(row.ptr, this.packed.ptr, this.size);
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
    this.workspace.kernels.forwardSolve(x.ptr, this.packed.ptr, this.size);
    return this.backSolve(x);
  }
}
