// The sparse columns of the unit lower triangular L in LDL'. Each holds its entries below the diagonal, by rising row.

import type { Heap, Pointer } from "../../heap";
import { dot } from "../blas/reduce";
import { sparseAxpy, sparseDot } from "../blas/sparse";
import { axpy } from "../blas/vector";

/**
 * Turns the first `count` columns of a symmetric matrix, stored with zeros where L fills in, into those of L, and its diagonal
 * into D. A pivot on the wrong side of its signed floor is reflected in it, to ten times the distance; returns how many were. `work` is
 * scratch for a whole column, and `lists` for 3 × count indices.
 */
export function eliminateColumns(
  this: Heap,
  values: Pointer,
  pivots: Pointer,
  work: Pointer,
  lists: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  floors: Pointer,
  count: number,
): number {
  const { f64, i32 } = this;
  const [v, d, w, r, s] = [values >>> 3, pivots >>> 3, work >>> 3, rowIndex >>> 2, starts >>> 2];
  // Each finished column waits in the list of the next row where it has an entry.
  const heads = lists >>> 2;
  const [next, cursor] = [heads + count, heads + 2 * count];
  const enlist = (k: number, place: number): void => {
    const row = i32[r + place];
    if (row >= count) return;
    i32[next + k] = i32[heads + row];
    i32[cursor + k] = place;
    i32[heads + row] = k;
  };
  let repairs = 0;
  i32.fill(-1, heads, next);
  for (let j = 0; j < count; j++) {
    const start = i32[s + j];
    const end = i32[s + j + 1];
    for (let e = start; e < end; e++) f64[w + i32[r + e]] = f64[v + e];
    let pivot = f64[d + j];
    for (let k = i32[heads + j]; k >= 0; ) {
      const following = i32[next + k];
      const place = i32[cursor + k];
      const last = i32[s + k + 1];
      const factor = f64[v + place] * f64[d + k];
      pivot -= factor * f64[v + place];
      for (let e = place + 1; e < last; e++) f64[w + i32[r + e]] -= factor * f64[v + e];
      if (place + 1 < last) enlist(k, place + 1);
      k = following;
    }
    const floor = f64[(floors >>> 3) + j];
    if (!(pivot / floor >= 1)) {
      pivot = floor - 10 * (pivot - floor);
      repairs++;
    }
    f64[d + j] = pivot;
    for (let e = start; e < end; e++) f64[v + e] = f64[w + i32[r + e]] / pivot;
    if (start < end) enlist(j, start);
  }
  return repairs;
}

/** Takes pivot × ll' from the lower triangle of a dense corner, for each picked column l. The corner starts at row `first`. */
export function subtractOuterProducts(
  this: Heap,
  corner: Pointer,
  side: number,
  first: number,
  values: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  pivots: Pointer,
  picks: Pointer,
  count: number,
): void {
  const { f64, i32 } = this;
  const [v, r, s] = [values >>> 3, rowIndex >>> 2, starts >>> 2];
  for (let pick = 0; pick < count; pick++) {
    const k = i32[(picks >>> 2) + pick];
    const end = i32[s + k + 1];
    for (let place = end - 1; place >= i32[s + k] && i32[r + place] >= first; place--) {
      const target = (corner >>> 3) + side * (i32[r + place] - first) - first;
      const factor = -f64[v + place] * f64[(pivots >>> 3) + k];
      for (let e = place; e < end; e++) f64[target + i32[r + e]] += factor * f64[v + e];
    }
  }
}

/** Whether a column's rows are consecutive, and so can be treated as dense. */
function isLongRun(i32: Int32Array, start: number, length: number): boolean {
  return length >= 8 && i32[start + length - 1] - i32[start] === length - 1;
}

/** x = L⁻¹x, where L is the identity past its first `count` columns. */
export function sparseForwardSolve(
  this: Heap,
  x: Pointer,
  values: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  count: number,
): void {
  const { f64, i32 } = this;
  for (let j = 0; j < count; j++) {
    const start = i32[(starts >>> 2) + j];
    const length = i32[(starts >>> 2) + j + 1] - start;
    const first = (rowIndex >>> 2) + start;
    if (isLongRun(i32, first, length))
      axpy.call(this, x + 8 * i32[first], -f64[(x >>> 3) + j], values + 8 * start, length);
    else sparseAxpy.call(this, x, -f64[(x >>> 3) + j], values, rowIndex, starts, j);
  }
}

/** x = L⁻ᵀx, for the same L. */
export function sparseBackSolve(
  this: Heap,
  x: Pointer,
  values: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  count: number,
): void {
  const { f64, i32 } = this;
  for (let j = count - 1; j >= 0; j--) {
    const start = i32[(starts >>> 2) + j];
    const length = i32[(starts >>> 2) + j + 1] - start;
    const first = (rowIndex >>> 2) + start;
    f64[(x >>> 3) + j] -= isLongRun(i32, first, length)
      ? dot.call(this, values + 8 * start, x + 8 * i32[first], length)
      : sparseDot(this, values, rowIndex, starts, j, x);
  }
}
