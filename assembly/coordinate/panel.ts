import { plusProduct } from "../simd/lanes";
import { add, at, column, indexAt, offset, pairFrom, picked, put, weightAt } from "../simd/memory";

export function packColumns(
  panel: usize,
  values: usize,
  rowIndex: usize,
  starts: usize,
  rows: i32,
  picks: usize,
  width: i32,
  means: usize,
  weights: usize,
): void {
  const last = width - 1;
  const leftMeans = pairFrom(means, offset(means, min(1, last)));
  const rightMeans = pairFrom(offset(means, min(2, last)), offset(means, last));
  const a0 = column(values, rows, picked(picks, 0));
  const a1 = column(values, rows, picked(picks, min(1, last)));
  const a2 = column(values, rows, picked(picks, min(2, last)));
  const a3 = column(values, rows, picked(picks, last));
  const zeros = f64x2.splat(0);
  for (let i = 0; i < rows; i++) {
    const weight = f64x2.splat(weightAt(weights, i));
    const left = starts ? zeros : pairFrom(offset(a0, i), offset(a1, i));
    const right = starts ? zeros : pairFrom(offset(a2, i), offset(a3, i));
    const row = column(panel, 4, i);
    v128.store(row, f64x2.mul(weight, f64x2.sub(left, leftMeans)));
    v128.store(row, f64x2.mul(weight, f64x2.sub(right, rightMeans)), 16);
  }
  for (let k = 0; starts && k < 4; k++) {
    const j = picked(picks, min(k, last));
    for (let e = indexAt(starts, j), end = indexAt(starts, j + 1); e < end; e++) {
      const i = indexAt(rowIndex, e);
      add(panel, 4 * i + k, weightAt(weights, i) * at(values, e));
    }
  }
}

function putRow(out: usize, stride: i32, width: i32, left: v128, right: v128): void {
  put(out, 0, f64x2.extract_lane(left, 0));
  if (width > 1) put(out, stride, f64x2.extract_lane(left, 1));
  if (width > 2) put(out, 2 * stride, f64x2.extract_lane(right, 0));
  if (width > 3) put(out, 3 * stride, f64x2.extract_lane(right, 1));
}

/** Eight sums, two loads of the panel and four of the columns fill the registers. One sum more would halve the speed. */
function denseProducts(
  out: usize,
  stride: i32,
  values: usize,
  rows: i32,
  picks: usize,
  count: i32,
  panel: usize,
  width: i32,
): void {
  for (let k = 0; k < count; k += 4) {
    let a0 = column(values, rows, picked(picks, k));
    let a1 = column(values, rows, picked(picks, min(k + 1, count - 1)));
    let a2 = column(values, rows, picked(picks, min(k + 2, count - 1)));
    let a3 = column(values, rows, picked(picks, min(k + 3, count - 1)));
    let l0 = f64x2.splat(0);
    let l1 = l0;
    let l2 = l0;
    let l3 = l0;
    let r0 = l0;
    let r1 = l0;
    let r2 = l0;
    let r3 = l0;
    for (let i = rows, row = panel; i > 0; i--, row += 32, a0 += 8, a1 += 8, a2 += 8, a3 += 8) {
      const left = v128.load(row);
      const right = v128.load(row, 16);
      let entry = v128.load64_splat(a0);
      l0 = plusProduct(l0, left, entry);
      r0 = plusProduct(r0, right, entry);
      entry = v128.load64_splat(a1);
      l1 = plusProduct(l1, left, entry);
      r1 = plusProduct(r1, right, entry);
      entry = v128.load64_splat(a2);
      l2 = plusProduct(l2, left, entry);
      r2 = plusProduct(r2, right, entry);
      entry = v128.load64_splat(a3);
      l3 = plusProduct(l3, left, entry);
      r3 = plusProduct(r3, right, entry);
    }
    putRow(offset(out, k), stride, width, l0, r0);
    if (k + 1 < count) putRow(offset(out, k + 1), stride, width, l1, r1);
    if (k + 2 < count) putRow(offset(out, k + 2), stride, width, l2, r2);
    if (k + 3 < count) putRow(offset(out, k + 3), stride, width, l3, r3);
  }
}

export function panelProducts(
  out: usize,
  stride: i32,
  values: usize,
  rowIndex: usize,
  starts: usize,
  rows: i32,
  picks: usize,
  count: i32,
  panel: usize,
  width: i32,
): void {
  if (!starts) denseProducts(out, stride, values, rows, picks, count, panel, width);
  for (let k = 0; starts && k < count; k++) {
    const j = picked(picks, k);
    let left = f64x2.splat(0);
    let right = left;
    for (let e = indexAt(starts, j), end = indexAt(starts, j + 1); e < end; e++) {
      const entry = v128.load64_splat(offset(values, e));
      const row = column(panel, 4, indexAt(rowIndex, e));
      left = plusProduct(left, v128.load(row), entry);
      right = plusProduct(right, v128.load(row, 16), entry);
    }
    putRow(offset(out, k), stride, width, left, right);
  }
}
