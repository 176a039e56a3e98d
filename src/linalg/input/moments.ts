import type { Columns } from "../../core/oracles";
import type { Indices, Vector } from "../../core/runtime";

export interface MomentOptions {
  /** The columns to measure, in this order. Default all. */
  readonly picks?: Indices;
  readonly weights?: Vector;
  /** Unless set, the means count as 0. */
  readonly centre?: boolean;
}

/** Writes each column's weighted mean, and its weighted sum of squares about that. */
export function measureColumns(
  means: Vector,
  squares: Vector,
  { values, rowIndex, starts, rows, cols }: Columns,
  { picks, weights, centre = false }: MomentOptions = {},
): void {
  means.workspace.kernels.columnMoments(
    means.ptr,
    squares.ptr,
    values,
    rowIndex,
    starts,
    rows,
    picks?.ptr ?? 0,
    picks?.length ?? cols,
    weights?.ptr ?? 0,
    centre,
  );
}
