import type { Heap, Pointer } from "../../heap";
import { norm1, normInf } from "../blas/reduce";
import { copy } from "../blas/vector";
import { argmax } from "../frank-wolfe/vertex";

/** Michelot's iteration on x or |x|, measured from its largest entry `top`. */
function cutAtLevel(
  f64: Float64Array,
  out: number,
  x: number,
  signed: boolean,
  top: number,
  radius: number,
  n: number,
): void {
  let level = -radius;
  for (let previousCount = Infinity; ; ) {
    let total = 0;
    let count = 0;
    for (let i = 0; i < n; i++) {
      const y = (signed ? Math.abs(f64[x + i]) : f64[x + i]) - top;
      if (y > level) {
        total += y;
        count++;
      }
    }
    if (count === 0 || count >= previousCount) break;
    level = (total - radius) / count;
    previousCount = count;
  }
  for (let i = 0; i < n; i++) {
    const entry = f64[x + i];
    const size = (signed ? Math.abs(entry) : entry) - top - level;
    f64[out + i] = size <= 0 ? 0 : signed && entry < 0 ? -size : size;
  }
}

/** out = the nearest point to x with out ≥ 0 and Σ out = radius. */
export function projectSimplex(this: Heap, out: Pointer, x: Pointer, radius: number, n: number): void {
  const top = this.f64[(x >>> 3) + argmax.call(this, x, n)];
  cutAtLevel(this.f64, out >>> 3, x >>> 3, false, top, radius, n);
}

/** out = the nearest point to x with ‖out‖₁ ≤ radius. */
export function projectL1Ball(this: Heap, out: Pointer, x: Pointer, radius: number, n: number): void {
  if (norm1.call(this, x, n) <= radius) copy.call(this, out, x, n);
  else cutAtLevel(this.f64, out >>> 3, x >>> 3, true, normInf.call(this, x, n), radius, n);
}
