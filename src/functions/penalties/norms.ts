// Norms, and powers of the Euclidean one.

import { checkInteger, checkNonnegative } from "../../core/checks";
import type { LevelShape, Penalty, PenaltyOracle, PenaltyTraits } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { mapSingularValues, singularValues } from "../../linalg/dense/svd";

/** A norm with no weight. */
interface Norm {
  value(x: Vector): number;
  dual(y: Vector): number;
  /** The prox of threshold × the norm. `out` may be z. */
  shrink(out: Vector, z: Vector, threshold: number): void;
}

const EUCLIDEAN_BALLS: LevelShape = { norm: "elasticNet", l1Ratio: 0 };

function describeNorm(
  name: string,
  lambda: number,
  traits: PenaltyTraits,
  normOf: (session: Session, n: number) => Norm,
): Penalty {
  checkNonnegative("lambda", lambda);
  return {
    kind: "penalty",
    name,
    // Scaling a point leaves a norm's subgradients as they are, so the ball can be applied after the prox.
    traits: { proxOn: ["isEuclideanBall"], isNorm: true, ...traits },
    bind(session, n, set) {
      const norm = normOf(session, n);
      const gap: PenaltyOracle["gap"] = (x, gradient, lossGap) => {
        const scale = Math.min(1, lambda / norm.dual(gradient));
        return lossGap(scale) + lambda * norm.value(x) + scale * gradient.dot(x);
      };
      return {
        value: (x) => lambda * norm.value(x),
        prox(out, z, step) {
          norm.shrink(out, z, step * lambda);
          set?.project?.(out, out);
        },
        gap: set || lambda === 0 ? undefined : gap,
      };
    },
  };
}

/** λ‖x‖₂, with λ = 1 by default. It can be combined with an `l2Ball`, a `secondOrderCone` or a `psdCone`. */
export function l2Norm(lambda = 1): Penalty {
  const traits: PenaltyTraits = {
    proxOn: ["isEuclideanBall", "isCone"],
    keepsSigns: true,
    levels: EUCLIDEAN_BALLS,
  };
  const norm = describeNorm("l2Norm", lambda, traits, () => ({
    value: (x) => x.norm(),
    dual: (y) => y.norm(),
    shrink: (out, z, threshold) => out.affine(Math.max(1 - threshold / z.norm(), 0) || 0, z),
  }));
  return {
    ...norm,
    bind(session, n, set) {
      if (!set || set.findVertex) return norm.bind(session, n, set);
      // Shrinking keeps a point in a cone, so there the projection comes first.
      const { value, prox } = norm.bind(session, n);
      return {
        value,
        prox(out, z, step) {
          set.project?.(out, z);
          prox(out, out, step);
        },
      };
    },
  };
}

/** λ‖x‖∞, with λ = 1 by default. */
export function maxNorm(lambda = 1): Penalty {
  return describeNorm("maxNorm", lambda, { levels: { norm: "max" } }, (session, n) => {
    const excess = session.vector(n);
    return {
      value: (x) => x.normInf(),
      dual: (y) => y.norm1(),
      shrink(out, z, threshold) {
        session.kernels.projectL1Ball(excess.ptr, z.ptr, threshold, n);
        out.difference(z, excess);
      },
    };
  });
}

/** λ × the sum of the singular values of x, a matrix of this shape stored row by row. */
export function nuclearNorm(lambda: number, rows: number, cols: number): Penalty {
  const matrixOf = (x: Vector): DenseMatrix => DenseMatrix.over(x, cols, rows);
  return {
    ...describeNorm("nuclearNorm", lambda, { levels: { norm: "nuclear", rows, cols } }, ({ kernels }) => ({
      value: (x) => singularValues(matrixOf(x)).reduce((sum, value) => sum + value),
      dual: (y) => singularValues(matrixOf(y))[0],
      shrink: (out, z, threshold) =>
        mapSingularValues(matrixOf(out), matrixOf(z), ({ ptr, length }) =>
          kernels.softThreshold(ptr, ptr, threshold, length),
        ),
    })),
    dimension: checkInteger("rows", rows, 1) * checkInteger("cols", cols, 1),
    parameters: [rows, cols],
  };
}

/** λ‖x‖²/2, with λ = 1 by default. It can be combined with any convex set that has a projection. */
export function squaredL2Norm(lambda = 1): Penalty {
  checkNonnegative("lambda", lambda);
  return {
    kind: "penalty",
    name: "squaredL2Norm",
    traits: {
      proxOn: "convex",
      keepsSigns: true,
      isSeparable: true,
      ridgeWeight: lambda,
      levels: EUCLIDEAN_BALLS,
      hasConjugate: lambda > 0,
    },
    bind: (_, __, set) => ({
      value: (x) => (lambda * x.dot(x)) / 2,
      conjugate: (y) => y.dot(y) / (2 * lambda),
      prox(out, z, step) {
        out.affine(1 / (1 + step * lambda), z);
        set?.project?.(out, out);
      },
    }),
  };
}

/** λ‖x‖³/3, with λ = 1 by default: the penalty of a cubic-regularized Newton step. */
export function cubedL2Norm(lambda = 1): Penalty {
  checkNonnegative("lambda", lambda);
  return {
    kind: "penalty",
    name: "cubedL2Norm",
    traits: { levels: EUCLIDEAN_BALLS, hasConjugate: lambda > 0 },
    bind: () => ({
      value: (x) => (lambda * x.norm() ** 3) / 3,
      conjugate: (y) => (2 * y.norm() ** 1.5) / (3 * Math.sqrt(lambda)),
      prox: (out, z, step) => out.affine(2 / (1 + Math.sqrt(1 + 4 * step * lambda * z.norm())), z),
    }),
  };
}
