// Kernels for images. An image is a run of planes, each stored row by row.

import type { Heap, Pointer } from "../../heap";
import { clip } from "../prox/threshold";

/** out = two planes: the forward differences of x down, and then to the right. They are 0 past the edge. */
export function gridDifferences(this: Heap, out: Pointer, x: Pointer, rows: number, cols: number): void {
  const { f64 } = this;
  const n = rows * cols;
  for (let i = 0, o = out >>> 3, k = x >>> 3; i < rows; i++) {
    for (let j = 0; j < cols; j++, o++, k++) {
      f64[o] = i + 1 < rows ? f64[k + cols] - f64[k] : 0;
      f64[o + n] = j + 1 < cols ? f64[k + 1] - f64[k] : 0;
    }
  }
}

/** out = z + weight × row i of the transposed differences of y, all given as places in `f64`. A null z is 0. */
function transposedRow(
  f64: Float64Array,
  out: number,
  z: number,
  weight: number,
  y: number,
  i: number,
  rows: number,
  cols: number,
): void {
  const n = rows * cols;
  for (let j = 0, k = y + i * cols; j < cols; j++, k++) {
    const down = (i > 0 ? f64[k - cols] : 0) - (i + 1 < rows ? f64[k] : 0);
    const across = (j > 0 ? f64[k + n - 1] : 0) - (j + 1 < cols ? f64[k + n] : 0);
    f64[out + j] = (z ? f64[z + j] : 0) + weight * (down + across);
  }
}

/** The adjoint of `gridDifferences`: minus the divergence. */
export function gridDifferencesTransposed(
  this: Heap,
  out: Pointer,
  y: Pointer,
  rows: number,
  cols: number,
): void {
  for (let i = 0; i < rows; i++)
    transposedRow(this.f64, (out >>> 3) + i * cols, 0, 1, y >>> 3, i, rows, cols);
}

function normAt(f64: Float64Array, k: number, planes: number, n: number): number {
  let squares = 0;
  for (let p = 0; p < planes; p++, k += n) squares += f64[k] * f64[k];
  return Math.sqrt(squares);
}

/** The sum over n pixels of each one's norm across the planes. */
export function sumOfPixelNorms(this: Heap, y: Pointer, planes: number, n: number): number {
  const { f64 } = this;
  let total = 0;
  for (let k = y >>> 3, end = k + n; k < end; k++) total += normAt(f64, k, planes, n);
  return total;
}

/** Scales down each pixel whose norm across the planes is above a positive radius. */
export function limitPixelNorms(this: Heap, y: Pointer, radius: number, planes: number, n: number): void {
  const { f64 } = this;
  for (let k = y >>> 3, end = k + n; k < end; k++) {
    const norm = normAt(f64, k, planes, n);
    if (norm > radius) for (let p = 0, factor = radius / norm; p < planes; p++) f64[k + p * n] *= factor;
  }
}

/** out[i] = Σ weights[t] x[i + offsets[t]], for offsets of at least 0. */
export function correlate(
  this: Heap,
  out: Pointer,
  x: Pointer,
  weights: Pointer,
  offsets: Pointer,
  taps: number,
  n: number,
): void {
  const { f64, i32 } = this;
  const [w, shift] = [weights >>> 3, offsets >>> 2];
  for (let o = out >>> 3, k = x >>> 3, end = k + n; k < end; k++, o++) {
    let total = 0;
    for (let t = 0; t < taps; t++) total += f64[w + t] * f64[k + i32[shift + t]];
    f64[o] = total;
  }
}

/** out[indices[k]] += x[k] */
export function scatterAdd(this: Heap, out: Pointer, x: Pointer, indices: Pointer, count: number): void {
  const { f64, i32 } = this;
  for (let k = 0; k < count; k++) f64[(out >>> 3) + i32[(indices >>> 2) + k]] += f64[(x >>> 3) + k];
}

/**
 * One step of FISTA on the dual of a grey image's total variation, in one pass. Let x be z − weight × the transposed differences of
 * `ahead`, clipped unless the bounds are null; `spare` holds two rows of it at a time. y moves to ahead + step × the grid differences
 * of x, with its pixels' norms limited, and `ahead` moves past it by beta × that move. Returns ⟨the old ahead − the new y, the move⟩.
 */
export function ascendPixels(
  this: Heap,
  y: Pointer,
  ahead: Pointer,
  spare: Pointer,
  z: Pointer,
  weight: number,
  lower: Pointer,
  upper: Pointer,
  step: number,
  radius: number,
  beta: number,
  rows: number,
  cols: number,
): number {
  const { f64 } = this;
  const [Y, A, n] = [y >>> 3, ahead >>> 3, rows * cols];
  let total = 0;
  for (let i = 0, x = spare >>> 3; i <= rows; i++) {
    const above = x;
    if (i < rows) {
      x = (spare >>> 3) + (i & 1) * cols;
      transposedRow(f64, x, (z >>> 3) + i * cols, -weight, A, i, rows, cols);
      if (lower) clip.call(this, 8 * x, 8 * x, lower + 8 * i * cols, upper + 8 * i * cols, cols);
    }
    for (let j = 0, k = (i - 1) * cols; i > 0 && j < cols; j++, k++) {
      const lastDown = f64[A + k];
      const lastRight = f64[A + n + k];
      let down = lastDown + step * (f64[x + j] - f64[above + j]);
      let right = lastRight + step * (j + 1 < cols ? f64[above + j + 1] - f64[above + j] : 0);
      const factor = radius / Math.max(radius, Math.sqrt(down * down + right * right));
      down *= factor;
      right *= factor;
      const downMove = down - f64[Y + k];
      const rightMove = right - f64[Y + n + k];
      total += (lastDown - down) * downMove + (lastRight - right) * rightMove;
      f64[Y + k] = down;
      f64[Y + n + k] = right;
      f64[A + k] = down + beta * downMove;
      f64[A + n + k] = right + beta * rightMove;
    }
  }
  return total;
}
