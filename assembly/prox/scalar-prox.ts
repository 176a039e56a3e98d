import { at, put } from "../simd/memory";

export function logSumValue(x: usize, scale: f64, n: i32): f64 {
  let total: f64 = 0;
  for (let i = 0; i < n; i++) total += Math.log1p(abs(at(x, i)) / scale);
  return total;
}

export function logSumProx(out: usize, z: usize, weight: f64, scale: f64, n: i32): void {
  const t = weight / scale / scale;
  for (let i = 0; i < n; i++) {
    const a = abs(at(z, i)) / scale;
    const root = sqrt((a + 1) * (a + 1) - 4 * t);
    const r = a < 1 ? (2 * (a - t)) / (1 - a + root) : (a - 1 + root) / 2;
    const beatsZero = r > 0 && t * Math.log1p(r) + r * (r / 2 - a) < 0;
    put(out, i, beatsZero ? copysign(scale * r, at(z, i)) : 0);
  }
}

function cauchyCost(u: f64, a: f64, t: f64): f64 {
  return t * Math.log1p(u * u) + ((u - a) * (u - a)) / 2;
}

function cauchyRoot(a: f64, t: f64): f64 {
  const isLow = 1 + 2 * t - (2 * a * a) / 9 >= 3;
  let u = isLow ? 0 : a;
  for (let round = 0; round < 200; round++) {
    const step = ((u - a) * (1 + u * u) + 2 * t * u) / (u * (3 * u - 2 * a) + 1 + 2 * t);
    if (!((isLow ? -step : step) > 1e-16 * u)) break;
    u -= step;
  }
  const spread = (a - u) * (a - u) - (4 * a) / u;
  if (!(spread > 0)) return u;
  const larger = (a - u + sqrt(spread)) / 2;
  const other = isLow ? larger : a / u / larger;
  return cauchyCost(other, a, t) < cauchyCost(u, a, t) ? other : u;
}

export function cauchyProx(out: usize, z: usize, weight: f64, scale: f64, n: i32): void {
  const t = weight / scale / scale;
  for (let i = 0; i < n; i++) put(out, i, copysign(scale * cauchyRoot(abs(at(z, i)) / scale, t), at(z, i)));
}

export function logBarrierProx(out: usize, z: usize, weight: f64, n: i32): void {
  for (let i = 0; i < n; i++) {
    const entry = at(z, i);
    const larger = (abs(entry) + sqrt(entry * entry + 4 * weight)) / 2;
    put(out, i, entry < 0 ? weight / larger : larger);
  }
}

export function exponentialTerms(out: usize, x: usize, scale: f64, n: i32): f64 {
  let total: f64 = 0;
  for (let i = 0; i < n; i++) {
    const term = -Math.expm1(-abs(at(x, i)) / scale);
    total += term;
    put(out, i, at(x, i) < 0 ? -term : term);
  }
  return total;
}

export function exponentialProx(out: usize, z: usize, weight: f64, scale: f64, n: i32): void {
  const t = weight / scale / scale;
  for (let i = 0; i < n; i++) {
    const a = abs(at(z, i)) / scale;
    let u = a;
    for (let round = 0; round < 100 && u > 0; round++) {
      const slope = t * Math.exp(-u);
      const step = slope < 1 ? (u - a + slope) / (1 - slope) : Infinity;
      if (!(step > 1e-16 * u)) break;
      u -= step;
    }
    put(out, i, u > 0 && u * (u / 2 - a) < t * Math.expm1(-u) ? copysign(scale * u, at(z, i)) : 0);
  }
}
