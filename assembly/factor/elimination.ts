import { dot } from "../blas/reduce";
import { sparseAxpy, sparseDot } from "../blas/sparse";
import { axpy } from "../blas/vector";
import { add, at, column, indexAt, offset, put, putIndex } from "../simd/memory";

export function eliminateColumns(
  values: usize,
  pivots: usize,
  work: usize,
  lists: usize,
  rowIndex: usize,
  starts: usize,
  floors: usize,
  count: i32,
): i32 {
  const next = lists + ((<usize>count) << 2);
  const cursor = next + ((<usize>count) << 2);
  let repairs = 0;
  for (let j = 0; j < count; j++) putIndex(lists, j, -1);
  for (let j = 0; j < count; j++) {
    const start = indexAt(starts, j);
    const end = indexAt(starts, j + 1);
    for (let e = start; e < end; e++) put(work, indexAt(rowIndex, e), at(values, e));
    let pivot = at(pivots, j);
    for (let k = indexAt(lists, j); k >= 0; ) {
      const following = indexAt(next, k);
      const place = indexAt(cursor, k);
      const last = indexAt(starts, k + 1);
      const factor = at(values, place) * at(pivots, k);
      pivot -= factor * at(values, place);
      for (let e = place + 1; e < last; e++) add(work, indexAt(rowIndex, e), -factor * at(values, e));
      if (place + 1 < last) enlist(lists, count, k, place + 1, indexAt(rowIndex, place + 1));
      k = following;
    }
    if (!(pivot / at(floors, j) >= 1)) {
      pivot = at(floors, j) - 10 * (pivot - at(floors, j));
      repairs++;
    }
    put(pivots, j, pivot);
    for (let e = start; e < end; e++) put(values, e, at(work, indexAt(rowIndex, e)) / pivot);
    if (start < end) enlist(lists, count, j, start, indexAt(rowIndex, start));
  }
  return repairs;
}

function enlist(lists: usize, count: i32, k: i32, place: i32, row: i32): void {
  if (row >= count) return;
  putIndex(lists, count + k, indexAt(lists, row));
  putIndex(lists, 2 * count + k, place);
  putIndex(lists, row, k);
}

export function subtractOuterProducts(
  corner: usize,
  side: i32,
  first: i32,
  values: usize,
  rowIndex: usize,
  starts: usize,
  pivots: usize,
  picks: usize,
  count: i32,
): void {
  for (let pick = 0; pick < count; pick++) {
    const k = indexAt(picks, pick);
    const end = indexAt(starts, k + 1);
    for (let place = end - 1; place >= indexAt(starts, k) && indexAt(rowIndex, place) >= first; place--) {
      const target = column(corner, side, indexAt(rowIndex, place) - first);
      const factor = -at(values, place) * at(pivots, k);
      for (let e = place; e < end; e++) add(target, indexAt(rowIndex, e) - first, factor * at(values, e));
    }
  }
}

function isLongRun(rowIndex: usize, start: i32, length: i32): bool {
  return length >= 8 && indexAt(rowIndex, start + length - 1) - indexAt(rowIndex, start) === length - 1;
}

export function sparseForwardSolve(
  x: usize,
  values: usize,
  rowIndex: usize,
  starts: usize,
  count: i32,
): void {
  for (let j = 0; j < count; j++) {
    const start = indexAt(starts, j);
    const length = indexAt(starts, j + 1) - start;
    if (isLongRun(rowIndex, start, length))
      axpy(offset(x, indexAt(rowIndex, start)), -at(x, j), offset(values, start), length);
    else sparseAxpy(x, -at(x, j), values, rowIndex, starts, j);
  }
}

export function sparseBackSolve(x: usize, values: usize, rowIndex: usize, starts: usize, count: i32): void {
  for (let j = count - 1; j >= 0; j--) {
    const start = indexAt(starts, j);
    const length = indexAt(starts, j + 1) - start;
    const known = isLongRun(rowIndex, start, length)
      ? dot(offset(values, start), offset(x, indexAt(rowIndex, start)), length)
      : sparseDot(values, rowIndex, starts, j, x);
    add(x, j, -known);
  }
}
