// A symmetric band matrix, and its factor L, hold width + 1 values for each row i: entry (i, i − d) at place d.

import type { Heap, Pointer } from "../heap";

/** Factors in place. Returns the first row whose pivot is not positive, or −1. */
export function bandedCholesky(this: Heap, bands: Pointer, width: number, n: number): number {
  const { f64 } = this;
  for (let i = 0; i < n; i++) {
    const line = (bands >>> 3) + i * (width + 1);
    const reach = Math.min(width, i);
    for (let d = reach; d >= 0; d--) {
      const other = line - d * (width + 1);
      let value = f64[line + d];
      for (let e = d + 1; e <= reach; e++) value -= f64[line + e] * f64[other + e - d];
      if (d === 0 && !(value > 0)) return i;
      f64[line + d] = d === 0 ? Math.sqrt(value) : value / f64[other];
    }
  }
  return -1;
}

/** x = (LL')⁻¹x */
export function bandedSolve(this: Heap, x: Pointer, bands: Pointer, width: number, n: number): void {
  const { f64 } = this;
  const xs = x >>> 3;
  for (let i = 0, line = bands >>> 3; i < n; i++, line += width + 1) {
    let value = f64[xs + i];
    for (let d = Math.min(width, i); d > 0; d--) value -= f64[line + d] * f64[xs + i - d];
    f64[xs + i] = value / f64[line];
  }
  for (let i = n - 1; i >= 0; i--) {
    const line = (bands >>> 3) + i * (width + 1);
    f64[xs + i] /= f64[line];
    for (let d = Math.min(width, i); d > 0; d--) f64[xs + i - d] -= f64[line + d] * f64[xs + i];
  }
}
