import { columnDot } from "../coordinate/columns";
import { add, at, column, indexAt, put } from "../simd/memory";
import { dot } from "./reduce";

export function sampleProduct(
  out: usize,
  rowIndex: usize,
  starts: usize,
  cols: i32,
  left: usize,
  right: usize,
  rank: i32,
): void {
  for (let j = 0; j < cols; j++) {
    const factor = column(right, rank, j);
    for (let e = indexAt(starts, j), end = indexAt(starts, j + 1); e < end; e++)
      put(out, e, dot(column(left, rank, indexAt(rowIndex, e)), factor, rank));
  }
}

export function diagonalOf(out: usize, values: usize, rowIndex: usize, starts: usize, n: i32): void {
  for (let j = 0; j < n; j++) {
    put(out, j, starts ? 0 : at(column(values, n, j), j));
    if (!starts) continue;
    for (let e = indexAt(starts, j), end = indexAt(starts, j + 1); e < end; e++)
      if (indexAt(rowIndex, e) === j) put(out, j, at(values, e));
  }
}

export function gaussSeidel(
  x: usize,
  rhs: usize,
  diagonal: usize,
  shift: f64,
  values: usize,
  rowIndex: usize,
  starts: usize,
  n: i32,
): void {
  for (let k = 0; k < 2 * n; k++) {
    const j = k < n ? k : 2 * n - 1 - k;
    const residual = at(rhs, j) - columnDot(values, rowIndex, starts, n, j, x) - shift * at(x, j);
    add(x, j, residual / (at(diagonal, j) + shift));
  }
}
