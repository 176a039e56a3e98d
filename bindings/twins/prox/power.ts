import type { Heap, Pointer } from "../../heap";

/** out = sign(x) |x|^exponent */
export function signedPower(this: Heap, out: Pointer, x: Pointer, exponent: number, n: number): void {
  const { f64 } = this;
  for (let o = out >>> 3, i = x >>> 3, end = i + n; i < end; i++, o++)
    f64[o] = Math.sign(f64[i]) * Math.abs(f64[i]) ** exponent;
}

/**
 * out = the prox of weight × Σ|u|ᵖ/p at x, for p > 1. Returns Σ|out|ᵖ. In s = log |u| each equation is convex,
 * so Newton's method from above cannot overshoot.
 */
export function powerProx(
  this: Heap,
  out: Pointer,
  x: Pointer,
  weight: number,
  p: number,
  n: number,
): number {
  const { f64 } = this;
  const logWeight = Math.log(weight);
  let total = 0;
  for (let i = 0; i < n; i++) {
    const entry = f64[(x >>> 3) + i];
    const size = Math.abs(entry);
    let s = Math.min(Math.log(size), (Math.log(size) - logWeight) / (p - 1));
    for (let round = 0; size > 0 && round < 100; round++) {
      const linear = Math.exp(s);
      const curved = Math.exp(logWeight + (p - 1) * s);
      const step = (linear + curved - size) / (linear + (p - 1) * curved);
      s -= step;
      if (!(step > 1e-9)) break;
    }
    total += Math.exp(p * s);
    f64[(out >>> 3) + i] = Math.sign(entry) * Math.exp(s);
  }
  return total;
}

/** u = x^share × u^(1 − share) × exp(−slopes), scaled to add up to 1. An entry of 0 counts as 1e-300, so that it can return. */
export function entropyStep(
  this: Heap,
  u: Pointer,
  x: Pointer,
  share: number,
  slopes: Pointer,
  n: number,
): void {
  const { f64 } = this;
  const [begin, end] = [u >>> 3, (u >>> 3) + n];
  let [largest, total] = [-Infinity, 0];
  for (let i = 0; i < n; i++) {
    const [old, own] = [Math.max(f64[(x >>> 3) + i], 1e-300), Math.max(f64[begin + i], 1e-300)];
    f64[begin + i] = share * Math.log(old) + (1 - share) * Math.log(own) - f64[(slopes >>> 3) + i];
    largest = Math.max(largest, f64[begin + i]);
  }
  for (let i = begin; i < end; i++) {
    f64[i] = Math.exp(f64[i] - largest);
    total += f64[i];
  }
  for (let i = begin; i < end; i++) f64[i] /= total;
}
