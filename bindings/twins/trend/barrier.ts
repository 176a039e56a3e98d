// The interior-point treatment of λ|u|. It writes u = p − q, and gives the multiplier z the slacks s = λ − z and
// t = λ + z; on the central path p s = q t = μ. `pairs` holds (p, q, s, t) for each u. A Newton step has
// Δp = drift₀ + p Δz/s and Δq = drift₁ − q Δz/t, and `drifts` holds those two for each u.

import type { Heap, Pointer } from "../../heap";

/**
 * Linearizes toward μ, so that Δu = rests + yields × Δz. A `guess` of Δz from the step toward μ = 0 adds
 * Mehrotra's second-order correction.
 */
export function barrierModel(
  this: Heap,
  yields: Pointer,
  rests: Pointer,
  drifts: Pointer,
  pairs: Pointer,
  guess: Pointer,
  mu: number,
  n: number,
): void {
  const { f64 } = this;
  for (let i = 0, entry = pairs >>> 3; i < n; i++, entry += 4) {
    const p = f64[entry];
    const q = f64[entry + 1];
    const overS = 1 / f64[entry + 2];
    const overT = 1 / f64[entry + 3];
    const dz = guess ? f64[(guess >>> 3) + i] : 0;
    const up = (mu + p * (dz * overS - 1) * dz) * overS - p;
    const down = (mu + q * (dz * overT + 1) * dz) * overT - q;
    f64[(yields >>> 3) + i] = p * overS + q * overT;
    f64[(rests >>> 3) + i] = up - down;
    f64[(drifts >>> 3) + 2 * i] = up;
    f64[(drifts >>> 3) + 2 * i + 1] = down;
  }
}

/** The longest step with Δz = dualStep that keeps all the pairs positive. */
export function barrierReach(
  this: Heap,
  pairs: Pointer,
  drifts: Pointer,
  dualStep: Pointer,
  n: number,
): number {
  const { f64 } = this;
  let fastest = 0;
  for (let i = 0, entry = pairs >>> 3, drift = drifts >>> 3; i < n; i++, entry += 4, drift += 2) {
    const sRate = -f64[(dualStep >>> 3) + i] / f64[entry + 2];
    const tRate = f64[(dualStep >>> 3) + i] / f64[entry + 3];
    fastest = Math.min(
      fastest,
      sRate,
      tRate,
      f64[drift] / f64[entry] - sRate,
      f64[drift + 1] / f64[entry + 1] - tRate,
    );
  }
  return 1 / Math.abs(fastest);
}

/** Returns Σ p s + q t after such a step, and with `commit` takes it. */
export function barrierAdvance(
  this: Heap,
  pairs: Pointer,
  drifts: Pointer,
  dualStep: Pointer,
  step: number,
  commit: boolean,
  n: number,
): number {
  const { f64 } = this;
  let products = 0;
  for (let i = 0, entry = pairs >>> 3, drift = drifts >>> 3; i < n; i++, entry += 4, drift += 2) {
    const dz = f64[(dualStep >>> 3) + i];
    const p = f64[entry] + step * (f64[drift] + (f64[entry] * dz) / f64[entry + 2]);
    const q = f64[entry + 1] + step * (f64[drift + 1] - (f64[entry + 1] * dz) / f64[entry + 3]);
    const s = f64[entry + 2] - step * dz;
    const t = f64[entry + 3] + step * dz;
    products += p * s + q * t;
    if (!commit) continue;
    f64[entry] = p;
    f64[entry + 1] = q;
    f64[entry + 2] = s;
    f64[entry + 3] = t;
  }
  return products;
}

/** out = 1 where the step toward μ = 0 takes more than half of a slack, so that u is the one to stay nonzero; else 0. */
export function barrierKnots(this: Heap, out: Pointer, pairs: Pointer, dualStep: Pointer, n: number): void {
  const { f64 } = this;
  for (let i = 0; i < n; i++) {
    const dz = f64[(dualStep >>> 3) + i];
    f64[(out >>> 3) + i] = 2 * Math.abs(dz) > f64[(pairs >>> 3) + 4 * i + (dz > 0 ? 2 : 3)] ? 1 : 0;
  }
}
