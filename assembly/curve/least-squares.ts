import { dot } from "../blas/reduce";
import { affine, axpy } from "../blas/vector";
import { at, column, offset, picked, put } from "../simd/memory";

export function absorbRows(
  factor: usize,
  block: usize,
  blockRows: i32,
  values: usize,
  stride: i32,
  rows: i32,
  picks: usize,
  count: i32,
  scales: usize,
): void {
  for (let top = 0; top < rows; top += blockRows) {
    const n = min(blockRows, rows - top);
    for (let k = 0; k < count; k++) {
      const j = picked(picks, k);
      affine(column(block, n, k), at(scales, j), offset(column(values, stride, j), top), 0, n);
    }
    for (let k = 0; k < count; k++) {
      const v = column(block, n, k);
      const squares = dot(v, v, n);
      if (squares < 1e-290) continue;
      const diagonal = (k * (k + 3)) >> 1;
      const pivot = at(factor, diagonal);
      const norm = sqrt(pivot * pivot + squares);
      const head = pivot + norm;
      put(factor, diagonal, norm);
      for (let j = k + 1; j < count; j++) {
        const entry = ((j * (j + 1)) >> 1) + k;
        const share = (head * at(factor, entry) + dot(v, column(block, n, j), n)) / (norm * head);
        put(factor, entry, share * head - at(factor, entry));
        axpy(column(block, n, j), -share, v, n);
      }
    }
  }
}

export function robustResiduals(residuals: usize, slopes: usize, loss: i32, delta: f64, n: i32): void {
  for (let i = 0; i < n; i++) {
    const size = abs(at(residuals, i)) / delta;
    if (size <= (loss === 0 ? 1 : 1e-8)) {
      put(slopes, i, 1);
      continue;
    }
    const z = size * size;
    const root = sqrt(loss === 0 ? 2 * size - 1 : loss === 1 ? (2 * z) / (sqrt(1 + z) + 1) : Math.log1p(z));
    put(slopes, i, (loss === 0 ? 1 : loss === 1 ? size / sqrt(1 + z) : size / (1 + z)) / root);
    put(residuals, i, copysign(delta * root, at(residuals, i)));
  }
}
