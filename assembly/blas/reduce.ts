import { laneMax, laneSum, plusProduct } from "../simd/lanes";
import { at, pair } from "../simd/memory";

export function dot(x: usize, y: usize, n: i32): f64 {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  // A sum for each quarter: four streams come from memory sooner than one.
  const quarter = (<usize>(n >> 3)) << 4;
  for (let b: usize = 0; b < quarter; b += 16) {
    const u = x + b;
    const v = y + b;
    s0 = plusProduct(s0, v128.load(u), v128.load(v));
    s1 = plusProduct(s1, v128.load(u + quarter), v128.load(v + quarter));
    s2 = plusProduct(s2, v128.load(u + 2 * quarter), v128.load(v + 2 * quarter));
    s3 = plusProduct(s3, v128.load(u + 3 * quarter), v128.load(v + 3 * quarter));
  }
  let total = laneSum(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
  for (let i = n & ~7; i < n; i++) total += at(x, i) * at(y, i);
  return total;
}

export function sum(x: usize, n: i32): f64 {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  for (; n >= 8; n -= 8, x += 64) {
    s0 = f64x2.add(s0, f64x2.add(v128.load(x), v128.load(x, 16)));
    s1 = f64x2.add(s1, f64x2.add(v128.load(x, 32), v128.load(x, 48)));
  }
  let total = laneSum(f64x2.add(s0, s1));
  for (let i = 0; i < n; i++) total += at(x, i);
  return total;
}

export function norm1(x: usize, n: i32): f64 {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  for (; n >= 8; n -= 8, x += 64) {
    s0 = f64x2.add(s0, f64x2.add(f64x2.abs(v128.load(x)), f64x2.abs(v128.load(x, 16))));
    s1 = f64x2.add(s1, f64x2.add(f64x2.abs(v128.load(x, 32)), f64x2.abs(v128.load(x, 48))));
  }
  let total = laneSum(f64x2.add(s0, s1));
  for (let i = 0; i < n; i++) total += abs(at(x, i));
  return total;
}

export function normInf(x: usize, n: i32): f64 {
  let m0 = f64x2.splat(0);
  let m1 = m0;
  for (; n >= 4; n -= 4, x += 32) {
    m0 = f64x2.pmax(m0, f64x2.abs(v128.load(x)));
    m1 = f64x2.pmax(m1, f64x2.abs(v128.load(x, 16)));
  }
  let largest = laneMax(f64x2.pmax(m0, m1));
  for (let i = 0; i < n; i++) if (abs(at(x, i)) > largest) largest = abs(at(x, i));
  return largest;
}

export function dotDifferences(a: usize, b: usize, c: usize, d: usize, n: i32): f64 {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let i = 0;
  for (; i + 4 <= n; i += 4) {
    s0 = plusProduct(s0, f64x2.sub(pair(a, i), pair(b, i)), f64x2.sub(pair(c, i), pair(d, i)));
    const j = i + 2;
    s1 = plusProduct(s1, f64x2.sub(pair(a, j), pair(b, j)), f64x2.sub(pair(c, j), pair(d, j)));
  }
  let total = laneSum(f64x2.add(s0, s1));
  for (; i < n; i++) total += (at(a, i) - at(b, i)) * (at(c, i) - at(d, i));
  return total;
}

export function countNonzero(x: usize, n: i32): i32 {
  let count = 0;
  for (let i = 0; i < n; i++) count += at(x, i) !== 0 ? 1 : 0;
  return count;
}
