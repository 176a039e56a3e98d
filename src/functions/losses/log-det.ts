import type { Smooth, SmoothOracle } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { Cholesky } from "../../linalg/dense/cholesky";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { gemm } from "../../linalg/dense/gemm";
import { Qr } from "../../linalg/dense/qr";
import { loadAsDense } from "../../linalg/input/load";
import { type MatrixInput, type MatrixSource, readMatrixSource } from "../../linalg/input/matrix-input";

/** A pivot below this share of its diagonal entry is rounding, and the matrix counts as singular. */
const SINGULAR = 1e-14;

/**
 * Replaces independent columns by an orthonormal basis of them, so that forming A'Diag(x)A does not square their
 * condition number. Returns what that takes from its log determinant.
 */
function orthonormalize(A: DenseMatrix): number {
  return A.workspace.withScratch(() => {
    const qr = new Qr(A.workspace, A.rows, A.cols);
    let logarithm = 0;
    for (let k = 0; k < A.cols; k++) {
      if (!qr.append(A.at(k))) return 0;
      logarithm += 2 * Math.log(Math.abs(qr.entry(k, k)));
    }
    A.flat.copy(qr.Q.flat);
    return logarithm;
  });
}

/** With M = A'Diag(x)A = LL' and the rows bⱼ of B = AL⁻ᵀ: the gradient is −‖bⱼ‖², and the Hessian is ⟨bᵢ, bⱼ⟩². */
function logDetOracle(session: Session, A: DenseMatrix): SmoothOracle {
  const { workspace, counts } = session;
  const { rows: count, cols: size } = A;
  const offset = orthonormalize(A);
  const [scaled, whitened, base] = [0, 1, 2].map(() => DenseMatrix.allocate(workspace, count, size));
  const square = DenseMatrix.allocate(workspace, size, size);
  const factor = new Cholesky(workspace, size);
  const [ones, row] = [session.vector(size).fill(1), session.vector(size)];
  const baseSquares = session.vector(count);

  /** square = B'Diag(x)B */
  const moments = (B: DenseMatrix, x: Vector): DenseMatrix => {
    for (let k = 0; k < size; k++) scaled.at(k).product(B.at(k), x);
    return gemm(square, "A'B", B, scaled);
  };
  const value = (x: Vector): number =>
    factor.factor(moments(A, x), SINGULAR) ? -factor.logDeterminant() - offset : Infinity;
  const whiten = (B: DenseMatrix): DenseMatrix => {
    square.identity();
    for (let k = 0; k < size; k++) factor.backSolve(square.at(k));
    return gemm(B, "AB", A, square);
  };
  const rowProducts = (out: Vector, B: DenseMatrix, C: DenseMatrix): Vector => {
    scaled.flat.product(B.flat, C.flat);
    return scaled.apply(out, ones);
  };

  return {
    isConvex: true,
    gapScale: size,
    value(x) {
      counts.value++;
      return value(x);
    },
    gradient(out, x) {
      counts.gradient++;
      const result = value(x);
      if (result < Infinity) rowProducts(out, whiten(whitened), whitened).scale(-1);
      else out.fill(NaN);
      return result;
    },
    hessianAt(x) {
      value(x);
      // Hx is minus the gradient.
      rowProducts(baseSquares, whiten(base), base);
      return (out, u) => {
        if (u.countNonzero() !== 1)
          return rowProducts(out, gemm(whitened, "AB", base, moments(base, u)), base).add(-1, baseSquares);
        const j = session.kernels.argmaxAbs(u.ptr, count);
        base.apply(out, base.from(j, 0).corner(1, size).applyTransposed(row, ones));
        return out.product(out, out).combine(u.get(j), out, -1, baseSquares);
      };
    },
  };
}

export function describeLogDet(
  source: MatrixSource,
  check?: (session: Session, oracle: SmoothOracle) => void,
): Smooth {
  const { rows, cols } = source;
  return {
    kind: "smooth",
    name: "negativeLogDet",
    dimension: rows,
    traits: { hasDomain: true },
    footprint: [source, { floats: 4 * cols * (source.rows + cols) }],
    bind(session) {
      const oracle = logDetOracle(session, loadAsDense(session, source));
      check?.(session, oracle);
      return oracle;
    },
  };
}

/** −log det Σᵢ xᵢ aᵢaᵢ', over the rows aᵢ of `points`. It is Infinity where that matrix is singular. */
export function negativeLogDet(points: MatrixInput): Smooth {
  return describeLogDet(readMatrixSource("points", points));
}
