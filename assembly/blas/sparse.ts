import { add, at, indexAt, picked, put, putIndex } from "../simd/memory";
import { fill } from "./vector";

const BATCH = 32;

/**
 * Call before using the k-th of `count` picked columns. Short columns that lie far apart would each wait for memory in turn, and WASM
 * has no prefetch, so the first of a batch reads a little of them all. A load may trap, which keeps it from being optimized away.
 * For an empty column it reads the entry after, which lies in the workspace too.
 */
export function fetchAhead(
  values: usize,
  rowIndex: usize,
  starts: usize,
  picks: usize,
  k: i32,
  count: i32,
): void {
  if (k % BATCH !== 0 || !starts || !picks) return;
  const end = min(k + BATCH, count);
  // The processor sees to columns that lie close.
  if (abs(indexAt(picks, end - 1) - indexAt(picks, k)) < 2 * BATCH) return;
  for (; k < end; k++) {
    const first = indexAt(starts, indexAt(picks, k));
    const last = max(indexAt(starts, indexAt(picks, k) + 1) - 1, first);
    at(values, first);
    at(values, min(first + 8, last));
    at(values, min(first + 16, last));
    at(values, last);
    indexAt(rowIndex, first);
    indexAt(rowIndex, last);
  }
}

export function sparseDot(values: usize, rowIndex: usize, starts: usize, j: i32, y: usize): f64 {
  const end = indexAt(starts, j + 1);
  let even: f64 = 0;
  let odd: f64 = 0;
  let e = indexAt(starts, j);
  for (; e + 2 <= end; e += 2) {
    even += at(values, e) * at(y, indexAt(rowIndex, e));
    odd += at(values, e + 1) * at(y, indexAt(rowIndex, e + 1));
  }
  if (e < end) even += at(values, e) * at(y, indexAt(rowIndex, e));
  return even + odd;
}

export function sparseAxpy(y: usize, a: f64, values: usize, rowIndex: usize, starts: usize, j: i32): void {
  const end = indexAt(starts, j + 1);
  for (let e = indexAt(starts, j); e < end; e++) add(y, indexAt(rowIndex, e), a * at(values, e));
}

export function sparseProduct(
  out: usize,
  values: usize,
  rowIndex: usize,
  starts: usize,
  rows: i32,
  picks: usize,
  count: i32,
  x: usize,
): void {
  fill(out, 0, rows);
  for (let k = 0; k < count; k++) {
    fetchAhead(values, rowIndex, starts, picks, k, count);
    if (at(x, k) !== 0) sparseAxpy(out, at(x, k), values, rowIndex, starts, picked(picks, k));
  }
}

export function sparseProductTransposed(
  out: usize,
  values: usize,
  rowIndex: usize,
  starts: usize,
  picks: usize,
  count: i32,
  y: usize,
): void {
  for (let k = 0; k < count; k++) {
    fetchAhead(values, rowIndex, starts, picks, k, count);
    put(out, k, sparseDot(values, rowIndex, starts, picked(picks, k), y));
  }
}

export function sumRepeatedEntries(
  values: usize,
  rowIndex: usize,
  starts: usize,
  rows: i32,
  cols: i32,
  seen: usize,
): void {
  for (let i = 0; i < rows; i++) putIndex(seen, i, -1);
  let kept = 0;
  let e = 0;
  for (let j = 0; j < cols; j++) {
    const first = kept;
    for (const end = indexAt(starts, j + 1); e < end; e++) {
      const i = indexAt(rowIndex, e);
      if (indexAt(seen, i) >= first) {
        add(values, indexAt(seen, i), at(values, e));
      } else {
        putIndex(seen, i, kept);
        putIndex(rowIndex, kept, i);
        put(values, kept++, at(values, e));
      }
    }
    putIndex(starts, j + 1, kept);
  }
}
