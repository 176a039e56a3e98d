import type { LinearOperator } from "../../core/oracles";
import type { Session, Task, Vector } from "../../core/runtime";
import { DenseMatrix } from "../dense/dense-matrix";
import { diagonalize } from "../dense/eigen";
import { Qr } from "../dense/qr";

/** out = S x, for a symmetric S. */
export type SymmetricMap = (out: Vector, x: Vector) => unknown;

/** x ↦ A'Ax, which leaves Ax in `image`. */
export function normalMap(A: LinearOperator, image: Vector): SymmetricMap {
  return (out, x) => A.applyTransposed(out, A.apply(image, x));
}

const MAX_RESTARTS = 60;

/** The most basis vectors to keep: up to 96, within about 16 MB. */
function basisSize(n: number): number {
  return Math.min(n, Math.max(8, Math.min(96, Math.floor(2 ** 21 / n))));
}

/**
 * The largest eigenvalue of a symmetric map, with its unit eigenvector in `out`, by the Lanczos process from a
 * random start, with full reorthogonalization and restarts. `residual` is ‖Sv − λv‖, which is at most
 * `tolerance` × ‖S‖ unless the restarts ran out.
 */
export function* largestEigenpair(
  session: Session,
  map: SymmetricMap,
  out: Vector,
  tolerance = 1e-11,
): Task<{ value: number; residual: number }> {
  const { workspace } = session;
  const mark = workspace.usedBytes;
  const basis = new Qr(workspace, out.length, basisSize(out.length));
  const next = session.vector(out.length);
  const ritz = session.vector(basis.capacity ** 2);
  const [diagonal, beside] = [new Float64Array(basis.capacity), new Float64Array(basis.capacity)];
  let [value, residual, isDone] = [NaN, NaN, false];
  session.randomize(out);

  for (let restart = 0; restart <= MAX_RESTARTS && !isDone; restart++) {
    basis.size = 0;
    basis.appendUnit(out);
    for (let k = 1, size = 0; ; k++) {
      map(next, basis.Q.at(k - 1));
      diagonal[k - 1] = basis.orthogonalize(next).get(k - 1);
      beside[k - 1] = next.normalize();
      size = Math.max(size, Math.abs(diagonal[k - 1]), beside[k - 1]);
      const isExhausted = k === out.length || !(beside[k - 1] > 1e-14 * size);
      if (isExhausted || k === basis.capacity || k % 6 === 0) {
        // The last row of the eigenvectors is enough to know the residual.
        const lastRow = DenseMatrix.over(ritz.slice(0, k).fill(0), 1, k);
        ritz.set(k - 1, 1);
        diagonalize(diagonal.slice(0, k), beside.slice(0, k), lastRow);
        residual = beside[k - 1] * Math.abs(ritz.get(0));
        isDone = isExhausted || residual <= tolerance * size;
        if (isDone || k === basis.capacity) break;
      }
      basis.appendUnit(next);
      yield;
    }
    const values = diagonal.slice(0, basis.size);
    const vectors = DenseMatrix.over(ritz, basis.size, basis.size).identity();
    diagonalize(values, beside.slice(), vectors);
    basis.Q.apply(out, vectors.at(0)).normalize();
    value = values[0];
  }
  workspace.rewind(mark);
  return { value, residual };
}

/** An upper bound, tight to about 1e-4, on the largest eigenvalue of a symmetric map. */
export function* eigenvalueBound(session: Session, n: number, map: SymmetricMap): Task<number> {
  const mark = session.workspace.usedBytes;
  const { value, residual } = yield* largestEigenpair(session, map, session.vector(n), 1e-4);
  session.workspace.rewind(mark);
  return value + residual;
}

/** Writes unit vectors with left'A right the largest singular value of A, and returns that value. */
export function* largestSingularPair(
  session: Session,
  A: LinearOperator,
  left: Vector,
  right: Vector,
): Task<number> {
  if (A.rows < A.cols) {
    const transposed: LinearOperator = {
      rows: A.cols,
      cols: A.rows,
      apply: (out, y) => A.applyTransposed(out, y),
      applyTransposed: (out, x) => A.apply(out, x),
    };
    return yield* largestSingularPair(session, transposed, right, left);
  }
  yield* largestEigenpair(session, normalMap(A, left), right);
  const value = A.apply(left, right).normalize();
  if (value === 0) left.fill(0).set(0, 1);
  return value;
}
