// The rows of the table of coordinate terms; bindings/twins/coordinate/terms.ts describes them.

import { column, pair } from "../simd/memory";

export enum Term {
  L1,
  L2,
  Lower,
  Upper,
  InverseNorm,
  Shape,
  Curvature,
  Mean,
}

export function row(terms: usize, stride: i32, term: Term): usize {
  return column(terms, stride, term);
}

export function term(terms: usize, stride: i32, which: Term, k: i32): f64 {
  return load<f64>(row(terms, stride, which) + ((<usize>k) << 3));
}

export function termPair(terms: usize, stride: i32, which: Term, k: i32): v128 {
  return pair(row(terms, stride, which), k);
}
