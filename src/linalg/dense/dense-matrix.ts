import type { Pointer } from "../../../bindings/heap";
import type { Workspace } from "../../../bindings/workspace";
import type { Columns } from "../../core/oracles";
import { type Indices, Vector } from "../../core/runtime";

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

  /** A vector's entries as a matrix, in the same memory. Row-major data read this way is the transpose. */
  static over(vector: Vector, rows: number, cols: number): DenseMatrix {
    return new DenseMatrix(vector.workspace, vector.ptr, rows, cols);
  }

  /** A dense copy of any matrix. */
  static copyOf(workspace: Workspace, matrix: Columns): DenseMatrix {
    const copy = DenseMatrix.allocate(workspace, matrix.rows, matrix.cols);
    for (let j = 0; j < copy.cols; j++) matrix.column(copy.at(j), j);
    return copy;
  }

  /** All the entries of a matrix with no gaps between its columns, in the same memory. */
  get flat(): Vector {
    return new Vector(this.workspace, this.values, this.entries);
  }

  /** The top left corner, in the same memory. */
  corner(rows: number, cols: number): DenseMatrix {
    return new DenseMatrix(this.workspace, this.values, rows, cols, this.stride);
  }

  /** Everything from row i and column j on, in the same memory. */
  from(i: number, j: number): DenseMatrix {
    const { workspace, values, rows, cols, stride } = this;
    return new DenseMatrix(workspace, values + 8 * (i + j * stride), rows - i, cols - j, stride);
  }

  /** Makes this the identity, or as much of it as fits. */
  identity(): this {
    for (let j = 0; j < this.cols; j++) this.at(j).fill(0);
    for (let j = 0; j < Math.min(this.rows, this.cols); j++) this.at(j).set(j, 1);
    return this;
  }

  /** this += a x y' */
  addOuter(a: number, x: Vector, y: Vector): this {
    this.workspace.kernels.rankOneUpdate(this.values, this.stride, this.rows, this.cols, a, x.ptr, y.ptr);
    return this;
  }

  /** Rotates columns i and j: the first becomes cosine × itself + sine × the second. */
  rotate(i: number, j: number, cosine: number, sine: number): void {
    const { values, stride } = this;
    this.workspace.kernels.rotate(values + 8 * i * stride, values + 8 * j * stride, cosine, sine, this.rows);
  }

  /** Writes the transpose of a matrix with no gaps between its columns to `out`, or to new memory. */
  transpose(out: DenseMatrix = DenseMatrix.allocate(this.workspace, this.cols, this.rows)): DenseMatrix {
    this.workspace.kernels.copyInRows(out.values, out.stride, this.values, this.cols, this.rows, 0);
    return out;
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
    const { values, stride, rows } = this;
    const count = picks?.length ?? this.cols;
    this.workspace.kernels.gemvTransposed(out.ptr, values, stride, rows, picks?.ptr ?? 0, count, y.ptr);
    return out;
  }
}

/** out = (A + A')/2, for a square A other than `out`. */
export function symmetrize(out: DenseMatrix, A: DenseMatrix): DenseMatrix {
  A.transpose(out).flat.combine(0.5, out.flat, 0.5, A.flat);
  return out;
}
