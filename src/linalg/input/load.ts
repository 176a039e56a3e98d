// Copies a caller's matrix into a workspace, by columns, checking its values on the way.

import { notFinite } from "../../core/checks";
import type { Columns } from "../../core/oracles";
import { type Session, Vector } from "../../core/runtime";
import { DenseMatrix } from "../dense/dense-matrix";
import { CscMatrix } from "../sparse/csc-matrix";
import type { Compressed, DenseSource, MatrixSource, SparseSource } from "./matrix-input";
import { measureColumns } from "./moments";

/** Rows transposed at a time: enough to write long runs of each column, and few enough to stay in cache and add little memory. */
function blockRows({ rows, cols }: DenseSource): number {
  return Math.min(rows, 32 * Math.ceil(2048 / cols), 16 * Math.ceil(rows / 128));
}

/** `moments` is as for `copyInRows`. */
function loadDense({ workspace, kernels }: Session, source: DenseSource, moments?: Vector): DenseMatrix {
  const { name, rows, cols } = source;
  const matrix = DenseMatrix.allocate(workspace, rows, cols);
  const height = blockRows(source);
  return workspace.withScratch(() => {
    const block = Vector.allocate(workspace, height * cols);
    for (let top = 0; top < rows; top += height) {
      const count = Math.min(height, rows - top);
      source.readRows(block.view(), top, count);
      const target = matrix.values + 8 * top;
      const bad = kernels.copyInRows(target, rows, block.ptr, count, cols, moments?.ptr ?? 0);
      if (bad < 0) continue;
      const [i, j] = [top + Math.floor(bad / cols), bad % cols];
      throw notFinite(`${name}[${i}][${j}]`, source.entry(i, j));
    }
    return matrix;
  });
}

export interface Measured {
  readonly matrix: DenseMatrix;
  /** What was subtracted from each column. */
  readonly origins: Vector;
  /** Of the columns as they are stored. */
  readonly means: Vector;
  /** The sums of squares about the means. */
  readonly squares: Vector;
}

/** Whether a column's mean is within two deviations of 0, so that leaving it in costs less than a digit. */
export function isNearlyCentred(mean: number, squares: number, rows: number): boolean {
  return rows * mean * mean <= 4 * squares;
}

/**
 * Checks, transposes and measures in one pass. With `centre` it also subtracts from each column the median of its first,
 * middle and last entries, which neither a trend nor one outlier takes far from the mean.
 */
export function loadMeasured(session: Session, source: DenseSource, centre: boolean): Measured {
  const { rows, cols } = source;
  const moments = session.vector(3 * cols).fill(0);
  const [origins, means, squares] = [0, 1, 2].map((k) => moments.slice(k * cols, (k + 1) * cols));
  if (centre) {
    const [a, b, c] = [origins, means, squares].map((row) => row.view());
    for (const [k, row] of [a, b, c].entries()) source.readRows(row, Math.floor((k * (rows - 1)) / 2), 1);
    for (let j = 0; j < cols; j++)
      a[j] = Math.max(Math.min(a[j], b[j]), Math.min(Math.max(a[j], b[j]), c[j]));
    moments.slice(cols).fill(0);
  }
  const matrix = loadDense(session, source, moments);
  const [mean, square] = [means.scale(1 / rows).view(), squares.view()];
  for (let j = 0; j < cols; j++) {
    square[j] -= rows * mean[j] ** 2;
    if (isNearlyCentred(mean[j], square[j], rows) && square[j] < Infinity) continue;
    measureColumns(means.slice(j), squares.slice(j), matrix.from(0, j).corner(rows, 1), { centre: true });
  }
  return { matrix, origins, means, squares };
}

function isSound({ indptr, indices, data }: Compressed, width: number): boolean {
  for (let line = 1; line < indptr.length; line++) if (indptr[line] < indptr[line - 1]) return false;
  // An index out of range sets the sign bit, and a value that is not finite makes the sum NaN.
  let signs = 0;
  let sum = 0;
  for (let e = 0, last = width - 1, count = data.length; e < count; e++) {
    signs |= indices[e] | (last - indices[e]);
    sum += 0 * data[e];
  }
  return signs >= 0 && sum === 0;
}

