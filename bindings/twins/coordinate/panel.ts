// A panel holds four columns row by row, so that one look at another column gives its products with all four.

import type { Heap, Pointer } from "../../heap";
import { picked, weightAt } from "../shared";

/** Fills a panel with weights × (column − mean), for one to four picked columns. The last is repeated to make four. */
export function packColumns(
  this: Heap,
  panel: Pointer,
  values: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  rows: number,
  picks: Pointer,
  width: number,
  means: Pointer,
  weights: Pointer,
): void {
  const { f64, i32 } = this;
  for (let k = 0; k < 4; k++) {
    const pick = Math.min(k, width - 1);
    const [j, mean, target] = [picked(this, picks, pick), f64[(means >>> 3) + pick], (panel >>> 3) + k];
    const source = (values >>> 3) + j * rows;
    for (let i = 0; i < rows; i++)
      f64[target + 4 * i] = weightAt(f64, weights, i) * ((starts ? 0 : f64[source + i]) - mean);
    if (!starts) continue;
    for (let e = i32[(starts >>> 2) + j], end = i32[(starts >>> 2) + j + 1]; e < end; e++) {
      const i = i32[(rowIndex >>> 2) + e];
      f64[target + 4 * i] += weightAt(f64, weights, i) * f64[(values >>> 3) + e];
    }
  }
}

/** The products of the picked columns with each of a panel's first `width`. Those with each start `stride` entries apart. */
export function panelProducts(
  this: Heap,
  out: Pointer,
  stride: number,
  values: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  rows: number,
  picks: Pointer,
  count: number,
  panel: Pointer,
  width: number,
): void {
  const { f64, i32 } = this;
  const [first, entries, indices] = [panel >>> 3, values >>> 3, rowIndex >>> 2];
  const putRow = (k: number, ...sums: number[]): void => {
    for (let c = 0; c < width; c++) f64[(out >>> 3) + k + c * stride] = sums[c];
  };
  // Dense columns go in pairs, which share the loads of the panel.
  for (let k = 0; k < count; k += starts ? 1 : 2) {
    const j = picked(this, picks, k);
    let [a0, a1, a2, a3, b0, b1, b2, b3] = [0, 0, 0, 0, 0, 0, 0, 0];
    if (starts) {
      for (let e = i32[(starts >>> 2) + j], end = i32[(starts >>> 2) + j + 1]; e < end; e++) {
        const a = f64[entries + e];
        const row = first + 4 * i32[indices + e];
        a0 += a * f64[row];
        a1 += a * f64[row + 1];
        a2 += a * f64[row + 2];
        a3 += a * f64[row + 3];
      }
    } else {
      const next = Math.min(k + 1, count - 1);
      const left = entries + j * rows;
      const right = entries + picked(this, picks, next) * rows;
      for (let i = 0, row = first; i < rows; i++, row += 4) {
        const a = f64[left + i];
        const b = f64[right + i];
        const p0 = f64[row];
        const p1 = f64[row + 1];
        const p2 = f64[row + 2];
        const p3 = f64[row + 3];
        a0 += a * p0;
        a1 += a * p1;
        a2 += a * p2;
        a3 += a * p3;
        b0 += b * p0;
        b1 += b * p1;
        b2 += b * p2;
        b3 += b * p3;
      }
      putRow(next, b0, b1, b2, b3);
    }
    putRow(k, a0, a1, a2, a3);
  }
}
