import { brief, MinimandError, readVector, type VectorInput } from "../core/checks";
import type { Columns, FeasibleSet, SetOracle } from "../core/oracles";
import type { Session, Vector } from "../core/runtime";
import { DenseMatrix } from "../linalg/dense/dense-matrix";
import { symmetricEigen } from "../linalg/dense/eigen";
import { type MatrixInput, perRow, readMatrixSource } from "../linalg/input/matrix-input";
import { checkSquare, loadSymmetric } from "../linalg/input/symmetric";

export function ellipsoidOracle(session: Session, name: string, Q: Columns, c: Vector): SetOracle {
  const n = c.length;
  const { values, vectors } = symmetricEigen(DenseMatrix.copyOf(session.workspace, Q));
  const least = values[n - 1];
  if (!(least > n * Number.EPSILON * values[0]))
    throw new MinimandError(
      "invalid-data",
      `${name} must be positive definite, but it has the eigenvalue ${brief(least)}`,
    );
  const q = session.vectorOf(values);
  // These hold coordinates along the axes.
  const [z, y, qy, stretch] = session.vectors(4, n);
  return {
    diameter: 2 / Math.sqrt(least),
    project(out, point) {
      vectors.applyTransposed(z, y.difference(point, c));
      if (qy.product(q, z).dot(z) <= 1) {
        out.copy(point);
        return;
      }
      // y = z/(1 + μq). One over its Q-norm is concave in μ, so Newton's method rises to the root.
      let normSquared = 0;
      for (let round = 0, mu = 0; round < 100; round++) {
        normSquared = qy.product(q, y.quotient(z, stretch.affine(mu, q, 1))).dot(y);
        const step = ((Math.sqrt(normSquared) - 1) * normSquared) / stretch.quotient(qy, stretch).dot(qy);
        if (!(step > 1e-15 * mu)) break;
        mu += step;
      }
      vectors.apply(out, y).combine(normSquared ** -0.5, out, 1, c);
    },
    findVertex(out, direction) {
      vectors.applyTransposed(z, direction).normalize();
      vectors.apply(out, y.quotient(z, q)).combine(-1 / (Math.sqrt(y.dot(z)) || 1), out, 1, c);
    },
    center: (out) => out.copy(c),
  };
}

/** (x − center)'Q(x − center) ≤ 1, for a positive definite Q. The centre is 0 by default. */
export function ellipsoid(Q: MatrixInput, center?: VectorInput): FeasibleSet {
  const source = checkSquare(readMatrixSource("Q", Q));
  const middle =
    center === undefined ? new Float64Array(source.rows) : readVector("center", center, perRow(source));
  return {
    kind: "set",
    name: "ellipsoid",
    dimension: source.rows,
    traits: { hasProjection: true, hasVertices: true },
    footprint: [source, { floats: 2 * source.cols * source.cols }],
    bind: (session) =>
      ellipsoidOracle(session, "Q", loadSymmetric(session, source), session.vectorOf(middle)),
  };
}
