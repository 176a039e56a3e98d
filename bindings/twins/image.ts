// Kernels for images. An image is a run of planes, each stored row by row.

import type { Heap, Pointer } from "../heap";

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

/** The adjoint of `gridDifferences`: minus the divergence. */
export function gridDifferencesTransposed(
  this: Heap,
  out: Pointer,
  y: Pointer,
  rows: number,
  cols: number,
): void {
  const { f64 } = this;
  const n = rows * cols;
  for (let i = 0, o = out >>> 3, k = y >>> 3; i < rows; i++) {
    for (let j = 0; j < cols; j++, o++, k++) {
      const down = (i > 0 ? f64[k - cols] : 0) - (i + 1 < rows ? f64[k] : 0);
      f64[o] = down - (j + 1 < cols ? f64[k + n] : 0) + (j > 0 ? f64[k + n - 1] : 0);
    }
  }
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
 * One step of FISTA on the dual of a grey image's total variation, in one pass. y moves to ahead + step × the grid differences of x, with
 * its pixels' norms limited, and `ahead` moves past it by beta × that move. Returns ⟨the old ahead − the new y, the move⟩.
 */
export function ascendPixels(
  this: Heap,
  y: Pointer,
  ahead: Pointer,
  x: Pointer,
  step: number,
  radius: number,
  beta: number,
  rows: number,
  cols: number,
): number {
  const { f64 } = this;
  const [Y, A, X, n] = [y >>> 3, ahead >>> 3, x >>> 3, rows * cols];
  let total = 0;
  for (let k = 0; k < n; ) {
    const end = k + cols;
    for (const below = end < n ? cols : 0; k < end; k++) {
      const lastDown = f64[A + k];
      const lastRight = f64[A + n + k];
      let down = lastDown + step * (f64[X + k + below] - f64[X + k]);
      let right = lastRight + step * (k + 1 < end ? f64[X + k + 1] - f64[X + k] : 0);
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
