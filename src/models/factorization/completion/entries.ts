// Reading a completed matrix.

import {
  checkBoolean,
  checkInteger,
  checkList,
  integerFrom,
  MinimandError,
  readFields,
  wrongType,
} from "../../../core/checks";
import type { Matrix } from "../../../linalg/input/matrix-input";
import type { Completion } from "./complete-matrix";

function entryReader(fit: Completion): (i: number, j: number) => number {
  if (!fit?.singularValues || !fit.left || !fit.right)
    throw wrongType("fit", fit, "a result of completeMatrix");
  const { left, singularValues, right, rank } = fit;
  const { mean = 0, rowOffsets, colOffsets, lower = -Infinity, upper = Infinity } = fit;
  return (i, j) => {
    let total = mean + (rowOffsets?.[i] ?? 0) + (colOffsets?.[j] ?? 0);
    for (let k = 0; k < rank; k++)
      total += left.data[i * rank + k] * singularValues[k] * right.data[j * rank + k];
    return Math.min(Math.max(total, lower), upper);
  };
}

/** The entries of a completed matrix at these [row, col] places. */
export function completedEntries(
  fit: Completion,
  places: readonly (readonly [row: number, col: number])[],
): Float64Array {
  const entry = entryReader(fit);
  return Float64Array.from(checkList("places", places), (place, k) => {
    const pair = checkList(`places[${k}]`, place, { length: 2, because: "a place is [row, col]" });
    return entry(
      checkInteger(`places[${k}][0]`, pair[0], 0, fit.left.rows - 1),
      checkInteger(`places[${k}][1]`, pair[1], 0, fit.right.rows - 1),
    );
  });
}

/** The whole of a completed matrix. */
export function completedMatrix(fit: Completion): Matrix {
  const entry = entryReader(fit);
  const [rows, cols] = [fit.left.rows, fit.right.rows];
  if (rows * cols > 2 ** 29)
    throw new MinimandError(
      "out-of-memory",
      `the whole matrix needs ${8 * rows * cols} bytes; ask completedEntries or topEntries for a part`,
    );
  const data = new Float64Array(rows * cols).map((_, k) => entry(Math.floor(k / cols), k % cols));
  return { rows, cols, data };
}

export interface TopEntriesOptions {
  /** Default 10. */
  count?: number;
  /** Default false, as for recommending what a user has not rated. */
  includeObserved?: boolean;
}

/** The columns with the largest entries in a row of a completed matrix, largest first. */
export function topEntries(
  fit: Completion,
  row: number,
  options?: TopEntriesOptions,
): { cols: Int32Array; values: Float64Array } {
  const entry = entryReader(fit);
  const { count = 10, includeObserved = false } = readFields("topEntries", options, {
    count: integerFrom(1),
    includeObserved: checkBoolean,
  });
  checkInteger("row", row, 0, fit.left.rows - 1);
  const { indptr, indices } = fit.observed;
  const skipped = new Set(includeObserved ? [] : indices.subarray(indptr[row], indptr[row + 1]));
  // Entries that a bound makes equal are still ranked by the model.
  const unbounded = entryReader({ ...fit, lower: undefined, upper: undefined });
  const scores = Array.from({ length: fit.right.rows }, (_, j) => unbounded(row, j));
  const cols = [...scores.keys()]
    .filter((j) => !skipped.has(j))
    .sort((a, b) => scores[b] - scores[a])
    .slice(0, count);
  return { cols: Int32Array.from(cols), values: Float64Array.from(cols, (j) => entry(row, j)) };
}
