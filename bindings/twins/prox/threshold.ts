import type { Heap, Pointer } from "../../heap";
import { clamp } from "../shared";

/** out = sign(x) max(|x| − threshold, 0) */
export function softThreshold(this: Heap, out: Pointer, x: Pointer, threshold: number, n: number): void {
  const { f64 } = this;
  for (let o = out >>> 3, i = x >>> 3, end = i + n; i < end; i++, o++) {
    f64[o] = f64[i] - clamp(f64[i], -threshold, threshold);
  }
}

/** out = x where |x| > threshold, else 0. */
export function hardThreshold(this: Heap, out: Pointer, x: Pointer, threshold: number, n: number): void {
  const { f64 } = this;
  for (let o = out >>> 3, i = x >>> 3, end = i + n; i < end; i++, o++) {
    f64[o] = Math.abs(f64[i]) <= threshold ? 0 : f64[i];
  }
}

/** out = the point of the box [lower, upper] nearest to x. */
export function clip(this: Heap, out: Pointer, x: Pointer, lower: Pointer, upper: Pointer, n: number): void {
  const { f64 } = this;
  for (
    let o = out >>> 3, i = x >>> 3, l = lower >>> 3, u = upper >>> 3, end = i + n;
    i < end;
    i++, o++, l++, u++
  ) {
    f64[o] = clamp(f64[i], f64[l], f64[u]);
  }
}
