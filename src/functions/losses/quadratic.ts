import type { VectorInput } from "../../core/checks";
import type { Columns, Smooth, SmoothOracle } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { type MatrixInput, readMatrixSource } from "../../linalg/input/matrix-input";
import { checkSquare, loadSymmetric } from "../../linalg/input/symmetric";
import { readTargets } from "./linear-model";

function loadDiagonal(out: Vector, P: Columns): Vector {
  if (P.starts) out.workspace.kernels.diagonalOf(out.ptr, P.values, P.rowIndex, P.starts, P.cols);
  else for (let j = 0; j < P.cols; j++) out.set(j, P.at(j).get(j));
  return out;
}

export function quadraticOracle(session: Session, P: Columns, q: Vector): SmoothOracle {
  const { counts } = session;
  const [image, atBase] = session.vectors(2, q.length);
  return {
    quadratic: "cheap",
    hessian: P,
    hessianBound: (out, d) => P.apply(out, d),
    hessianDiagonal(out) {
      out.magnitude(loadDiagonal(out, P));
      // A variable that enters only through products with others has no unit on the diagonal.
      return out.toArray().every((entry, j) => entry > 0 || P.at(j).normInf() === 0);
    },
    hessianAt(x) {
      P.apply(atBase, x);
      return (out, u) => P.apply(out, u).add(-1, atBase);
    },
    value(x) {
      counts.value++;
      return P.apply(image, x).dot(x) / 2 + q.dot(x);
    },
    gradient(out, x) {
      counts.gradient++;
      const value = P.apply(out, x).dot(x) / 2 + q.dot(x);
      out.add(1, q);
      return value;
    },
  };
}

/** ½x'Px + q'x, for a symmetric P that need not be definite. q defaults to 0. */
export function quadratic(P: MatrixInput, q?: VectorInput): Smooth {
  const source = checkSquare(readMatrixSource("P", P));
  const linear = q === undefined ? undefined : readTargets("q", q, source);
  const smooth: Smooth = {
    kind: "smooth",
    name: "quadratic",
    dimension: source.cols,
    traits: { isQuadratic: true, hasHessian: true },
    footprint: source,
    bind: (session, n) =>
      quadraticOracle(
        session,
        loadSymmetric(session, source),
        linear ? session.vectorOf(linear) : session.vector(n).fill(0),
      ),
  };
  return { ...smooth, traits: { ...smooth.traits, levels: { norm: "quadratic", of: smooth } } };
}
