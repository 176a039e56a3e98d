// A Cholesky factor L is packed by rows: row i holds i + 1 entries and starts at entry i (i + 1)/2.

import type { Heap, Pointer } from "../../heap";
import { dot } from "../blas/reduce";
import { axpy } from "../blas/vector";

function packedRow(factor: Pointer, i: number): number {
  return (factor >>> 3) + ((i * (i + 1)) >>> 1);
}

/** x = L⁻¹x */
export function forwardSolve(this: Heap, x: Pointer, factor: Pointer, n: number): void {
  const { f64 } = this;
  for (let i = 0; i < n; i++) {
    const line = packedRow(factor, i);
    f64[(x >>> 3) + i] = (f64[(x >>> 3) + i] - dot.call(this, 8 * line, x, i)) / f64[line + i];
  }
}

/** x = L⁻ᵀx */
export function backSolve(this: Heap, x: Pointer, factor: Pointer, n: number): void {
  const { f64 } = this;
  for (let i = n - 1; i >= 0; i--) {
    const line = packedRow(factor, i);
    f64[(x >>> 3) + i] /= f64[line + i];
    axpy.call(this, x, -f64[(x >>> 3) + i], 8 * line, i);
  }
}

/** Makes L the factor of LL' without row and column `index`, by Givens rotations. `rotations` is 2n of scratch. */
export function choleskyDelete(
  this: Heap,
  factor: Pointer,
  rotations: Pointer,
  n: number,
  index: number,
): void {
  const { f64 } = this;
  const cosines = rotations >>> 3;
  const sines = cosines + n;
  for (let i = index; i < n - 1; i++) {
    const source = packedRow(factor, i + 1);
    const target = packedRow(factor, i);
    f64.copyWithin(target, source, source + index);
    let carried = f64[source + index];
    for (let j = index; j < i; j++) {
      const entry = f64[source + j + 1];
      f64[target + j] = f64[cosines + j] * carried + f64[sines + j] * entry;
      carried = f64[cosines + j] * entry - f64[sines + j] * carried;
    }
    const last = f64[source + i + 1];
    const diagonal = Math.sqrt(carried * carried + last * last);
    f64[cosines + i] = carried / diagonal;
    f64[sines + i] = last / diagonal;
    f64[target + i] = diagonal;
  }
}

/** Copies what lies above the diagonal in columns `from` up to `to` to the matching rows. */
export function mirrorColumns(this: Heap, matrix: Pointer, stride: number, from: number, to: number): void {
  const { f64 } = this;
  const first = matrix >>> 3;
  for (let i = 0; i < to; i++) {
    for (let j = Math.max(from, i + 1); j < to; j++)
      f64[first + i * stride + j] = f64[first + j * stride + i];
  }
}

/** Moves the rows and columns in the increasing list `kept` to the top left corner. */
export function keepSubmatrix(
  this: Heap,
  matrix: Pointer,
  stride: number,
  kept: Pointer,
  count: number,
): void {
  const { f64, i32 } = this;
  const first = matrix >>> 3;
  for (let j = 0; j < count; j++) {
    const source = first + stride * i32[(kept >>> 2) + j];
    for (let i = 0; i < count; i++) f64[first + j * stride + i] = f64[source + i32[(kept >>> 2) + i]];
  }
}
