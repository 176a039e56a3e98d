import type { Pointer } from "../../bindings/heap";
import type { Workspace } from "../../bindings/workspace";
import type { Columns } from "../core/oracles";
import { type Indices, Vector } from "../core/vector";

/** A column-major matrix in a workspace, whose columns start `stride` entries apart. */
export class DenseMatrix implements Columns {
  readonly rowIndex: Pointer = 0;
  readonly starts: Pointer = 0;

  constructor(
    readonly workspace: Workspace,
    readonly values: Pointer,
    readonly rows: number,
    readonly cols: number,
    readonly stride: number = rows,
  ) {}

  /** A new matrix whose entries are arbitrary until written. */
  static allocate(workspace: Workspace, rows: number, cols: number): DenseMatrix {
    return new DenseMatrix(workspace, workspace.allocate(8 * rows * cols), rows, cols);
  }

  get entries(): number {
    return this.rows * this.cols;
  }

  /** The top left corner, in the same memory. */
  corner(rows: number, cols: number): DenseMatrix {
    return new DenseMatrix(this.workspace, this.values, rows, cols, this.stride);
  }

  /** Column j, in the same memory. */
  at(j: number): Vector {
    return new Vector(this.workspace, this.values + 8 * j * this.stride, this.rows);
  }

  column(out: Vector, j: number): Vector {
    return out.copy(this.at(j));
  }

  apply(out: Vector, x: Vector, picks?: Indices): Vector {
    const { values, stride, rows, cols } = this;
    this.workspace.kernels.gemv(out.ptr, values, stride, rows, picks?.ptr ?? 0, picks?.length ?? cols, x.ptr);
    return out;
  }

  applyTransposed(out: Vector, y: Vector, picks?: Indices): Vector {
    const { values, stride, rows, cols } = this;
    this.workspace.kernels.gemvTransposed(
      out.ptr,
      values,
      stride,
      rows,
      picks?.ptr ?? 0,
      picks?.length ?? cols,
      y.ptr,
    );
    return out;
  }
}
