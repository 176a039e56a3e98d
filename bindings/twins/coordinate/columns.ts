// Kernels that take a matrix of either kind, as (values, rowIndex, starts, rows). Null `starts` means dense.

import type { Heap, Pointer } from "../../heap";
import { dot } from "../blas/reduce";
import { sparseAxpy, sparseDot } from "../blas/sparse";
import { axpy } from "../blas/vector";
import { picked, weightAt } from "../shared";

/** One matrix with row weights, as the kernels of this file and the sweeps read it. */
export class WeightedColumns {
  mean = 0;
  squares = 0;
  totalWeight = 0;
  private liveRows = 0;
  private firstLiveRow = 0;

  constructor(
    private readonly heap: Heap,
    private readonly values: Pointer,
    private readonly rowIndex: Pointer,
    private readonly starts: Pointer,
    private readonly rows: number,
    private readonly weights: Pointer,
  ) {}

  /** Where column j's values begin in `f64`; they end where those of column j + 1 begin. */
  begin(j: number): number {
    return (this.values >>> 3) + (this.starts ? this.heap.i32[(this.starts >>> 2) + j] : j * this.rows);
  }

  dot(j: number, y: Pointer): number {
    const { heap, values, rowIndex, starts, rows } = this;
    return starts
      ? sparseDot(heap, values, rowIndex, starts, j, y)
      : dot.call(heap, 8 * this.begin(j), y, rows);
  }

  /** y += a × weights × column j */
  axpy(y: Pointer, a: number, j: number): void {
    const { heap, values, rowIndex, starts, rows, weights } = this;
    const { f64, i32 } = heap;
    const x = this.begin(j);
    const o = y >>> 3;
    const v = weights >>> 3;
    if (!weights) {
      if (starts) sparseAxpy.call(heap, y, a, values, rowIndex, starts, j);
      else axpy.call(heap, y, a, 8 * x, rows);
    } else if (starts) {
      for (let e = x, end = this.begin(j + 1), r = (rowIndex >>> 2) - (values >>> 3); e < end; e++) {
        f64[o + i32[r + e]] += a * f64[v + i32[r + e]] * f64[e];
      }
    } else {
      for (let i = 0; i < rows; i++) f64[o + i] += a * f64[v + i] * f64[x + i];
    }
  }

  measureWeights(): this {
    for (let i = this.rows - 1; i >= 0; i--) {
      const weight = weightAt(this.heap.f64, this.weights, i);
      this.totalWeight += weight;
      if (weight > 0) {
        this.liveRows++;
        this.firstLiveRow = i;
      }
    }
    return this;
  }

  /** Sets `mean` and `squares`. It measures from a value of the column, so a constant has exactly no spread. */
  measure(j: number): void {
    if (this.starts) this.measureSparse(this.begin(j), this.begin(j + 1));
    else this.measureDense(this.begin(j));
  }

  private measureDense(x: number): void {
    const { rows, weights } = this;
    const { f64 } = this.heap;
    const origin = f64[x + this.firstLiveRow];
    let moment = 0;
    for (let i = 0; i < rows; i++) moment += weightAt(f64, weights, i) * (f64[x + i] - origin);
    const mean = origin + moment / this.totalWeight;
    let squares = 0;
    for (let i = 0; i < rows; i++)
      squares += weightAt(f64, weights, i) * (f64[x + i] - mean) * (f64[x + i] - mean);
    this.mean = mean;
    this.squares = squares;
  }

  private measureSparse(begin: number, end: number): void {
    const { weights, totalWeight } = this;
    const { f64, i32 } = this.heap;
    const r = (this.rowIndex >>> 2) - (this.values >>> 3);
    let origin = 0;
    let stored = 0;
    let moment = 0;
    let live = 0;
    for (let e = begin; e < end; e++) {
      const weight = weightAt(f64, weights, i32[r + e]);
      if (weight === 0) continue;
      if (live++ === 0) origin = f64[e];
      stored += weight;
      moment += weight * (f64[e] - origin);
    }
    const absent = live === this.liveRows ? 0 : Math.max(totalWeight - stored, 0);
    const mean = (absent > 0 ? origin * (stored / totalWeight) : origin) + moment / totalWeight;
    let squares = absent * mean * mean;
    for (let e = begin; e < end; e++)
      squares += weightAt(f64, weights, i32[r + e]) * (f64[e] - mean) * (f64[e] - mean);
    this.mean = mean;
    this.squares = squares;
  }
}

/** Each picked column's weighted mean, or 0 without `centre`, and its weighted sum of squares about that. */
export function columnMoments(
  this: Heap,
  means: Pointer,
  curvatures: Pointer,
  values: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  rows: number,
  picks: Pointer,
  count: number,
  weights: Pointer,
  centre: boolean,
): void {
  const columns = new WeightedColumns(this, values, rowIndex, starts, rows, weights).measureWeights();
  for (let k = 0; k < count; k++) {
    columns.measure(picked(this, picks, k));
    const { mean, squares, totalWeight } = columns;
    this.f64[(means >>> 3) + k] = centre ? mean : 0;
    this.f64[(curvatures >>> 3) + k] = centre ? squares : squares + totalWeight * mean * mean;
  }
}

/**
 * Rewrites the columns in place, given their means and their sums of squares about those. `centre` subtracts the mean from
 * those that store every row, so none fills in. `scale` divides by the standard deviation, or a constant column by its size.
 *
 * `shifts` and `scales` are updated to keep original = shift + scale × column true. `norms` receives each new
 * column's weighted norm, about its mean under `centre`.
 */
export function standardizeColumns(
  this: Heap,
  shifts: Pointer,
  scales: Pointer,
  norms: Pointer,
  values: Pointer,
  starts: Pointer,
  rows: number,
  cols: number,
  means: Pointer,
  spreads: Pointer,
  totalWeight: number,
  centre: boolean,
  scale: boolean,
): void {
  const { f64 } = this;
  const columns = new WeightedColumns(this, values, 0, starts, rows, 0);
  for (let j = 0; j < cols; j++) {
    const mean = f64[(means >>> 3) + j];
    const squares = f64[(spreads >>> 3) + j];
    const begin = columns.begin(j);
    const end = columns.begin(j + 1);
    const shift = centre && end - begin === rows ? mean : 0;
    const norm = Math.sqrt(centre ? squares : squares + totalWeight * mean * mean);
    const divisor =
      !scale || norm === 0 ? 1 : squares > 0 ? Math.sqrt(squares / totalWeight) : Math.abs(mean);
    const factor = 1 / divisor;
    if (shift !== 0 || divisor !== 1) for (let e = begin; e < end; e++) f64[e] = (f64[e] - shift) * factor;
    f64[(shifts >>> 3) + j] += shift * f64[(scales >>> 3) + j];
    f64[(scales >>> 3) + j] *= divisor;
    f64[(norms >>> 3) + j] = norm / divisor;
  }
}
