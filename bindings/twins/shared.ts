import type { Heap, Pointer } from "../heap";

/** The key of the atom 0 in an active set. */
export const ORIGIN = 0x7fffffff;

/** The k-th chosen column; a null list chooses every column in order. */
export function picked(heap: Heap, picks: Pointer, k: number): number {
  return picks ? heap.i32[(picks >>> 2) + k] : k;
}

/** A null pointer stands for unit weights. */
export function weightAt(f64: Float64Array, weights: Pointer, i: number): number {
  return weights ? f64[(weights >>> 3) + i] : 1;
}

export function clamp(x: number, lower: number, upper: number): number {
  if (x < lower) return lower;
  if (x > upper) return upper;
  return x;
}

export function shrink(x: number, threshold: number): number {
  return x - clamp(x, -threshold, threshold);
}
