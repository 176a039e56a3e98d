// What coordinate descent asks of a penalty.

import type { Pointer } from "../../../bindings/heap";
import { TERM_ROWS, type TermRow } from "../../../bindings/twins/coordinate/terms";
import type { Session } from "../runtime/session";
import type { Indices, Vector } from "../runtime/vector";

/** A table with one column for each coordinate, in the layout that the coordinate kernels read. */
export type CoordinateTerms = { readonly ptr: Pointer; readonly stride: number } & Readonly<
  Record<TermRow, Vector>
>;

export function allocateTerms(session: Session, count: number): CoordinateTerms {
  const table = session.vector(TERM_ROWS.length * count);
  const rows = TERM_ROWS.map((name, i) => [name, table.slice(i * count, (i + 1) * count)]);
  return { ptr: table.ptr, stride: count, ...Object.fromEntries(rows) };
}

/** A penalty that splits over coordinates, or over groups of them, with bounds. */
export interface CoordinatePenalty {
  readonly terms: CoordinateTerms;
  /** For a group penalty: the coordinates in an order that keeps each group together. */
  readonly order?: Indices;
  readonly isConvex: boolean;
  readonly lambda: number;
  setLambda(lambda: number): void;
  /** Sets the `inverseNorm` row from the norms of the columns, and fixes the coordinates of empty ones. */
  setNorms(norms: Vector): void;
  /** The value at w. A nonconvex penalty also writes its convex tangent at w to `terms`. */
  linearize(w: Vector, terms: CoordinateTerms): number;
  /** As `PenaltyOracle.prox`. */
  prox(out: Vector, z: Vector, step: number): void;
  /** The change from w to `next` in the convex penalty that a working set's `terms` describe. */
  change(next: Vector, w: Vector, terms: CoordinateTerms): number;
  /**
   * For a working set: marks with 1 the coordinates along which the penalty is smooth at w, and writes there the whole
   * objective's slopes. `stiffness` bounds the penalty's curvature.
   */
  face(
    slopes: Vector,
    free: Vector,
    stiffness: Vector,
    w: Vector,
    gradient: Vector,
    terms: CoordinateTerms,
  ): void;
  /** out += the penalty's Hessian on that face, times d. */
  addHessianProduct(out: Vector, d: Vector, stiffness: Vector, w: Vector, terms: CoordinateTerms): void;
  /** Writes each coordinate's claim to a place in the working set, and returns the KKT residual. */
  score(scores: Vector, w: Vector, gradient: Vector): number;
  /**
   * The least λ that holds every penalized coordinate at 0 against this gradient, were the penalty all l1.
   * Call `setLambda` afterwards.
   */
  criticalLambda(gradient: Vector): number;
  /** The duality gap at w, given the loss's share at each scaling of its slopes. Undefined if there is none. */
  gap(w: Vector, gradient: Vector, lossGap: (scale: number) => number): number | undefined;
}
