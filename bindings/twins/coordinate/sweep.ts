// A sweep minimizes a quadratic model plus the coordinate terms along each coordinate in turn. It returns
// the largest slope that it removed, over that column's norm.

import type { Heap, Pointer } from "../../heap";
import { sum } from "../blas/reduce";
import { axpy } from "../blas/vector";
import { clamp, shrink } from "../shared";
import { WeightedColumns } from "./columns";
import { type TermRow, termRows } from "./terms";

function coordinateMinimizer(
  f64: Float64Array,
  at: Record<TermRow, number>,
  k: number,
  w: number,
  slope: number,
): number {
  const h = f64[at.curvature + k];
  const stiffness = h + f64[at.l2 + k];
  const free = stiffness > 0 ? shrink(h * w - slope, f64[at.l1 + k]) / stiffness : 0;
  return clamp(free, f64[at.lower + k], f64[at.upper + k]);
}

function gradientChange(f64: Float64Array, at: Record<TermRow, number>, k: number, change: number): number {
  return Math.abs(change) * (f64[at.curvature + k] + f64[at.l2 + k]) * f64[at.inverseNorm + k];
}

/**
 * The model is given by the picked columns, a curvature for each row (`weights`, which sum to `totalWeight`)
 * and a slope for each row, which the sweep keeps current. The columns are centred implicitly.
 */
export function sweepColumns(
  this: Heap,
  w: Pointer,
  slopes: Pointer,
  values: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  rows: number,
  picks: Pointer,
  count: number,
  weights: Pointer,
  totalWeight: number,
  terms: Pointer,
  stride: number,
): number {
  const { f64, i32 } = this;
  const at = termRows(terms, stride);
  const columns = new WeightedColumns(this, values, rowIndex, starts, rows, weights);
  const ws = w >>> 3;
  let totalSlope = sum.call(this, slopes, rows);
  let largest = 0;
  for (let k = 0; k < count; k++) {
    const j = i32[(picks >>> 2) + k];
    const mean = f64[at.mean + k];
    const next = coordinateMinimizer(f64, at, k, f64[ws + k], columns.dot(j, slopes) - mean * totalSlope);
    const change = next - f64[ws + k];
    if (change === 0) continue;
    f64[ws + k] = next;
    columns.axpy(slopes, change, j);
    totalSlope += change * mean * totalWeight;
    largest = Math.max(largest, gradientChange(f64, at, k, change));
  }
  return largest;
}

/** The model is given by its Hessian `gram` and its gradient, which the sweep keeps current. */
export function sweepGram(
  this: Heap,
  w: Pointer,
  gradient: Pointer,
  gram: Pointer,
  gramStride: number,
  count: number,
  terms: Pointer,
  stride: number,
): number {
  const { f64 } = this;
  const at = termRows(terms, stride);
  const ws = w >>> 3;
  let largest = 0;
  for (let k = 0; k < count; k++) {
    const next = coordinateMinimizer(f64, at, k, f64[ws + k], f64[(gradient >>> 3) + k]);
    const change = next - f64[ws + k];
    if (change === 0) continue;
    f64[ws + k] = next;
    axpy.call(this, gradient, change, gram + 8 * gramStride * k, count);
    largest = Math.max(largest, gradientChange(f64, at, k, change));
  }
  return largest;
}
