import { gemmPacked } from "../blas/gemm";
import { dot } from "../blas/reduce";
import { axpy, copy, fill } from "../blas/vector";
import { add, at, column, indexAt, offset, pair, put, putPair } from "../simd/memory";
import { backSolve, forwardSolve } from "./triangular";

const BATCH = 64;

export function wideProduct(
  out: usize,
  wide: usize,
  width: i32,
  values: usize,
  rowIndex: usize,
  starts: usize,
  cols: i32,
): void {
  for (let j = 0; j < cols; j++) {
    const target = column(out, width, j);
    fill(target, 0, width);
    for (let e = indexAt(starts, j), end = indexAt(starts, j + 1); e < end; e++)
      axpy(target, at(values, e), column(wide, width, indexAt(rowIndex, e)), width);
  }
}

export function factorMisfit(
  gradient: usize,
  x: usize,
  design: usize,
  shifts: usize,
  width: i32,
  values: usize,
  rowIndex: usize,
  starts: usize,
  cols: i32,
): f64 {
  let total: f64 = 0;
  for (let j = 0; j < cols; j++) {
    const own = column(x, width, j);
    const slope = column(gradient, width, j);
    if (gradient) fill(slope, 0, width);
    for (let e = indexAt(starts, j), end = indexAt(starts, j + 1); e < end; e++) {
      const i = indexAt(rowIndex, e);
      const other = column(design, width, i);
      const miss = dot(own, other, width) + at(shifts, i) - at(values, e);
      total += miss * miss;
      if (gradient) axpy(slope, miss, other, width);
    }
  }
  return total / 2;
}

export function ridgeColumns(
  out: usize,
  scratch: usize,
  design: usize,
  shifts: usize,
  ridges: usize,
  width: i32,
  values: usize,
  rowIndex: usize,
  starts: usize,
  cols: i32,
): void {
  // The targets count as one more line of the design, so one product gives both the Gram matrix and the right side.
  const lines = width + 1;
  const gram = column(scratch, BATCH, (lines + 3) & ~3);
  const right = offset(gram, (width * lines) >> 1);
  for (let j = 0; j < cols; j++) {
    fill(gram, 0, lines * lines);
    const end = indexAt(starts, j + 1);
    for (let first = indexAt(starts, j); first < end; first += BATCH) {
      const count = min(BATCH, end - first);
      for (let e = 0; e < count; e++) {
        const i = indexAt(rowIndex, first + e);
        const other = column(design, width, i);
        const packed = column(scratch, 4, e);
        for (let k = 0; k < width; k += 2) putPair(packed, (k & ~3) * count + (k & 3), pair(other, k));
        put(packed, (width & ~3) * count + (width & 3), at(values, first + e) - at(shifts, i));
      }
      for (let k = 0; k < lines; k += 4) {
        const top = min(k + 4, lines);
        gemmPacked(column(gram, lines, k), lines, 1, scratch, column(scratch, count, k), top, top - k, count);
      }
    }
    for (let k = 1; k < lines; k++) copy(offset(gram, (k * (k + 1)) >> 1), column(gram, lines, k), k + 1);
    for (let k = 0; k < width; k++) {
      const line = offset(gram, (k * (k + 1)) >> 1);
      add(line, k, at(ridges, k));
      forwardSolve(line, gram, k);
      put(line, k, sqrt(max(at(line, k) - dot(line, line, k), 1e-14 * at(line, k))));
    }
    forwardSolve(right, gram, width);
    backSolve(right, gram, width);
    memory.copy(column(out, width, j), right, (<usize>width) << 3);
  }
}

export function keepRowMaxima(values: usize, rows: i32, cols: i32): void {
  for (let i = 0; i < rows; i++) {
    const row = offset(values, i);
    let best = 0;
    let largest = at(row, 0);
    for (let j = 0; j < cols; j++) {
      const entry = at(column(row, rows, j), 0);
      put(column(row, rows, j), 0, 0);
      if (entry > largest) {
        best = j;
        largest = entry;
      }
    }
    put(column(row, rows, best), 0, largest);
  }
}
