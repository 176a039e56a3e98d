// A series with gaps, checked and then in the workspace with its best polynomial taken out.

import { checkList, invalidData, notFinite, numeric, outOfRange } from "../../core/checks";
import type { LinearOperator } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { Qr } from "../../linalg/dense/qr";
import type { Differences } from "../../linalg/operators/differences";

/** Missing values, given as NaN, null or undefined, are NaN. */
export function readSeries(given: unknown, order: number): Float64Array {
  const list = checkList("y", given);
  const y = new Float64Array(list.length);
  let observed = 0;
  for (let i = 0; i < y.length; i++) {
    y[i] = numeric(list[i]);
    if (Number.isFinite(y[i])) observed++;
    else if (list[i] !== null && list[i] !== undefined && !Number.isNaN(list[i]))
      throw notFinite(`y[${i}]`, list[i]);
  }
  if (observed < order)
    throw invalidData(
      `y has ${observed} values that are not missing, and order ${order} needs at least ${order}`,
    );
  return y;
}

/** The polynomial costs no penalty, so it can be fitted first, which keeps a large level or slope from swamping the rest. */
export class Detrended {
  readonly y: Vector;
  /** 1 where y is observed and 0 elsewhere; absent if all is. */
  readonly observed: Vector | undefined;
  /** An orthonormal basis of the polynomials on the observed entries. */
  readonly polynomials: Qr;
  readonly trend: Vector;

  constructor(session: Session, series: Float64Array, D: Differences) {
    const n = series.length;
    const all = D.polynomials();
    [this.y, this.trend] = session.vectors(2, n);
    this.observed = series.some(Number.isNaN)
      ? session.vectorOf(series.map((value) => Number(!Number.isNaN(value))))
      : undefined;
    const { y, trend, observed } = this;
    this.polynomials = observed ? new Qr(session.workspace, n, D.order) : all;
    for (let k = 0; observed && k < D.order; k++) this.polynomials.append(y.product(all.Q.at(k), observed));

    const level = series.find((value) => !Number.isNaN(value)) as number;
    y.load(series.map((value) => value - level || 0));
    if (!Number.isFinite(y.dot(y))) throw outOfRange("the squares of y overflow; rescale it");
    const size = y.norm();
    const coordinates = session.vector(D.order).fill(0);
    if (observed) this.polynomials.solve(coordinates, y);
    else all.Q.applyTransposed(coordinates, y);
    all.Q.apply(trend, coordinates).shift(level);
    this.polynomials.orthogonalize(y);
    // What is left of an exact polynomial is rounding, and has no knots.
    if (y.norm() <= 8 * Number.EPSILON * (size + Math.abs(level) * Math.sqrt(n))) y.fill(0);
  }

  /** The map that keeps the observed entries. */
  mask(): LinearOperator {
    const { y, observed } = this;
    const apply = (out: Vector, x: Vector): Vector => (observed ? out.product(x, observed) : out.copy(x));
    return { rows: y.length, cols: y.length, apply, applyTransposed: apply };
  }
}
