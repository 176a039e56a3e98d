import { laneSum, plusProduct } from "../simd/lanes";
import { add, at, column, offset, pair, pairFrom, put } from "../simd/memory";

export function firstNonFinite(x: usize, n: i32): i32 {
  // x − x is 0 for a finite x and NaN otherwise, so one sum answers for the whole array.
  let probe = f64x2.splat(0);
  let i = 0;
  for (; i + 4 <= n; i += 4) {
    const first = pair(x, i);
    const second = pair(x, i + 2);
    probe = f64x2.add(probe, f64x2.add(f64x2.sub(first, first), f64x2.sub(second, second)));
  }
  if (laneSum(probe) !== 0) i = 0;
  for (; i < n; i++) if (at(x, i) - at(x, i) !== 0) return i;
  return -1;
}

export function copyInRows(out: usize, stride: i32, block: usize, rows: i32, cols: i32, moments: usize): i32 {
  const step = (<usize>cols) << 3;
  let total: f64 = 0;
  for (let j = 0; j < cols; j++) {
    const origin = moments ? at(moments, j) : 0;
    const origins = f64x2.splat(origin);
    let sums = f64x2.splat(0);
    let squares = sums;
    let source = offset(block, j);
    let target = column(out, stride, j);
    for (const end = offset(target, rows & ~3); target < end; target += 32, source += 4 * step) {
      const upper = f64x2.sub(pairFrom(source, source + step), origins);
      const lower = f64x2.sub(pairFrom(source + 2 * step, source + 3 * step), origins);
      sums = f64x2.add(sums, f64x2.add(upper, lower));
      squares = f64x2.add(squares, plusProduct(f64x2.mul(upper, upper), lower, lower));
      v128.store(target, upper);
      v128.store(target, lower, 16);
    }
    let sum = laneSum(sums);
    let square = laneSum(squares);
    for (let i = 0; i < (rows & 3); i++) {
      const deviation = at(source, i * cols) - origin;
      put(target, i, deviation);
      sum += deviation;
      square += deviation * deviation;
    }
    total += square;
    if (!moments) continue;
    add(moments, cols + j, sum);
    add(moments, 2 * cols + j, square);
  }
  return total < Infinity ? -1 : firstNonFinite(block, rows * cols);
}
