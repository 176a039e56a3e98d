import { plusProduct } from "../simd/lanes";
import { at, indexAt, pair, put, putPair } from "../simd/memory";

export function fill(out: usize, value: f64, n: i32): void {
  const values = f64x2.splat(value);
  let i = 0;
  for (; i + 2 <= n; i += 2) putPair(out, i, values);
  if (i < n) put(out, i, value);
}

export function copy(out: usize, x: usize, n: i32): void {
  memory.copy(out, x, (<usize>n) << 3);
}

export function affine(out: usize, a: f64, x: usize, b: f64, n: i32): void {
  const aa = f64x2.splat(a);
  const bb = f64x2.splat(b);
  let i = 0;
  for (; i + 2 <= n; i += 2) putPair(out, i, plusProduct(bb, aa, pair(x, i)));
  if (i < n) put(out, i, b + a * at(x, i));
}

export function axpy(y: usize, a: f64, x: usize, n: i32): void {
  const factor = f64x2.splat(a);
  for (; n >= 8; n -= 8, x += 64, y += 64) {
    v128.store(y, plusProduct(v128.load(y), factor, v128.load(x)));
    v128.store(y, plusProduct(v128.load(y, 16), factor, v128.load(x, 16)), 16);
    v128.store(y, plusProduct(v128.load(y, 32), factor, v128.load(x, 32)), 32);
    v128.store(y, plusProduct(v128.load(y, 48), factor, v128.load(x, 48)), 48);
  }
  for (let i = 0; i < n; i++) put(y, i, at(y, i) + a * at(x, i));
}

export function combine(out: usize, a: f64, x: usize, b: f64, y: usize, n: i32): void {
  const aa = f64x2.splat(a);
  const bb = f64x2.splat(b);
  for (; n >= 4; n -= 4, out += 32, x += 32, y += 32) {
    v128.store(out, plusProduct(f64x2.mul(aa, v128.load(x)), bb, v128.load(y)));
    v128.store(out, plusProduct(f64x2.mul(aa, v128.load(x, 16)), bb, v128.load(y, 16)), 16);
  }
  for (let i = 0; i < n; i++) put(out, i, a * at(x, i) + b * at(y, i));
}

export function extrapolate(out: usize, x: usize, beta: f64, previous: usize, n: i32): void {
  const betas = f64x2.splat(beta);
  let i = 0;
  for (; i + 2 <= n; i += 2) {
    const here = pair(x, i);
    putPair(out, i, plusProduct(here, betas, f64x2.sub(here, pair(previous, i))));
  }
  if (i < n) put(out, i, at(x, i) + beta * (at(x, i) - at(previous, i)));
}

export function multiply(out: usize, x: usize, y: usize, n: i32): void {
  let i = 0;
  for (; i + 2 <= n; i += 2) putPair(out, i, f64x2.mul(pair(x, i), pair(y, i)));
  if (i < n) put(out, i, at(x, i) * at(y, i));
}

export function gather(out: usize, x: usize, indices: usize, count: i32): void {
  for (let k = 0; k < count; k++) put(out, k, at(x, indexAt(indices, k)));
}

export function scatter(out: usize, x: usize, indices: usize, count: i32): void {
  for (let k = 0; k < count; k++) put(out, indexAt(indices, k), at(x, k));
}

export function divide(out: usize, x: usize, y: usize, n: i32): void {
  let i = 0;
  for (; i + 2 <= n; i += 2) putPair(out, i, f64x2.div(pair(x, i), pair(y, i)));
  if (i < n) put(out, i, at(x, i) / at(y, i));
}

export function squareRoot(out: usize, x: usize, n: i32): void {
  let i = 0;
  for (; i + 2 <= n; i += 2) putPair(out, i, f64x2.sqrt(pair(x, i)));
  if (i < n) put(out, i, sqrt(at(x, i)));
}

export function copySign(out: usize, x: usize, signs: usize, n: i32): void {
  const signBit = f64x2.splat(-0.0);
  const zero = f64x2.splat(0);
  let i = 0;
  for (; i + 2 <= n; i += 2) {
    putPair(out, i, f64x2.add(v128.bitselect(signs ? pair(signs, i) : zero, pair(x, i), signBit), zero));
  }
  if (i < n) put(out, i, copysign(at(x, i), signs ? at(signs, i) : 1) + 0);
}

export function rotate(x: usize, y: usize, cosine: f64, sine: f64, n: i32): void {
  const c = f64x2.splat(cosine);
  const s = f64x2.splat(sine);
  let i = 0;
  for (; i + 2 <= n; i += 2) {
    const first = pair(x, i);
    const second = pair(y, i);
    putPair(x, i, plusProduct(f64x2.mul(c, first), s, second));
    putPair(y, i, f64x2.sub(f64x2.mul(c, second), f64x2.mul(s, first)));
  }
  if (i < n) {
    const first = at(x, i);
    put(x, i, cosine * first + sine * at(y, i));
    put(y, i, cosine * at(y, i) - sine * first);
  }
}

export function addProducts(out: usize, x: usize, y: usize, n: i32): void {
  let i = 0;
  for (; i + 2 <= n; i += 2) putPair(out, i, plusProduct(pair(out, i), pair(x, i), pair(y, i)));
  if (i < n) put(out, i, at(out, i) + at(x, i) * at(y, i));
}
