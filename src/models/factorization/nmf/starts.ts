// First guesses at nonnegative factors.

import type { Session, Task, Vector } from "../../../core/runtime";
import { Qr } from "../../../linalg/dense/qr";
import { entriesIn, forEachEntry } from "../../../linalg/input/load";
import type { Factors } from "./factors";

/** Fills components from this one on with uniform numbers, whose products have a share of the data's mean. */
export function randomStart(session: Session, { W, Ht, data }: Factors, from = 0, share = 1): void {
  const mean = entriesIn(session, data.X).sum() / (W.rows * Ht.rows);
  const size = 2 * Math.sqrt((share * mean) / W.cols);
  for (const factor of [W, Ht]) {
    const view = factor.flat.view();
    for (let i = from * factor.rows; i < view.length; i++) view[i] = size * session.random.uniform();
  }
}

/** Boutsidis and Gallopoulos, "SVD Based Initialization: A Head Start for Nonnegative Matrix Factorization". Past the data's rank it is random. */
export function* nndsvdStart(session: Session, factors: Factors): Task<void> {
  const { W, Ht, data } = factors;
  const mark = session.workspace.usedBytes;
  const { left, values, right } = yield* data.leadingTriplets(W.cols);
  const part = (out: Vector, v: Vector, sign: number): number =>
    out.combine(0.5, out.magnitude(v), sign / 2, v).normalize();
  let k = 0;
  for (; k < W.cols && values[k] > 1e-10 * values[0]; k++) {
    const sizeOf = (sign: number): number =>
      part(W.at(k), left.at(k), sign) * part(Ht.at(k), right.at(k), sign);
    const size = Math.sqrt(values[k] * sizeOf(sizeOf(1) >= sizeOf(-1) ? 1 : -1));
    W.at(k).scale(size);
    Ht.at(k).scale(size);
  }
  session.workspace.rewind(mark);
  randomStart(session, factors, k, 1e-2);
}

/** Sets H to the rows of X that successive projection picks: each the furthest from the span of those before. */
export function* successiveProjection(session: Session, { W, Ht, data: { X } }: Factors): Task<void> {
  const mark = session.workspace.usedBytes;
  const [distances, scores] = session.zeros(2, X.rows);
  const basis = new Qr(session.workspace, X.cols, Math.min(W.cols, X.cols));
  const squares = distances.view();
  forEachEntry(session, X, (i, _, value) => {
    squares[i] += value * value;
  });
  for (let k = 0; k < W.cols; k++) {
    const row = distances.argmax();
    scores.fill(0).set(row, 1);
    if (basis.append(X.applyTransposed(Ht.at(k), scores)))
      distances.add(-1, X.apply(scores, basis.Q.at(basis.size - 1)).product(scores, scores));
    distances.set(row, -Infinity);
    yield;
  }
  session.workspace.rewind(mark);
}
