// Penalties made of logarithms and exponentials.

import { checkInteger, checkNonnegative, checkPositive, invalidData } from "../../core/checks";
import type { Penalty, PenaltyOracle, PenaltyTraits } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { mapSingularValues, singularValues } from "../../linalg/dense/svd";

function logSumOracle({ kernels }: Session, lambda: number, scale: number): PenaltyOracle {
  return {
    concavity: lambda / scale ** 2,
    value: (x) => lambda * kernels.logSumValue(x.ptr, scale, x.length),
    prox: (out, z, step) => kernels.logSumProx(out.ptr, z.ptr, step * lambda, scale, z.length),
  };
}

function nonconvex(
  name: string,
  lambda: number,
  scale: number,
  bind: Penalty["bind"],
  traits?: PenaltyTraits,
): Penalty {
  checkNonnegative("lambda", lambda);
  checkPositive("scale", scale);
  return { kind: "penalty", name, traits: { isNonconvex: true, isSeparable: true, ...traits }, bind };
}

/** λ Σ log(1 + |xᵢ|/scale), where scale defaults to 1. It gives exact zeros, and is not convex. */
export function logSum(lambda: number, scale = 1): Penalty {
  return nonconvex("logSum", lambda, scale, (session) => logSumOracle(session, lambda, scale));
}

/** λ Σ (1 − exp(−|xᵢ|/scale)), where scale defaults to 1: a smooth count of the nonzeros. It is bounded, and not convex. */
export function exponentialPenalty(lambda: number, scale = 1): Penalty {
  return nonconvex(
    "exponentialPenalty",
    lambda,
    scale,
    (session, n) => {
      const { kernels } = session;
      const terms = session.vector(n);
      return {
        concavity: lambda / scale ** 2,
        value: (x) => lambda * kernels.exponentialTerms(terms.ptr, x.ptr, scale, n),
        prox: (out, z, step) => kernels.exponentialProx(out.ptr, z.ptr, step * lambda, scale, n),
        split: () => ({
          lambda: lambda / scale,
          prox: (out, z, step, slope) => kernels.softThreshold(out.ptr, z.ptr, step * slope, n),
          gradient(out, x, slope) {
            kernels.exponentialTerms(out.ptr, x.ptr, scale, n);
            out.scale(-slope);
          },
        }),
      };
    },
    { hasSplit: true },
  );
}

/** `logSum` of the singular values of x, a matrix of this shape stored row by row. It favours low rank. */
export function spectralLogSum(lambda: number, rows: number, cols: number, scale = 1): Penalty {
  const matrixOf = (x: Vector): DenseMatrix => DenseMatrix.over(x, cols, rows);
  return {
    ...nonconvex(
      "spectralLogSum",
      lambda,
      scale,
      (session) => {
        const scalar = logSumOracle(session, lambda, scale);
        const spectrum = session.vector(Math.min(rows, cols));
        return {
          concavity: scalar.concavity,
          value: (x) => scalar.value(spectrum.load(singularValues(matrixOf(x)))),
          prox: (out, z, step) =>
            mapSingularValues(matrixOf(out), matrixOf(z), (values) => scalar.prox(values, values, step)),
        };
      },
      { isSeparable: false },
    ),
    dimension: checkInteger("rows", rows, 1) * checkInteger("cols", cols, 1),
  };
}

/** λ Σ log(1 + (xᵢ/scale)²), where scale defaults to 1. It is not convex. */
export function cauchyPenalty(lambda: number, scale = 1): Penalty {
  return nonconvex("cauchyPenalty", lambda, scale, (session, n) => {
    const { kernels } = session;
    const slopes = session.vector(n);
    return {
      concavity: lambda / (4 * scale ** 2),
      value: (x) => ((2 * lambda) / scale ** 2) * kernels.cauchyLoss(slopes.ptr, x.ptr, 0, scale, n),
      prox: (out, z, step) => kernels.cauchyProx(out.ptr, z.ptr, step * lambda, scale, n),
    };
  });
}

/** −λ Σ log xᵢ, with λ = 1 by default, which keeps the iterates positive. A method with momentum may still evaluate f elsewhere. */
export function logBarrier(lambda = 1): Penalty {
  checkPositive("lambda", lambda);
  return {
    kind: "penalty",
    name: "logBarrier",
    traits: { proxOn: ["isBox"], isSeparable: true, hasConjugate: true },
    bind(session, n, set) {
      const upper = set?.bounds?.upper;
      if (upper && !(upper.min() > 0))
        throw invalidData(
          `logBarrier needs positive entries, but the box keeps x[${upper.argmin()}] at most ${upper.min()}`,
        );
      const { kernels } = session;
      const [slopes, ratio] = session.vectors(2, n);
      const value = (x: Vector): number => lambda * kernels.logLoss(slopes.ptr, 0, x.ptr, 0, n);
      return {
        value,
        conjugate: (y) => value(ratio.affine(-1 / lambda, y)) - n * lambda,
        prox(out, z, step) {
          kernels.logBarrierProx(out.ptr, z.ptr, step * lambda, n);
          set?.project?.(out, out);
        },
        conjugateProx(out, z, step) {
          kernels.logBarrierProx(out.ptr, out.affine(-1, z).ptr, step * lambda, n);
          out.scale(-1);
        },
      };
    },
  };
}
