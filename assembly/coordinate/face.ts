import { clamp } from "../simd/lanes";
import { at, put } from "../simd/memory";
import { Term, term } from "./terms";

function faceLower(terms: usize, stride: i32, k: i32, w: f64): f64 {
  const lower = term(terms, stride, Term.Lower, k);
  return w >= 0 && lower < 0 && term(terms, stride, Term.L1, k) > 0 ? 0 : lower;
}

function faceUpper(terms: usize, stride: i32, k: i32, w: f64): f64 {
  const upper = term(terms, stride, Term.Upper, k);
  return w <= 0 && upper > 0 && term(terms, stride, Term.L1, k) > 0 ? 0 : upper;
}

export function faceSlopes(
  out: usize,
  free: usize,
  w: usize,
  gradient: usize,
  count: i32,
  terms: usize,
  stride: i32,
): void {
  for (let k = 0; k < count; k++) {
    const x = at(w, k);
    const inside = faceLower(terms, stride, k, x) < x && x < faceUpper(terms, stride, k, x);
    const slope =
      at(gradient, k) + term(terms, stride, Term.L2, k) * x + copysign(term(terms, stride, Term.L1, k), x);
    put(out, k, inside ? slope : 0);
    put(free, k, inside ? 1 : 0);
  }
}

export function stepToFaceEdge(w: usize, direction: usize, count: i32, terms: usize, stride: i32): f64 {
  let shortest: f64 = Infinity;
  for (let k = 0; k < count; k++) {
    const d = at(direction, k);
    if (d === 0) continue;
    const x = at(w, k);
    const step = ((d < 0 ? faceLower(terms, stride, k, x) : faceUpper(terms, stride, k, x)) - x) / d;
    if (step < shortest) shortest = step;
  }
  return shortest;
}

export function confineToFace(point: usize, w: usize, count: i32, terms: usize, stride: i32): void {
  for (let k = 0; k < count; k++) {
    const x = at(w, k);
    put(point, k, clamp(at(point, k), faceLower(terms, stride, k, x), faceUpper(terms, stride, k, x)));
  }
}
