import type { Heap, Pointer } from "../../heap";
import { clamp } from "../shared";

/**
 * out = the prox of weight × Σ|uₖ₊₁ − uₖ| at z, exactly and in linear time, by dynamic programming. `out` may be z, and
 * `scratch` holds 7n values.
 *
 * The least cost of the first k entries, as a function of the last, has a piecewise linear derivative. Its knots are in
 * a queue, each with the change that it makes to the slope and the level. Passing to the next entry clips that
 * derivative to ±weight, and the two places where it is clipped bound uₖ on the way back.
 */
export function fusedProx(
  this: Heap,
  out: Pointer,
  z: Pointer,
  weight: number,
  scratch: Pointer,
  n: number,
): void {
  const { f64 } = this;
  const [lowers, knots] = [out >>> 3, scratch >>> 3];
  const [slopes, levels, uppers] = [knots + 2 * n, knots + 4 * n, knots + 6 * n];
  for (let k = 0, first = n, last = n - 1; k < n; k++) {
    const entry = f64[(z >>> 3) + k];
    const before = k > 0 ? weight : 0;
    const after = k + 1 < n ? weight : 0;
    let slope = 1;
    let level = after - before - entry;
    for (; first <= last && slope * f64[knots + first] + level < 0; first++) {
      slope += f64[slopes + first];
      level += f64[levels + first];
    }
    f64[lowers + k] = -level / slope;
    if (k + 1 === n) break;

    let highSlope = 1;
    let highLevel = before - after - entry;
    for (; first <= last && highSlope * f64[knots + last] + highLevel > 0; last--) {
      highSlope -= f64[slopes + last];
      highLevel -= f64[levels + last];
    }
    f64[uppers + k] = -highLevel / highSlope;
    f64[knots + --first] = f64[lowers + k];
    f64[slopes + first] = slope;
    f64[levels + first] = level;
    f64[knots + ++last] = f64[uppers + k];
    f64[slopes + last] = -highSlope;
    f64[levels + last] = -highLevel;
  }
  for (let k = n - 2; k >= 0; k--)
    f64[lowers + k] = clamp(f64[lowers + k + 1], f64[lowers + k], f64[uppers + k]);
}
