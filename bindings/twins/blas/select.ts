import type { Heap, Pointer } from "../../heap";
import { picked } from "../shared";

/** The k-th largest entry, for k from 1 to n, by Hoare's selection. Reorders x. */
export function kthLargest(this: Heap, x: Pointer, n: number, k: number): number {
  const { f64 } = this;
  let left = x >>> 3;
  let right = left + n - 1;
  const wanted = left + k - 1;
  while (left < right) {
    const pivot = f64[wanted];
    let i = left;
    let j = right;
    do {
      while (f64[i] > pivot) i++;
      while (pivot > f64[j]) j--;
      if (i <= j) {
        const held = f64[i];
        f64[i++] = f64[j];
        f64[j--] = held;
      }
    } while (i <= j);
    if (j < wanted) left = i;
    if (wanted < i) right = j;
  }
  return f64[wanted];
}

/** Lists the picked j with x[j] ≥ threshold, in the order of `picks`, and returns how many there are. */
export function listAtLeast(
  this: Heap,
  out: Pointer,
  x: Pointer,
  threshold: number,
  picks: Pointer,
  count: number,
): number {
  const { f64, i32 } = this;
  let listed = 0;
  for (let k = 0; k < count; k++) {
    const j = picked(this, picks, k);
    if (f64[(x >>> 3) + j] >= threshold) i32[(out >>> 2) + listed++] = j;
  }
  return listed;
}

/** `gather` for an array of indices. */
export function gatherIndices(this: Heap, out: Pointer, x: Pointer, indices: Pointer, count: number): void {
  const { i32 } = this;
  for (let k = 0; k < count; k++) i32[(out >>> 2) + k] = i32[(x >>> 2) + i32[(indices >>> 2) + k]];
}

/**
 * Adds `drift` to the bound on how stale each score is. Lists the stale scores that may have reached 0, clears
 * their bounds, and returns how many there are.
 */
export function listUncertain(
  this: Heap,
  out: Pointer,
  drifts: Pointer,
  scores: Pointer,
  drift: number,
  n: number,
): number {
  const { f64, i32 } = this;
  let listed = 0;
  for (let j = 0; j < n; j++) {
    const total = f64[(drifts >>> 3) + j] + drift;
    const safe = f64[(scores >>> 3) + j] < -total;
    f64[(drifts >>> 3) + j] = safe ? total : 0;
    if (!safe && total !== 0) i32[(out >>> 2) + listed++] = j;
  }
  return listed;
}
