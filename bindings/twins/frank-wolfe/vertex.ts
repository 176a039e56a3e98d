// The searches return the first of tied entries, and −1 when n is 0. With a NaN they return some valid index.

import type { Heap, Pointer } from "../../heap";

export function argmax(this: Heap, x: Pointer, n: number): number {
  const { f64 } = this;
  const first = x >>> 3;
  let winner = n > 0 ? 0 : -1;
  for (let i = 0, best = -Infinity; i < n; i++) {
    if (f64[first + i] > best) {
      best = f64[first + i];
      winner = i;
    }
  }
  return winner;
}

export function argmin(this: Heap, x: Pointer, n: number): number {
  const { f64 } = this;
  const first = x >>> 3;
  let winner = n > 0 ? 0 : -1;
  for (let i = 0, best = Infinity; i < n; i++) {
    if (f64[first + i] < best) {
      best = f64[first + i];
      winner = i;
    }
  }
  return winner;
}

export function argmaxAbs(this: Heap, x: Pointer, n: number): number {
  const { f64 } = this;
  const first = x >>> 3;
  let winner = n > 0 ? 0 : -1;
  for (let i = 0, best = 0; i < n; i++) {
    if (Math.abs(f64[first + i]) > best) {
      best = Math.abs(f64[first + i]);
      winner = i;
    }
  }
  return winner;
}

/** out = a corner of the box that minimizes ⟨direction, out⟩; `lower` where the direction is 0. */
export function boxVertex(
  this: Heap,
  out: Pointer,
  direction: Pointer,
  lower: Pointer,
  upper: Pointer,
  n: number,
): void {
  const { f64 } = this;
  for (let i = 0; i < n; i++) {
    f64[(out >>> 3) + i] = f64[((f64[(direction >>> 3) + i] < 0 ? upper : lower) >>> 3) + i];
  }
}