/** A counting sort by column, straight from the caller's arrays, so that no second copy exists. */
function sortByColumn(
  values: Float64Array,
  rowIndex: Int32Array,
  starts: Int32Array,
  source: SparseSource,
): void {
  const { rows, cols, compressed } = source;
  // What is not sound goes the slow way, which words the fault.
  const typed = compressed && isSound(compressed, compressed.byRows ? cols : rows) ? compressed : undefined;
  if (typed && !typed.byRows) {
    values.set(typed.data);
    rowIndex.set(typed.indices);
    starts.set(typed.indptr);
    return;
  }
  // Counts are kept two places on, so that filling column j leaves its end in starts[j + 1].
  starts.fill(0);
  if (typed) for (let e = 0; e < values.length; e++) starts[typed.indices[e] + 2]++;
  else source.forEach((_, j) => void starts[j + 2]++);
  for (let j = 2; j <= cols; j++) starts[j + 1] += starts[j];
  const put = (i: number, j: number, value: number): void => {
    const place = starts[j + 1]++;
    rowIndex[place] = i;
    values[place] = value;
  };
  if (!typed) return void source.forEach(put);
  const { indptr, indices, data } = typed;
  for (let i = 0; i < rows; i++) for (let e = indptr[i]; e < indptr[i + 1]; e++) put(i, indices[e], data[e]);
}

function loadSparse(session: Session, source: SparseSource): CscMatrix {
  const { workspace, kernels } = session;
  const { rows, cols, entries } = source;
  const values = session.vector(entries);
  const rowIndex = session.indices(entries);
  const starts = session.indices(cols + 2);
  const mark = workspace.usedBytes;
  const seen = session.indices(rows);
  sortByColumn(values.view(), rowIndex.view(), starts.view(), source);
  kernels.sumRepeatedEntries(values.ptr, rowIndex.ptr, starts.ptr, rows, cols, seen.ptr);
  workspace.rewind(mark);
  return new CscMatrix(workspace, values.ptr, rowIndex.ptr, starts.ptr, rows, cols, starts.get(cols));
}

export function loadMatrix(session: Session, source: MatrixSource): Columns {
  return source.sparse ? loadSparse(session, source) : loadDense(session, source);
}

/** The sparse matrix of the `entries` that `forEach` visits. It is called twice. */
export function loadVisited(
  session: Session,
  { rows, cols }: { rows: number; cols: number },
  entries: number,
  forEach: SparseSource["forEach"],
): CscMatrix {
  return loadSparse(session, { name: "", rows, cols, sparse: true, entries, forEach });
}

/** The stored entries, in the same memory. */
export function entriesIn({ workspace }: Session, { values, entries }: Columns): Vector {
  return new Vector(workspace, values, entries);
}

/** Visits the stored entries, column by column. `visit` must not allocate in the workspace. */
export function forEachEntry(
  { workspace: { f64, i32 } }: Session,
  { values, rowIndex, starts, rows, cols }: Columns,
  visit: (i: number, j: number, value: number) => void,
): void {
  for (let j = 0, e = 0; j < cols; j++) {
    const end = starts ? i32[(starts >>> 2) + j + 1] : e + rows;
    for (; e < end; e++) visit(starts ? i32[(rowIndex >>> 2) + e] : e - j * rows, j, f64[(values >>> 3) + e]);
  }
}

/** A copy of a matrix whose columns are its rows. */
export function transposeOf(session: Session, matrix: Columns): Columns {
  if (matrix instanceof DenseMatrix) return matrix.transpose();
  const { rows, cols, entries } = matrix;
  return loadVisited(session, { rows: cols, cols: rows }, entries, (visit) =>
    forEachEntry(session, matrix, (i, j, value) => visit(j, i, value)),
  );
}

export function loadAsDense(session: Session, source: MatrixSource): DenseMatrix {
  return source.sparse
    ? DenseMatrix.copyOf(session.workspace, loadSparse(session, source))
    : loadDense(session, source);
}
