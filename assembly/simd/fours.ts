// Four vectors at a time. They share each load and store of a fifth, and make four streams for the processor to fetch ahead.

import { plusProduct } from "./lanes";
import { add, at } from "./memory";

/** out += x0 a0 + x1 a1 + x2 a2 + x3 a3 */
export function addFour(
  out: usize,
  n: i32,
  x0: f64,
  a0: usize,
  x1: f64,
  a1: usize,
  x2: f64,
  a2: usize,
  x3: f64,
  a3: usize,
): void {
  const f0 = f64x2.splat(x0);
  const f1 = f64x2.splat(x1);
  const f2 = f64x2.splat(x2);
  const f3 = f64x2.splat(x3);
  for (let b: usize = 0, end = (<usize>(n >> 1)) << 4; b < end; b += 16) {
    const first = plusProduct(f64x2.mul(f0, v128.load(a0 + b)), f1, v128.load(a1 + b));
    const second = plusProduct(f64x2.mul(f2, v128.load(a2 + b)), f3, v128.load(a3 + b));
    v128.store(out + b, f64x2.add(v128.load(out + b), f64x2.add(first, second)));
  }
  if ((n & 1) === 0) return;
  const first = x0 * at(a0, n - 1) + x1 * at(a1, n - 1);
  add(out, n - 1, first + (x2 * at(a2, n - 1) + x3 * at(a3, n - 1)));
}
