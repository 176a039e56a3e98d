import type { Heap, Pointer } from "../../heap";
import { dot } from "../blas/reduce";
import { affine, axpy } from "../blas/vector";
import { picked } from "../shared";

/**
 * Makes R the triangular factor of [R; A], by Householder reflections. A is the picked columns, with column j times
 * `scales[j]`. R has a nonnegative diagonal, and is packed by columns, so that R' is a packed Cholesky factor. `block`
 * is `blockRows × count` of scratch, through which the rows pass, so that A is read once and left as it is.
 */
export function absorbRows(
  this: Heap,
  factor: Pointer,
  block: Pointer,
  blockRows: number,
  values: Pointer,
  stride: number,
  rows: number,
  picks: Pointer,
  count: number,
  scales: Pointer,
): void {
  const { f64 } = this;
  const R = factor >>> 3;
  for (let top = 0; top < rows; top += blockRows) {
    const n = Math.min(blockRows, rows - top);
    for (let k = 0; k < count; k++) {
      const j = picked(this, picks, k);
      affine.call(this, block + 8 * n * k, f64[(scales >>> 3) + j], values + 8 * (j * stride + top), 0, n);
    }
    for (let k = 0; k < count; k++) {
      const v = block + 8 * n * k;
      const squares = dot.call(this, v, v, n);
      if (squares < 1e-290) continue;
      const diagonal = R + ((k * (k + 3)) >> 1);
      const norm = Math.sqrt(f64[diagonal] * f64[diagonal] + squares);
      const head = f64[diagonal] + norm;
      f64[diagonal] = norm;
      for (let j = k + 1; j < count; j++) {
        const entry = R + ((j * (j + 1)) >> 1) + k;
        const share = (head * f64[entry] + dot.call(this, v, block + 8 * n * j, n)) / (norm * head);
        f64[entry] = share * head - f64[entry];
        axpy.call(this, block + 8 * n * j, -share, v, n);
      }
    }
  }
}

/**
 * Replaces each residual r by ±√(2ρ(r)), whose half square is its loss, and writes the derivative of that to `slopes`.
 * `loss` is 0 for Huber's, 1 for the soft l1 loss and 2 for Cauchy's, each with the threshold `delta`.
 */
export function robustResiduals(
  this: Heap,
  residuals: Pointer,
  slopes: Pointer,
  loss: number,
  delta: number,
  n: number,
): void {
  const { f64 } = this;
  const r = residuals >>> 3;
  const s = slopes >>> 3;
  for (let i = 0; i < n; i++) {
    const size = Math.abs(f64[r + i]) / delta;
    if (size <= (loss === 0 ? 1 : 1e-8)) {
      f64[s + i] = 1;
      continue;
    }
    const z = size * size;
    const root = Math.sqrt(
      loss === 0 ? 2 * size - 1 : loss === 1 ? (2 * z) / (Math.sqrt(1 + z) + 1) : Math.log1p(z),
    );
    f64[s + i] = (loss === 0 ? 1 : loss === 1 ? size / Math.sqrt(1 + z) : size / (1 + z)) / root;
    f64[r + i] = Math.sign(f64[r + i]) * delta * root;
  }
}
