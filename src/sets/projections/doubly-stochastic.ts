import { findRoot } from "../../core/root";
import type { Session, Vector } from "../../core/runtime";
import { Cholesky } from "../../linalg/dense/cholesky";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { uniformBox } from "../box";
import type { Projection } from "./nearest-mixture";

/** The Hessian is singular, so this share of the residual is added to its diagonal. */
const DAMPING = 1e-3;
/** The size of entry above which Z is approached in stages, and the ratio between those, which rounds nothing. */
const [FAR, STAGE_RATIO] = [1e3, 16];

/**
 * The nearest doubly stochastic matrix to Z is max(Z + a1' + 1b', 0), for the a and b that make its sums 1. A semismooth Newton method finds
 * them: Li, Sun and Toh, "On the Efficient Computation of a Generalized Jacobian of the Projector over the Birkhoff Polytope".
 */
export function nearestDoublyStochastic(session: Session, side: number): Projection {
  const { workspace } = session;
  const n = side * side;
  const { lower, upper } = uniformBox(session, n, 0, Infinity);
  const [shifted, change, spare] = session.vectors(3, n);
  const [shifts, misses, step, degrees] = session.zeros(4, 2 * side);
  const ones = session.vector(side).fill(1);
  const hessian = DenseMatrix.allocate(workspace, 2 * side, 2 * side);
  const cholesky = new Cholesky(workspace, 2 * side);
  const square = (x: Vector): DenseMatrix => DenseMatrix.over(x, side, side);
  const sumLines = (out: Vector, x: Vector): Vector => {
    square(x).apply(out.slice(0, side), ones);
    square(x).applyTransposed(out.slice(side), ones);
    return out;
  };
  const spread = (out: Vector, by: Vector): Vector =>
    square(out.fill(0)).addOuter(1, by.slice(0, side), ones).addOuter(1, ones, by.slice(side)).flat;
  const newtonStep = (x: Vector, damping: number): void => {
    const support = square(spare.quotient(x, spare.affine(1, x, 1e-300)));
    sumLines(degrees, spare);
    // The factorization reads only the upper triangle.
    hessian.flat.fill(0);
    for (let j = 0; j < side; j++)
      hessian
        .at(side + j)
        .slice(0, side)
        .copy(support.at(j));
    for (let j = 0; j < 2 * side; j++) hessian.at(j).set(j, degrees.get(j));
    step.affine(-1, misses);
    if (cholesky.factor(hessian, 0, damping)) cholesky.solve(step);
  };
  /** Projects `shifted`, adding to it and to the shifts as it goes. */
  const solve = (out: Vector): void => {
    for (let round = 0; round < 200 + 50 * side; round++) {
      const miss = sumLines(misses, out.clip(shifted, lower, upper))
        .shift(-1)
        .normInf();
      if (!(miss > 2 * Number.EPSILON * side)) return;
      newtonStep(out, Math.max(DAMPING * Math.min(miss, 1), 1e-10));
      const first = -misses.dot(step);
      spread(change, step);
      /** The rate at which the dual objective falls, as a share of that at 0. */
      const fallAt = (t: number): number =>
        1 - spare.combine(1, shifted, t, change).clip(spare, lower, upper).add(-1, out).dot(change) / first;
      if (!(first > 0)) return;
      let [low, length] = [0, 1];
      while (fallAt(length) > 0.5 && length < 1e100) [low, length] = [length, 4 * length];
      if (fallAt(length) < -0.1) length = findRoot(fallAt, low, length, 0.01);
      shifted.add(length, change);
      shifts.add(length, step);
    }
    out.clip(shifted, lower, upper);
  };
  return (out, z) => {
    const size = z.normInf();
    // The last shifts are a good start, unless they are so large that they would round this Z away.
    if (!(shifts.normInf() <= 10 * (1 + size))) shifts.fill(0);
    // Far from the polytope the dual is nearly piecewise linear, so Z is approached through its smaller multiples.
    const stages =
      size > FAR && size < Infinity ? Math.ceil(Math.log(size / FAR) / Math.log(STAGE_RATIO)) : 0;
    if (stages > 0) shifts.fill(0);
    shifted.combine(STAGE_RATIO ** -stages, z, 1, spread(change, shifts));
    for (let stage = 0; stage < stages; stage++) {
      solve(out);
      shifted.scale(STAGE_RATIO);
      shifts.scale(STAGE_RATIO);
    }
    solve(out);
  };
}
