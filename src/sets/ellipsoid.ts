import { brief, MinimandError, readVector, type VectorInput } from "../core/checks";
import type { Columns, FeasibleSet, SetOracle } from "../core/oracles";
import type { Session, Vector } from "../core/runtime";
import { Cholesky } from "../linalg/dense/cholesky";
import { DenseMatrix } from "../linalg/dense/dense-matrix";
import { symmetricEigen } from "../linalg/dense/eigen";
import { type MatrixInput, perRow, readMatrixSource } from "../linalg/input/matrix-input";
import { checkSquare, loadSymmetric } from "../linalg/input/symmetric";

/**
 * The projection in the variables x/units, by Newton's method on the multiplier, with a Cholesky factor at each step. Unlike an
 * eigenvalue, that factor keeps its digits however the rows and columns are scaled.
 */
function factoredProjection(
  session: Session,
  given: Columns,
  c: Vector,
  units: Vector,
): NonNullable<SetOracle["project"]> {
  const { workspace } = session;
  const n = c.length;
  const Q = DenseMatrix.copyOf(workspace, given);
  for (let j = 0; j < n; j++) Q.at(j).product(Q.at(j), units).scale(units.get(j));
  const [factor, middle, [z, y, Qy]] = [
    new Cholesky(workspace, n),
    c.clone().quotient(c, units),
    session.vectors(3, n),
  ];
  return (out, point) => {
    let normSquared = Q.apply(Qy, y.copy(z.difference(point, middle))).dot(y);
    if (normSquared <= 1) return void out.copy(point);
    // y = (I + μQ)⁻¹z. One over its Q-norm is concave in μ, so Newton's method rises to the root.
    for (let [round, mu] = [0, 0]; round < 100; round++) {
      const slope = mu ? factor.forwardSolve(Qy).dot(Qy) / mu : Qy.dot(Qy);
      const step = ((Math.sqrt(normSquared) - 1) * normSquared) / slope;
      if (!(step > 1e-15 * mu)) break;
      mu += step;
      if (!factor.factor(Q, 0, 1 / mu)) break;
      normSquared = Q.apply(Qy, factor.solve(y.affine(1 / mu, z))).dot(y);
    }
    out.combine(normSquared ** -0.5, y, 1, middle);
  };
}

/** For a Q whose diagonal is so uneven that its small eigenvalues are lost. Undefined if it is not definite. */
function factoredOracle(session: Session, Q: Columns, c: Vector): SetOracle | undefined {
  const factor = new Cholesky(session.workspace, c.length);
  if (!session.workspace.withScratch(() => factor.factor(DenseMatrix.copyOf(session.workspace, Q), 1e-13)))
    return undefined;
  return {
    project: factoredProjection(session, Q, c, c.clone().fill(1)),
    projectionIn: (units) => factoredProjection(session, Q, c, units),
    findVertex(out, direction) {
      factor.forwardSolve(out.copy(direction)).normalize();
      factor.backSolve(out).combine(-1, out, 1, c);
    },
    center: (out) => out.copy(c),
  };
}

export function ellipsoidOracle(session: Session, name: string, Q: Columns, c: Vector): SetOracle {
  const n = c.length;
  const { values, vectors } = symmetricEigen(DenseMatrix.copyOf(session.workspace, Q));
  const least = values[n - 1];
  const factored = least > 1e-8 * values[0] ? undefined : factoredOracle(session, Q, c);
  if (factored)
    return { ...factored, diameter: least > 1e-13 * values[0] ? 2 / Math.sqrt(least) : undefined };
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
    projectionIn: (units) => factoredProjection(session, Q, c, units),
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
    footprint: [source, { floats: 8 * source.cols * source.cols }],
    bind: (session) =>
      ellipsoidOracle(session, "Q", loadSymmetric(session, source), session.vectorOf(middle)),
  };
}
