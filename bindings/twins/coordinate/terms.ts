import type { Pointer } from "../../heap";

/**
 * The rows of a table of coordinate terms, which start `stride` entries apart. Coordinate k pays
 * l1[k] |w| + l2[k] w²/2 within [lower[k], upper[k]].
 */
export const TERM_ROWS = [
  "l1",
  "l2",
  "lower",
  "upper",
  // 1/‖column‖, which puts the slopes of all coordinates in one unit. 0 for an empty column.
  "inverseNorm",
  // The λ of a SCAD or MCP term, or the number of the coordinate's group.
  "shape",
  // The diagonal of the quadratic model that a sweep minimizes.
  "curvature",
  // The column's mean in that model, or 0 without an intercept.
  "mean",
] as const;

export type TermRow = (typeof TERM_ROWS)[number];

/** Where each row begins in `f64`. */
export function termRows(terms: Pointer, stride: number): Record<TermRow, number> {
  const first = terms >>> 3;
  return {
    l1: first,
    l2: first + stride,
    lower: first + 2 * stride,
    upper: first + 3 * stride,
    inverseNorm: first + 4 * stride,
    shape: first + 5 * stride,
    curvature: first + 6 * stride,
    mean: first + 7 * stride,
  };
}
