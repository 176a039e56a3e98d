// Penalties that act on each entry alone. `out` may be z.

import type { Heap, Pointer } from "../../heap";

/** Σ log(1 + |x|/scale) */
export function logSumValue(this: Heap, x: Pointer, scale: number, n: number): number {
  const { f64 } = this;
  let total = 0;
  for (let i = x >>> 3, end = i + n; i < end; i++) total += Math.log1p(Math.abs(f64[i]) / scale);
  return total;
}

/** out = the prox of weight × `logSumValue` at z: the better of 0 and the larger root of a quadratic. */
export function logSumProx(
  this: Heap,
  out: Pointer,
  z: Pointer,
  weight: number,
  scale: number,
  n: number,
): void {
  const { f64 } = this;
  const t = weight / scale / scale;
  for (let o = out >>> 3, i = z >>> 3, end = i + n; i < end; i++, o++) {
    const a = Math.abs(f64[i]) / scale;
    const root = Math.sqrt((a + 1) * (a + 1) - 4 * t);
    const r = a < 1 ? (2 * (a - t)) / (1 - a + root) : (a - 1 + root) / 2;
    const beatsZero = r > 0 && t * Math.log1p(r) + r * (r / 2 - a) < 0;
    f64[o] = beatsZero ? Math.sign(f64[i]) * scale * r : 0;
  }
}

function cauchyCost(u: number, a: number, t: number): number {
  return t * Math.log1p(u * u) + ((u - a) * (u - a)) / 2;
}

/**
 * The best root of (u − a)(1 + u²) + 2tu. Its sign at the inflection a/3 says from which end of [0, a] Newton's method
 * is monotone. Dividing that root out gives the one at the far end, if there are three.
 */
function cauchyRoot(a: number, t: number): number {
  const isLow = 1 + 2 * t - (2 * a * a) / 9 >= 3;
  let u = isLow ? 0 : a;
  for (let round = 0; round < 200; round++) {
    const step = ((u - a) * (1 + u * u) + 2 * t * u) / (u * (3 * u - 2 * a) + 1 + 2 * t);
    if (!((isLow ? -step : step) > 1e-16 * u)) break;
    u -= step;
  }
  const spread = (a - u) * (a - u) - (4 * a) / u;
  if (!(spread > 0)) return u;
  const larger = (a - u + Math.sqrt(spread)) / 2;
  const other = isLow ? larger : a / u / larger;
  return cauchyCost(other, a, t) < cauchyCost(u, a, t) ? other : u;
}

/** out = the prox of weight × Σ log(1 + (u/scale)²) at z. */
export function cauchyProx(
  this: Heap,
  out: Pointer,
  z: Pointer,
  weight: number,
  scale: number,
  n: number,
): void {
  const { f64 } = this;
  const t = weight / scale / scale;
  for (let o = out >>> 3, i = z >>> 3, end = i + n; i < end; i++, o++)
    f64[o] = Math.sign(f64[i]) * scale * cauchyRoot(Math.abs(f64[i]) / scale, t);
}

/** out = the prox of −weight × Σ log u at z. */
export function logBarrierProx(this: Heap, out: Pointer, z: Pointer, weight: number, n: number): void {
  const { f64 } = this;
  for (let o = out >>> 3, i = z >>> 3, end = i + n; i < end; i++, o++) {
    const larger = (Math.abs(f64[i]) + Math.sqrt(f64[i] * f64[i] + 4 * weight)) / 2;
    f64[o] = f64[i] < 0 ? weight / larger : larger;
  }
}

/** out = 1 − exp(−|x|/scale), with the sign of x. Returns the sum of their sizes. */
export function exponentialTerms(this: Heap, out: Pointer, x: Pointer, scale: number, n: number): number {
  const { f64 } = this;
  let total = 0;
  for (let o = out >>> 3, i = x >>> 3, end = i + n; i < end; i++, o++) {
    const term = -Math.expm1(-Math.abs(f64[i]) / scale);
    total += term;
    f64[o] = f64[i] < 0 ? -term : term;
  }
  return total;
}

/**
 * out = the prox of weight × that sum at z: the better of 0 and the larger root of u − a + t exp(−u), which Lambert's W names. That function is
 * convex, so Newton's method falls to the root from a.
 */
export function exponentialProx(
  this: Heap,
  out: Pointer,
  z: Pointer,
  weight: number,
  scale: number,
  n: number,
): void {
  const { f64 } = this;
  const t = weight / scale / scale;
  for (let o = out >>> 3, i = z >>> 3, end = i + n; i < end; i++, o++) {
    const a = Math.abs(f64[i]) / scale;
    let u = a;
    for (let round = 0; round < 100 && u > 0; round++) {
      const slope = t * Math.exp(-u);
      const step = slope < 1 ? (u - a + slope) / (1 - slope) : Infinity;
      if (!(step > 1e-16 * u)) break;
      u -= step;
    }
    f64[o] = u > 0 && u * (u / 2 - a) < t * Math.expm1(-u) ? Math.sign(f64[i]) * scale * u : 0;
  }
}
