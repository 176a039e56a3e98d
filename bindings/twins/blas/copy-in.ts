import type { Heap, Pointer } from "../../heap";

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
 *
 * `moments`, unless null, holds three entries for each column, in three runs: an origin, which is subtracted from
 * what is copied, and a sum and a sum of squares, which what is copied is added to.
 */
export function copyInRows(
  this: Heap,
  out: Pointer,
  stride: number,
  block: Pointer,
  rows: number,
  cols: number,
  moments: Pointer,
): number {
  const { f64 } = this;
  let total = 0;
  for (let j = 0; j < cols; j++) {
    const target = (out >>> 3) + j * stride;
    const origin = moments ? f64[(moments >>> 3) + j] : 0;
    let sum = 0;
    let squares = 0;
    for (let i = 0, source = (block >>> 3) + j; i < rows; i++, source += cols) {
      const deviation = f64[source] - origin;
      f64[target + i] = deviation;
      sum += deviation;
      squares += deviation * deviation;
    }
    total += squares;
    if (!moments) continue;
    f64[(moments >>> 3) + cols + j] += sum;
    f64[(moments >>> 3) + 2 * cols + j] += squares;
  }
  return total < Infinity ? -1 : firstNonFinite.call(this, block, rows * cols);
}
