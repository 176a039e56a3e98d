import type { Columns } from "../../core/oracles";
import type { Indices, Session, Vector } from "../../core/runtime";
import type { DenseMatrix } from "../../linalg/dense/dense-matrix";

/** So many columns are multiplied in one pass, at twice the cost of one. */
export const PANEL = 4;

/** Computes the weighted inner products of a matrix's centred columns. */
export class InnerProducts {
  private readonly panel: Vector;

  constructor(
    private readonly session: Session,
    private readonly design: Columns,
  ) {
    this.panel = session.vector(PANEL * design.rows);
  }

  /** Writes to column k of `out` the products of `others` with `batch[k]`, whose mean is `means[k]`. A batch is a panel at most. */
  compute(out: DenseMatrix, others: Indices, batch: Indices, means: Vector, weights?: Vector): void {
    const { kernels } = this.session;
    const { values, rowIndex, starts, rows } = this.design;
    const panel = this.panel.ptr;
    kernels.packColumns(
      panel,
      values,
      rowIndex,
      starts,
      rows,
      batch.ptr,
      batch.length,
      means.ptr,
      weights?.ptr ?? 0,
    );
    kernels.panelProducts(
      out.values,
      out.stride,
      values,
      rowIndex,
      starts,
      rows,
      others.ptr,
      others.length,
      panel,
      batch.length,
    );
  }
}
