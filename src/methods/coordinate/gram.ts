import type { Columns } from "../../core/oracles";
import type { Session } from "../../core/session";
import type { Indices, Vector } from "../../core/vector";
import { DenseMatrix } from "../../linalg/dense";

/** The weighted inner products of a working set's centred columns, extended as columns join. */
export class Gram {
  /** The leading slots whose products are known. */
  size = 0;
  private readonly storage: DenseMatrix;
  private readonly panel: DenseMatrix;

  constructor(
    private readonly session: Session,
    private readonly design: Columns,
    readonly capacity: number,
    smaller?: Gram,
  ) {
    // An odd stride keeps a row's entries out of each other's cache sets.
    this.storage = DenseMatrix.allocate(session.workspace, capacity | 1, capacity);
    this.panel = DenseMatrix.allocate(session.workspace, design.rows, 3);
    // Last column first, since the smaller one may lie in the same memory.
    this.size = smaller?.size ?? 0;
    for (let j = this.size - 1; smaller && j >= 0; j--) this.matrix.at(j).copy(smaller.matrix.at(j));
  }

  get matrix(): DenseMatrix {
    return this.storage.corner(this.size, this.size);
  }

  /** Adds the products of the next few slots. Call it until `size` reaches the number of columns. */
  extend(columns: Indices, means: Vector, weights?: Vector): void {
    const { kernels } = this.session;
    const { design, storage, panel, size } = this;
    const width = !design.starts && size + 3 <= columns.length ? 3 : 1;
    for (let k = 0; k < width; k++) {
      const column = design.column(panel.at(k), columns.get(size + k)).shift(-means.get(size + k));
      if (weights) column.product(column, weights);
    }
    this.size += width;
    const out = storage.at(size);
    if (width === 1) design.applyTransposed(out, panel.at(0), columns.slice(0, this.size));
    else
      kernels.gemvTransposedThrice(
        out.ptr,
        storage.stride,
        design.values,
        design.rows,
        design.rows,
        columns.ptr,
        this.size,
        panel.values,
      );
    kernels.mirrorColumns(storage.values, storage.stride, size, this.size);
  }

  /** Follows a pruning of the working set. */
  keep(slots: Indices): void {
    let known = slots.length;
    while (known > 0 && slots.get(known - 1) >= this.size) known--;
    this.session.kernels.keepSubmatrix(this.storage.values, this.storage.stride, slots.ptr, known);
    this.size = known;
  }
}
