// The face of w is the box on which the coordinate terms stay smooth: within the bounds, each coordinate
// with an l1 term keeps its sign, and stays at zero if it is there.

import type { Heap, Pointer } from "../../heap";
import { clamp } from "../shared";
import { type TermRow, termRows } from "./terms";

function faceLower(f64: Float64Array, at: Record<TermRow, number>, k: number, w: number): number {
  return w >= 0 && f64[at.lower + k] < 0 && f64[at.l1 + k] > 0 ? 0 : f64[at.lower + k];
}

function faceUpper(f64: Float64Array, at: Record<TermRow, number>, k: number, w: number): number {
  return w <= 0 && f64[at.upper + k] > 0 && f64[at.l1 + k] > 0 ? 0 : f64[at.upper + k];
}

/** free = 1 for the coordinates strictly inside the face, and out = the whole objective's slope on them; else 0. */
export function faceSlopes(
  this: Heap,
  out: Pointer,
  free: Pointer,
  w: Pointer,
  gradient: Pointer,
  count: number,
  terms: Pointer,
  stride: number,
): void {
  const { f64 } = this;
  const at = termRows(terms, stride);
  for (let k = 0; k < count; k++) {
    const x = f64[(w >>> 3) + k];
    const inside = faceLower(f64, at, k, x) < x && x < faceUpper(f64, at, k, x);
    const slope = f64[(gradient >>> 3) + k] + f64[at.l2 + k] * x + Math.sign(x) * f64[at.l1 + k];
    f64[(out >>> 3) + k] = inside ? slope : 0;
    f64[(free >>> 3) + k] = inside ? 1 : 0;
  }
}

/** The longest step from w along `direction` that stays on the face. */
export function stepToFaceEdge(
  this: Heap,
  w: Pointer,
  direction: Pointer,
  count: number,
  terms: Pointer,
  stride: number,
): number {
  const { f64 } = this;
  const at = termRows(terms, stride);
  let shortest = Infinity;
  for (let k = 0; k < count; k++) {
    const d = f64[(direction >>> 3) + k];
    if (d === 0) continue;
    const x = f64[(w >>> 3) + k];
    const step = ((d < 0 ? faceLower(f64, at, k, x) : faceUpper(f64, at, k, x)) - x) / d;
    if (step < shortest) shortest = step;
  }
  return shortest;
}

/** Clips `point` to the face of w. */
export function confineToFace(
  this: Heap,
  point: Pointer,
  w: Pointer,
  count: number,
  terms: Pointer,
  stride: number,
): void {
  const { f64 } = this;
  const at = termRows(terms, stride);
  for (let k = 0; k < count; k++) {
    const x = f64[(w >>> 3) + k];
    f64[(point >>> 3) + k] = clamp(
      f64[(point >>> 3) + k],
      faceLower(f64, at, k, x),
      faceUpper(f64, at, k, x),
    );
  }
}
