import { dot } from "../blas/reduce";
import { addFour } from "../simd/fours";
import { laneSum, plusProduct } from "../simd/lanes";
import { add, at, column, indexAt, offset, put } from "../simd/memory";

function packedRow(factor: usize, i: i32): usize {
  return factor + ((<usize>i * <usize>(i + 1)) << 2);
}

/** Solves for entry i, whose products with the entries before `from` sum to `known`. */
function substitute(x: usize, line: usize, i: i32, from: i32, known: f64): void {
  for (let j = from; j < i; j++) known += at(line, j) * at(x, j);
  put(x, i, (at(x, i) - known) / at(line, i));
}

export function forwardSolve(x: usize, factor: usize, n: i32): void {
  let i = 0;
  // Four rows share each load of x.
  for (; i + 4 <= n; i += 4) {
    const a0 = packedRow(factor, i);
    const a1 = packedRow(factor, i + 1);
    const a2 = packedRow(factor, i + 2);
    const a3 = packedRow(factor, i + 3);
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let b: usize = 0, end = (<usize>i) << 3; b < end; b += 16) {
      const xs = v128.load(x + b);
      s0 = plusProduct(s0, xs, v128.load(a0 + b));
      s1 = plusProduct(s1, xs, v128.load(a1 + b));
      s2 = plusProduct(s2, xs, v128.load(a2 + b));
      s3 = plusProduct(s3, xs, v128.load(a3 + b));
    }
    substitute(x, a0, i, i, laneSum(s0));
    substitute(x, a1, i + 1, i, laneSum(s1));
    substitute(x, a2, i + 2, i, laneSum(s2));
    substitute(x, a3, i + 3, i, laneSum(s3));
  }
  for (; i < n; i++) substitute(x, packedRow(factor, i), i, i, dot(packedRow(factor, i), x, i));
}

/** Solves for entry i and takes it out of the entries from `from` up to it. Returns its negative. */
function eliminate(x: usize, line: usize, i: i32, from: i32): f64 {
  const value = at(x, i) / at(line, i);
  put(x, i, value);
  for (let j = from; j < i; j++) add(x, j, -value * at(line, j));
  return -value;
}

export function backSolve(x: usize, factor: usize, n: i32): void {
  for (; n >= 4; n -= 4) {
    const i = n - 4;
    const a0 = packedRow(factor, i);
    const a1 = packedRow(factor, i + 1);
    const a2 = packedRow(factor, i + 2);
    const a3 = packedRow(factor, i + 3);
    const x3 = eliminate(x, a3, i + 3, i);
    const x2 = eliminate(x, a2, i + 2, i);
    const x1 = eliminate(x, a1, i + 1, i);
    const x0 = eliminate(x, a0, i, i);
    addFour(x, i, x0, a0, x1, a1, x2, a2, x3, a3);
  }
  for (let i = n - 1; i >= 0; i--) eliminate(x, packedRow(factor, i), i, 0);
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
