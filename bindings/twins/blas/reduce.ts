import type { Heap, Pointer } from "../../heap";

/** ⟨x, y⟩ */
export function dot(this: Heap, x: Pointer, y: Pointer, n: number): number {
  const { f64 } = this;
  let i = x >>> 3;
  let j = y >>> 3;
  const end = i + n;
  let s0 = 0;
  let s1 = 0;
  let s2 = 0;
  let s3 = 0;
  for (; i + 4 <= end; i += 4, j += 4) {
    s0 += f64[i] * f64[j];
    s1 += f64[i + 1] * f64[j + 1];
    s2 += f64[i + 2] * f64[j + 2];
    s3 += f64[i + 3] * f64[j + 3];
  }
  for (; i < end; i++, j++) s0 += f64[i] * f64[j];
  return s0 + s1 + (s2 + s3);
}

/** Σ x */
export function sum(this: Heap, x: Pointer, n: number): number {
  const { f64 } = this;
  let i = x >>> 3;
  const end = i + n;
  let total = 0;
  for (; i + 4 <= end; i += 4) total += f64[i] + f64[i + 1] + (f64[i + 2] + f64[i + 3]);
  for (; i < end; i++) total += f64[i];
  return total;
}

/** Σ |x| */
export function norm1(this: Heap, x: Pointer, n: number): number {
  const { f64 } = this;
  let i = x >>> 3;
  const end = i + n;
  let total = 0;
  for (; i + 4 <= end; i += 4) {
    total += Math.abs(f64[i]) + Math.abs(f64[i + 1]) + (Math.abs(f64[i + 2]) + Math.abs(f64[i + 3]));
  }
  for (; i < end; i++) total += Math.abs(f64[i]);
  return total;
}

/** max |x|, passing over any NaN. */
export function normInf(this: Heap, x: Pointer, n: number): number {
  const { f64 } = this;
  let largest = 0;
  for (let i = x >>> 3, end = i + n; i < end; i++) {
    const size = Math.abs(f64[i]);
    if (size > largest) largest = size;
  }
  return largest;
}

/** ⟨a − b, c − d⟩, without the cancellation of expanding it. */
export function dotDifferences(
  this: Heap,
  a: Pointer,
  b: Pointer,
  c: Pointer,
  d: Pointer,
  n: number,
): number {
  const { f64 } = this;
  let total = 0;
  for (let i = a >>> 3, j = b >>> 3, k = c >>> 3, l = d >>> 3, end = i + n; i < end; i++, j++, k++, l++) {
    total += (f64[i] - f64[j]) * (f64[k] - f64[l]);
  }
  return total;
}

export function countNonzero(this: Heap, x: Pointer, n: number): number {
  const { f64 } = this;
  let count = 0;
  for (let i = x >>> 3, end = i + n; i < end; i++) if (f64[i] !== 0) count++;
  return count;
}
