// A dense matrix is column-major, with columns that start `stride` entries apart. `picks` lists the `count`
// columns that take part, and the short vector has one entry for each; null means the first `count`.

import type { Heap, Pointer } from "../../heap";
import { picked } from "../shared";
import { dot } from "./reduce";
import { axpy, fill } from "./vector";

function nextNonzero(f64: Float64Array, x: number, from: number, count: number): number {
  let k = from;
  while (k < count && f64[x + k] === 0) k++;
  return k;
}

/** out = A x. Columns whose entry of x is zero cost nothing. */
export function gemv(
  this: Heap,
  out: Pointer,
  values: Pointer,
  stride: number,
  rows: number,
  picks: Pointer,
  count: number,
  x: Pointer,
): void {
  const { f64 } = this;
  const o = out >>> 3;
  const xs = x >>> 3;
  fill.call(this, out, 0, rows);
  let k0 = nextNonzero(f64, xs, 0, count);
  while (true) {
    const k1 = nextNonzero(f64, xs, k0 + 1, count);
    const k2 = nextNonzero(f64, xs, k1 + 1, count);
    const k3 = nextNonzero(f64, xs, k2 + 1, count);
    if (k3 >= count) break;
    const a0 = (values >>> 3) + stride * picked(this, picks, k0);
    const a1 = (values >>> 3) + stride * picked(this, picks, k1);
    const a2 = (values >>> 3) + stride * picked(this, picks, k2);
    const a3 = (values >>> 3) + stride * picked(this, picks, k3);
    const x0 = f64[xs + k0];
    const x1 = f64[xs + k1];
    const x2 = f64[xs + k2];
    const x3 = f64[xs + k3];
    for (let i = 0; i < rows; i++) {
      f64[o + i] += x0 * f64[a0 + i] + x1 * f64[a1 + i] + (x2 * f64[a2 + i] + x3 * f64[a3 + i]);
    }
    k0 = nextNonzero(f64, xs, k3 + 1, count);
  }
  for (; k0 < count; k0 = nextNonzero(f64, xs, k0 + 1, count)) {
    axpy.call(this, out, f64[xs + k0], values + 8 * stride * picked(this, picks, k0), rows);
  }
}

/** out = A'y */
export function gemvTransposed(
  this: Heap,
  out: Pointer,
  values: Pointer,
  stride: number,
  rows: number,
  picks: Pointer,
  count: number,
  y: Pointer,
): void {
  const { f64 } = this;
  const o = out >>> 3;
  const ys = y >>> 3;
  let k = 0;
  for (; k + 4 <= count; k += 4) {
    const a0 = (values >>> 3) + stride * picked(this, picks, k);
    const a1 = (values >>> 3) + stride * picked(this, picks, k + 1);
    const a2 = (values >>> 3) + stride * picked(this, picks, k + 2);
    const a3 = (values >>> 3) + stride * picked(this, picks, k + 3);
    let s0 = 0;
    let s1 = 0;
    let s2 = 0;
    let s3 = 0;
    for (let i = 0; i < rows; i++) {
      const entry = f64[ys + i];
      s0 += entry * f64[a0 + i];
      s1 += entry * f64[a1 + i];
      s2 += entry * f64[a2 + i];
      s3 += entry * f64[a3 + i];
    }
    f64[o + k] = s0;
    f64[o + k + 1] = s1;
    f64[o + k + 2] = s2;
    f64[o + k + 3] = s3;
  }
  for (; k < count; k++) f64[o + k] = dot.call(this, values + 8 * stride * picked(this, picks, k), y, rows);
}

/** A += a x y' */
export function rankOneUpdate(
  this: Heap,
  values: Pointer,
  stride: number,
  rows: number,
  cols: number,
  a: number,
  x: Pointer,
  y: Pointer,
): void {
  for (let j = 0; j < cols; j++)
    axpy.call(this, values + 8 * j * stride, a * this.f64[(y >>> 3) + j], x, rows);
}
