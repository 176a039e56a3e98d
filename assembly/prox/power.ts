import { at, put } from "../simd/memory";

export function signedPower(out: usize, x: usize, exponent: f64, n: i32): void {
  for (let i = 0; i < n; i++) put(out, i, copysign(Math.pow(abs(at(x, i)), exponent), at(x, i)));
}

export function powerProx(out: usize, x: usize, weight: f64, p: f64, n: i32): f64 {
  const logWeight = Math.log(weight);
  let total: f64 = 0;
  for (let i = 0; i < n; i++) {
    const size = abs(at(x, i));
    let u: f64 = 0;
    if (size > 0) {
      let s = min(Math.log(size), (Math.log(size) - logWeight) / (p - 1));
      for (let round = 0; round < 100; round++) {
        const linear = Math.exp(s);
        const curved = Math.exp(logWeight + (p - 1) * s);
        const step = (linear + curved - size) / (linear + (p - 1) * curved);
        s -= step;
        if (!(step > 1e-9)) break;
      }
      u = Math.exp(s);
      total += Math.exp(p * s);
    }
    put(out, i, copysign(u, at(x, i)));
  }
  return total;
}

export function entropyStep(u: usize, x: usize, share: f64, slopes: usize, n: i32): void {
  let largest = -Infinity;
  for (let i = 0; i < n; i++) {
    put(
      u,
      i,
      share * Math.log(max(at(x, i), 1e-300)) + (1 - share) * Math.log(max(at(u, i), 1e-300)) - at(slopes, i),
    );
    largest = max(largest, at(u, i));
  }
  let total: f64 = 0;
  for (let i = 0; i < n; i++) {
    put(u, i, Math.exp(at(u, i) - largest));
    total += at(u, i);
  }
  for (let i = 0; i < n; i++) put(u, i, at(u, i) / total);
}
