// A sparse matrix is stored by columns: column j holds `values` and `rowIndex` from starts[j] up to
// starts[j + 1], in any order. `picks` chooses columns as it does for a dense matrix.

import type { Heap, Pointer } from "../../heap";
import { picked } from "../shared";
import { fill } from "./vector";

/** ⟨column j, y⟩ */
export function sparseDot(
  { f64, i32 }: Heap,
  values: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  j: number,
  y: Pointer,
): number {
  const v = values >>> 3;
  const r = rowIndex >>> 2;
  const ys = y >>> 3;
  let total = 0;
  for (let e = i32[(starts >>> 2) + j], end = i32[(starts >>> 2) + j + 1]; e < end; e++) {
    total += f64[v + e] * f64[ys + i32[r + e]];
  }
  return total;
}

/** y += a × column j */
export function sparseAxpy(
  this: Heap,
  y: Pointer,
  a: number,
  values: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  j: number,
): void {
  const { f64, i32 } = this;
  const v = values >>> 3;
  const r = rowIndex >>> 2;
  const ys = y >>> 3;
  for (let e = i32[(starts >>> 2) + j], end = i32[(starts >>> 2) + j + 1]; e < end; e++) {
    f64[ys + i32[r + e]] += a * f64[v + e];
  }
}

/** out = A x. Columns whose entry of x is zero cost nothing. */
export function sparseProduct(
  this: Heap,
  out: Pointer,
  values: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  rows: number,
  picks: Pointer,
  count: number,
  x: Pointer,
): void {
  fill.call(this, out, 0, rows);
  for (let k = 0; k < count; k++) {
    const factor = this.f64[(x >>> 3) + k];
    if (factor !== 0) sparseAxpy.call(this, out, factor, values, rowIndex, starts, picked(this, picks, k));
  }
}

/** out = A'y */
export function sparseProductTransposed(
  this: Heap,
  out: Pointer,
  values: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  picks: Pointer,
  count: number,
  y: Pointer,
): void {
  for (let k = 0; k < count; k++) {
    this.f64[(out >>> 3) + k] = sparseDot(this, values, rowIndex, starts, picked(this, picks, k), y);
  }
}

/** Merges entries that share a row and column, in place. `seen` is scratch for `rows` indices. */
export function sumRepeatedEntries(
  this: Heap,
  values: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  rows: number,
  cols: number,
  seen: Pointer,
): void {
  const { f64, i32 } = this;
  const v = values >>> 3;
  const r = rowIndex >>> 2;
  const place = seen >>> 2;
  i32.fill(-1, place, place + rows);
  let kept = 0;
  let e = 0;
  for (let j = 0; j < cols; j++) {
    const first = kept;
    for (const end = i32[(starts >>> 2) + j + 1]; e < end; e++) {
      const i = i32[r + e];
      if (i32[place + i] >= first) {
        f64[v + i32[place + i]] += f64[v + e];
      } else {
        i32[place + i] = kept;
        i32[r + kept] = i;
        f64[v + kept++] = f64[v + e];
      }
    }
    i32[(starts >>> 2) + j + 1] = kept;
  }
}
