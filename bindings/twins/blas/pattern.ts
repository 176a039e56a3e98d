// Kernels that follow the pattern of a stored matrix. Null `starts` means dense.

import type { Heap, Pointer } from "../../heap";
import { WeightedColumns } from "../coordinate/columns";
import { dot } from "./reduce";

/** out = the entries of left × right' at the places of a sparse matrix. Both factors are stored row by row. */
export function sampleProduct(
  this: Heap,
  out: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  cols: number,
  left: Pointer,
  right: Pointer,
  rank: number,
): void {
  const { f64, i32 } = this;
  for (let j = 0; j < cols; j++) {
    for (let e = i32[(starts >>> 2) + j], end = i32[(starts >>> 2) + j + 1]; e < end; e++)
      f64[(out >>> 3) + e] = dot.call(
        this,
        left + 8 * rank * i32[(rowIndex >>> 2) + e],
        right + 8 * rank * j,
        rank,
      );
  }
}

/** out = the diagonal of a square matrix. */
export function diagonalOf(
  this: Heap,
  out: Pointer,
  values: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  n: number,
): void {
  const { f64, i32 } = this;
  for (let j = 0; j < n; j++) {
    f64[(out >>> 3) + j] = starts ? 0 : f64[(values >>> 3) + j * n + j];
    if (!starts) continue;
    for (let e = i32[(starts >>> 2) + j], end = i32[(starts >>> 2) + j + 1]; e < end; e++)
      if (i32[(rowIndex >>> 2) + e] === j) f64[(out >>> 3) + j] = f64[(values >>> 3) + e];
  }
}

/** A Gauss-Seidel sweep forward and another back, on (K + shift × I)x = rhs, for a symmetric K with this diagonal. */
export function gaussSeidel(
  this: Heap,
  x: Pointer,
  rhs: Pointer,
  diagonal: Pointer,
  shift: number,
  values: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  n: number,
): void {
  const { f64 } = this;
  const K = new WeightedColumns(this, values, rowIndex, starts, n, 0);
  for (let k = 0; k < 2 * n; k++) {
    const j = k < n ? k : 2 * n - 1 - k;
    const residual = f64[(rhs >>> 3) + j] - K.dot(j, x) - shift * f64[(x >>> 3) + j];
    f64[(x >>> 3) + j] += residual / (f64[(diagonal >>> 3) + j] + shift);
  }
}
