import type { Heap, Pointer } from "../../heap";

/** out = value */
export function fill(this: Heap, out: Pointer, value: number, n: number): void {
  this.f64.fill(value, out >>> 3, (out >>> 3) + n);
}

/** out = x. The two may overlap. */
export function copy(this: Heap, out: Pointer, x: Pointer, n: number): void {
  this.f64.copyWithin(out >>> 3, x >>> 3, (x >>> 3) + n);
}

/** out = a x + b */
export function affine(this: Heap, out: Pointer, a: number, x: Pointer, b: number, n: number): void {
  const { f64 } = this;
  for (let o = out >>> 3, i = x >>> 3, end = i + n; i < end; i++, o++) f64[o] = b + a * f64[i];
}

/** y += a x */
export function axpy(this: Heap, y: Pointer, a: number, x: Pointer, n: number): void {
  const { f64 } = this;
  let o = y >>> 3;
  let i = x >>> 3;
  const end = i + n;
  for (; i + 4 <= end; i += 4, o += 4) {
    f64[o] += a * f64[i];
    f64[o + 1] += a * f64[i + 1];
    f64[o + 2] += a * f64[i + 2];
    f64[o + 3] += a * f64[i + 3];
  }
  for (; i < end; i++, o++) f64[o] += a * f64[i];
}

/** out = a x + b y */
export function combine(
  this: Heap,
  out: Pointer,
  a: number,
  x: Pointer,
  b: number,
  y: Pointer,
  n: number,
): void {
  const { f64 } = this;
  for (let o = out >>> 3, i = x >>> 3, j = y >>> 3, end = i + n; i < end; i++, j++, o++) {
    f64[o] = a * f64[i] + b * f64[j];
  }
}

/** out = x + beta (x − previous), which is exactly x wherever the two agree. */
export function extrapolate(
  this: Heap,
  out: Pointer,
  x: Pointer,
  beta: number,
  previous: Pointer,
  n: number,
): void {
  const { f64 } = this;
  for (let o = out >>> 3, i = x >>> 3, j = previous >>> 3, end = i + n; i < end; i++, j++, o++) {
    f64[o] = f64[i] + beta * (f64[i] - f64[j]);
  }
}

/** out = x y, entry by entry. */
export function multiply(this: Heap, out: Pointer, x: Pointer, y: Pointer, n: number): void {
  const { f64 } = this;
  for (let o = out >>> 3, i = x >>> 3, j = y >>> 3, end = i + n; i < end; i++, j++, o++) {
    f64[o] = f64[i] * f64[j];
  }
}

/** out[k] = x[indices[k]] */
export function gather(this: Heap, out: Pointer, x: Pointer, indices: Pointer, count: number): void {
  const { f64, i32 } = this;
  for (let k = 0; k < count; k++) f64[(out >>> 3) + k] = f64[(x >>> 3) + i32[(indices >>> 2) + k]];
}

/** out[indices[k]] = x[k] */
export function scatter(this: Heap, out: Pointer, x: Pointer, indices: Pointer, count: number): void {
  const { f64, i32 } = this;
  for (let k = 0; k < count; k++) f64[(out >>> 3) + i32[(indices >>> 2) + k]] = f64[(x >>> 3) + k];
}

/** out = x/y, entry by entry. */
export function divide(this: Heap, out: Pointer, x: Pointer, y: Pointer, n: number): void {
  const { f64 } = this;
  for (let o = out >>> 3, i = x >>> 3, j = y >>> 3, end = i + n; i < end; i++, j++, o++)
    f64[o] = f64[i] / f64[j];
}

/** out = √x, entry by entry. */
export function squareRoot(this: Heap, out: Pointer, x: Pointer, n: number): void {
  const { f64 } = this;
  for (let o = out >>> 3, i = x >>> 3, end = i + n; i < end; i++, o++) f64[o] = Math.sqrt(f64[i]);
}

/** out = |x| with the sign bits of `signs`, and never −0. Null signs are all positive. */
export function copySign(this: Heap, out: Pointer, x: Pointer, signs: Pointer, n: number): void {
  const { f64, i32 } = this;
  for (let i = 0; i < n; i++) {
    const size = Math.abs(f64[(x >>> 3) + i]);
    f64[(out >>> 3) + i] = signs && i32[(signs >>> 2) + 2 * i + 1] < 0 ? 0 - size : size;
  }
}

/** (x, y) = (cosine x + sine y, cosine y − sine x) */
export function rotate(this: Heap, x: Pointer, y: Pointer, cosine: number, sine: number, n: number): void {
  const { f64 } = this;
  for (let i = x >>> 3, j = y >>> 3, end = i + n; i < end; i++, j++) {
    const first = f64[i];
    const second = f64[j];
    f64[i] = cosine * first + sine * second;
    f64[j] = cosine * second - sine * first;
  }
}

/** out += x y, entry by entry. */
export function addProducts(this: Heap, out: Pointer, x: Pointer, y: Pointer, n: number): void {
  const { f64 } = this;
  for (let o = out >>> 3, i = x >>> 3, j = y >>> 3, end = i + n; i < end; i++, j++, o++)
    f64[o] += f64[i] * f64[j];
}
