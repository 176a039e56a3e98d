// The observed entries of a matrix with holes.

import { checkMagnitude, emptyInput, notFinite } from "../../../core/checks";
import type { Session } from "../../../core/runtime";
import { entriesIn, forEachEntry, loadMatrix, loadVisited } from "../../../linalg/input/load";
import {
  checkDenseSize,
  type MatrixInput,
  readMatrixSource,
  type SparseSource,
} from "../../../linalg/input/matrix-input";
import type { CscMatrix } from "../../../linalg/sparse/csc-matrix";

export type ObservedInput = MatrixInput | readonly (readonly (number | null | undefined)[])[];

function withoutHoles(observed: ObservedInput): SparseSource {
  const source = readMatrixSource("observed", observed);
  if (source.sparse) return source;
  const { name, rows, cols } = checkDenseSize(source);
  const row = new Float64Array(cols);
  const forEach: SparseSource["forEach"] = (visit) => {
    for (let i = 0; i < rows; i++) {
      source.readRows(row, i, 1);
      for (let j = 0; j < cols; j++) {
        if (Number.isFinite(row[j])) visit(i, j, row[j]);
        else if (!Number.isNaN(source.entry(i, j) ?? NaN))
          throw notFinite(`${name}[${i}][${j}]`, source.entry(i, j));
      }
    }
  };
  let entries = 0;
  forEach(() => entries++);
  return { name, rows, cols, sparse: true, entries, forEach };
}

export function readObserved(observed: ObservedInput): SparseSource {
  const source = withoutHoles(observed);
  if (source.entries === 0) throw emptyInput("observed has no entries, only holes");
  return source;
}

/** An entry that is observed more than once is averaged. */
export function loadObserved(session: Session, source: SparseSource): CscMatrix {
  const M = loadMatrix(session, source) as CscMatrix;
  const values = checkMagnitude("observed", entriesIn(session, M), 1e60);
  if (M.entries === source.entries) return M;
  let [repeated, first] = [0, ""];
  session.workspace.withScratch(() => {
    const counts = loadVisited(session, source, source.entries, (visit) =>
      source.forEach((i, j) => void visit(i, j, 1)),
    );
    values.quotient(values, entriesIn(session, counts));
    forEachEntry(session, counts, (i, j, count) => {
      if (count > 1 && repeated++ === 0) first = `observed[${i}][${j}]`;
    });
  });
  session.warn(
    `${first}${repeated > 1 ? ` and ${repeated - 1} more entries are` : " is"} observed more than once. The mean of each is used.`,
  );
  return M;
}

/** A copy of the entries that `keeps` accepts. It is asked twice about each, in the same order. */
export function selectEntries(
  session: Session,
  M: CscMatrix,
  entries: number,
  keeps: (e: number) => boolean,
): CscMatrix {
  return loadVisited(session, M, entries, (visit) => {
    let e = 0;
    forEachEntry(session, M, (i, j, value) => keeps(e++) && visit(i, j, value));
  });
}

/** The columns observed in each row, as in a CSR matrix. */
export function patternOf(session: Session, M: CscMatrix): { indptr: Int32Array; indices: Int32Array } {
  const [indptr, indices] = [new Int32Array(M.rows + 2), new Int32Array(M.entries)];
  forEachEntry(session, M, (i) => indptr[i + 2]++);
  for (let i = 2; i <= M.rows; i++) indptr[i + 1] += indptr[i];
  forEachEntry(session, M, (i, j) => {
    indices[indptr[i + 1]++] = j;
  });
  return { indptr: indptr.slice(0, -1), indices };
}
