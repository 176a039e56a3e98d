import type { Heap, Pointer } from "../heap";

/** The index of the first NaN or infinity, or −1. */
export function firstNonFinite(this: Heap, x: Pointer, n: number): number {
  const { f64 } = this;
  const first = x >>> 3;
  for (let i = 0; i < n; i++) if (!Number.isFinite(f64[first + i])) return i;
  return -1;
}

/**
 * Copies a row-major block into columns that start `stride` entries apart. Returns the index in the block
 * of its first NaN or infinity, or −1.
 */
export function copyInRows(
  this: Heap,
  out: Pointer,
  stride: number,
  block: Pointer,
  rows: number,
  cols: number,
): number {
  const { f64 } = this;
  for (let j = 0; j < cols; j++) {
    const target = (out >>> 3) + j * stride;
    for (let i = 0, source = (block >>> 3) + j; i < rows; i++, source += cols) f64[target + i] = f64[source];
  }
  return firstNonFinite.call(this, block, rows * cols);
}
