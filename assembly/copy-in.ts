import { laneSum } from "./lanes";
import { at, column, offset, pair, put, putPair } from "./memory";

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

export function copyInRows(out: usize, stride: i32, block: usize, rows: i32, cols: i32): i32 {
  let j = 0;
  for (; j + 2 <= cols; j += 2) {
    const left = column(out, stride, j);
    const right = column(out, stride, j + 1);
    let source = offset(block, j);
    let i = 0;
    for (; i + 2 <= rows; i += 2, source = offset(source, 2 * cols)) {
      const upper = pair(source, 0);
      const lower = pair(source, cols);
      putPair(left, i, v128.shuffle<f64>(upper, lower, 0, 2));
      putPair(right, i, v128.shuffle<f64>(upper, lower, 1, 3));
    }
    if (i < rows) {
      put(left, i, at(source, 0));
      put(right, i, at(source, 1));
    }
  }
  if (j < cols) for (let i = 0; i < rows; i++) put(column(out, stride, j), i, at(block, i * cols + j));
  return firstNonFinite(block, rows * cols);
}
