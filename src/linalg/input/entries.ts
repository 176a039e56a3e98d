// A sparse matrix as triplets in ordinary arrays, for the work that comes before a solve.

import type { Columns } from "../../core/oracles";
import type { Session } from "../../core/runtime";
import type { CscMatrix } from "../sparse/csc-matrix";
import { forEachEntry, loadVisited } from "./load";
import { type MatrixInput, readDense } from "./matrix-input";

export interface Entries {
  readonly rows: number;
  readonly cols: number;
  readonly row: Int32Array;
  readonly col: Int32Array;
  readonly data: Float64Array;
}

/** The nonzeros that `list` adds, of which there are at most `capacity`. */
export function collectEntries(
  rows: number,
  cols: number,
  capacity: number,
  list: (add: (i: number, j: number, value: number) => void) => void = () => {},
): Entries {
  const [row, col, data] = [new Int32Array(capacity), new Int32Array(capacity), new Float64Array(capacity)];
  let count = 0;
  list((i, j, value) => {
    if (value === 0) return;
    row[count] = i;
    col[count] = j;
    data[count++] = value;
  });
  return {
    rows,
    cols,
    row: row.subarray(0, count),
    col: col.subarray(0, count),
    data: data.subarray(0, count),
  };
}

/** The nonzeros of the matrix that `load` puts in the workspace, where it does not stay. */
export function entriesOf(session: Session, load: () => Columns): Entries {
  return session.workspace.withScratch(() => {
    const matrix = load();
    return collectEntries(matrix.rows, matrix.cols, matrix.entries, (add) =>
      forEachEntry(session, matrix, add),
    );
  });
}

export function loadEntries(session: Session, { rows, cols, row, col, data }: Entries): CscMatrix {
  return loadVisited(session, { rows, cols }, data.length, (visit) => {
    for (let e = 0; e < data.length; e++) visit(row[e], col[e], data[e]);
  });
}

/** out += Ax */
export function addProduct(out: Float64Array, { row, col, data }: Entries, x: Float64Array): Float64Array {
  for (let e = 0; e < data.length; e++) out[row[e]] += data[e] * x[col[e]];
  return out;
}

export function transposeEntries({ rows, cols, row, col, data }: Entries): Entries {
  return { rows: cols, cols: rows, row: col, col: row, data };
}

/** The same matrix as an argument, dense if that takes no more room. */
export function asMatrix(entries: Entries): MatrixInput {
  const sparse = { format: "coo", ...entries } as const;
  return 3 * entries.data.length > 2 * entries.rows * entries.cols ? readDense("", sparse) : sparse;
}

export function diagonalOf({ cols, row, col, data }: Entries): Float64Array {
  const diagonal = new Float64Array(cols);
  for (let e = 0; e < data.length; e++) if (row[e] === col[e]) diagonal[col[e]] = data[e];
  return diagonal;
}
