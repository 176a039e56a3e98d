import { at, column, indexAt, offset, put } from "./memory";
import { dot } from "./reduce";
import { axpy } from "./vector";

function packedRow(factor: usize, i: i32): usize {
  return factor + ((<usize>i * <usize>(i + 1)) << 2);
}

export function forwardSolve(x: usize, factor: usize, n: i32): void {
  for (let i = 0; i < n; i++) {
    const line = packedRow(factor, i);
    put(x, i, (at(x, i) - dot(line, x, i)) / at(line, i));
  }
}

export function backSolve(x: usize, factor: usize, n: i32): void {
  for (let i = n - 1; i >= 0; i--) {
    const line = packedRow(factor, i);
    const value = at(x, i) / at(line, i);
    put(x, i, value);
    axpy(x, -value, line, i);
  }
}

export function choleskyDelete(factor: usize, rotations: usize, n: i32, index: i32): void {
  const cosines = rotations;
  const sines = offset(rotations, n);
  for (let i = index; i < n - 1; i++) {
    const source = packedRow(factor, i + 1);
    const target = packedRow(factor, i);
    memory.copy(target, source, (<usize>index) << 3);
    let carried = at(source, index);
    for (let j = index; j < i; j++) {
      const entry = at(source, j + 1);
      put(target, j, at(cosines, j) * carried + at(sines, j) * entry);
      carried = at(cosines, j) * entry - at(sines, j) * carried;
    }
    const last = at(source, i + 1);
    const diagonal = sqrt(carried * carried + last * last);
    put(cosines, i, carried / diagonal);
    put(sines, i, last / diagonal);
    put(target, i, diagonal);
  }
}

export function mirrorColumns(matrix: usize, stride: i32, from: i32, to: i32): void {
  for (let i = 0; i < to; i++) {
    const target = column(matrix, stride, i);
    for (let j = max(from, i + 1); j < to; j++) put(target, j, at(column(matrix, stride, j), i));
  }
}

export function keepSubmatrix(matrix: usize, stride: i32, kept: usize, count: i32): void {
  for (let j = 0; j < count; j++) {
    const source = column(matrix, stride, indexAt(kept, j));
    const target = column(matrix, stride, j);
    for (let i = 0; i < count; i++) put(target, i, at(source, indexAt(kept, i)));
  }
}
