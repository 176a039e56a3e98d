import type { Workspace } from "../../bindings/workspace";
import { Vector } from "../core/vector";

/** A symmetric positive definite band matrix, which `factor` replaces by its Cholesky factor. */
export class BandMatrix {
  private readonly bands: Vector;

  /** Starts at zero. `width` is the number of diagonals below the main one. */
  constructor(
    private readonly workspace: Workspace,
    readonly size: number,
    readonly width: number,
  ) {
    this.bands = Vector.allocate(workspace, size * (width + 1)).fill(0);
  }

  /** Sets entry (i, j), for i − width ≤ j ≤ i, and so its mirror image. */
  set(i: number, j: number, value: number): void {
    this.bands.set(i * (this.width + 1) + i - j, value);
  }

  /** Returns whether the matrix was positive definite. */
  factor(): boolean {
    return this.workspace.kernels.bandedCholesky(this.bands.ptr, this.width, this.size) < 0;
  }

  /** x = A⁻¹x, after `factor`. */
  solve(x: Vector): Vector {
    this.workspace.kernels.bandedSolve(x.ptr, this.bands.ptr, this.width, this.size);
    return x;
  }
}
