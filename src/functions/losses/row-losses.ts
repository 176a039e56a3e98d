// The losses of linear models, each summed over the rows with optional weights.

import type { RowLoss } from "../../core/oracles/oracles";
import { Vector } from "../../core/runtime/vector";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { measureColumns } from "../../linalg/input/moments";

export type RowLossOf = (y: Vector, weights?: Vector) => RowLoss;

/** Exact for a constant y, so that fitting one leaves no residual at all. */
function weightedMean(y: Vector, weights?: Vector): number {
  const { workspace } = y;
  const mark = workspace.usedBytes;
  const moments = Vector.allocate(workspace, 2);
  measureColumns(moments, moments.slice(1), DenseMatrix.over(y, y.length, 1), { weights, centre: true });
  workspace.rewind(mark);
  return moments.get(0);
}

/** (eta − y)²/2 */
export function squaredRows(y: Vector, weights?: Vector): RowLoss {
  const { kernels } = y.workspace;
  return {
    weights,
    isSquared: true,
    hasAsymptote: false,
    constantFit: weightedMean(y, weights),
    typicalCurvature: 1,
    curvatureBound: 1,
    evaluate: (eta, slopes) => kernels.squaredLoss(slopes.ptr, eta.ptr, y.ptr, weights?.ptr ?? 0, y.length),
    gap: (_, value, scale) => (1 - scale) ** 2 * value,
  };
}

/** log(1 + exp(−y eta)), for y = ±1. */
export function logisticRows(y: Vector, weights?: Vector): RowLoss {
  const { kernels } = y.workspace;
  const w = weights?.ptr ?? 0;
  const mean = weightedMean(y, weights);
  return {
    weights,
    isSquared: false,
    hasAsymptote: true,
    constantFit: Math.abs(mean) < 1 ? 2 * Math.atanh(mean) : 0,
    typicalCurvature: Math.abs(mean) < 1 ? (1 - mean * mean) / 4 : 1 / 4,
    curvatureBound: 1 / 4,
    evaluate: (eta, slopes, curvatures) =>
      kernels.logisticLoss(slopes.ptr, curvatures?.ptr ?? 0, eta.ptr, y.ptr, w, y.length),
    gap: (eta, _, scale) => kernels.logisticGap(eta.ptr, y.ptr, w, scale, y.length),
  };
}

/** Half the Poisson deviance of the mean exp(eta), for y ≥ 0. */
export function poissonRows(y: Vector, weights?: Vector): RowLoss {
  const { kernels } = y.workspace;
  const w = weights?.ptr ?? 0;
  const mean = weightedMean(y, weights) || 1;
  return {
    weights,
    isSquared: false,
    hasAsymptote: true,
    constantFit: Math.log(mean),
    typicalCurvature: mean,
    evaluate: (eta, slopes, curvatures) =>
      kernels.poissonLoss(slopes.ptr, curvatures?.ptr ?? 0, eta.ptr, y.ptr, w, y.length),
    gap: (eta, _, scale) => kernels.poissonGap(eta.ptr, y.ptr, w, scale, y.length),
  };
}

/** r²/2 for |r| ≤ delta and delta (|r| − delta/2) beyond, where r = eta − y. */
export function huberRows(delta: number): RowLossOf {
  return (y, weights) => {
    const { kernels } = y.workspace;
    const w = weights?.ptr ?? 0;
    return {
      weights,
      isSquared: false,
      hasAsymptote: false,
      constantFit: weightedMean(y, weights),
      typicalCurvature: 1,
      curvatureBound: 1,
      evaluate: (eta, slopes, curvatures) =>
        kernels.huberLoss(slopes.ptr, curvatures?.ptr ?? 0, eta.ptr, y.ptr, w, delta, y.length),
      gap: (eta, _, scale) => kernels.huberGap(eta.ptr, y.ptr, w, delta, scale, y.length),
    };
  };
}

/** −log eta. Only the length of y matters. */
export function logRows(y: Vector, weights?: Vector): RowLoss {
  const { kernels } = y.workspace;
  return {
    weights,
    isSquared: false,
    hasAsymptote: false,
    constantFit: 1,
    typicalCurvature: 1,
    evaluate: (eta, slopes, curvatures) =>
      kernels.logLoss(slopes.ptr, curvatures?.ptr ?? 0, eta.ptr, weights?.ptr ?? 0, y.length),
  };
}

/** What a loss that coordinate descent never sees need not work out. */
const PLAIN = {
  isSquared: false,
  hasAsymptote: false,
  constantFit: 0,
  typicalCurvature: 1,
  lacksCurvatures: true,
};

/** max(1 − y eta, 0)²/2, for y = ±1. */
export function squaredHingeRows(y: Vector): RowLoss {
  const shortfall = y.clone();
  return {
    ...PLAIN,
    curvatureBound: 1,
    evaluate(eta, slopes) {
      shortfall.product(y, eta).affine(-1, shortfall, 1);
      shortfall.combine(0.5, shortfall, 0.5, slopes.magnitude(shortfall));
      slopes.product(y, shortfall).scale(-1);
      return shortfall.dot(shortfall) / 2;
    },
    gap: (_, value, scale) => (1 - scale) ** 2 * value,
  };
}

/** scale² log(1 + (r/scale)²)/2, where r = eta − y. */
export function cauchyRows(scale: number): RowLossOf {
  return (y) => ({
    ...PLAIN,
    isNonconvex: true,
    curvatureBound: 1,
    evaluate: (eta, slopes) => y.workspace.kernels.cauchyLoss(slopes.ptr, eta.ptr, y.ptr, scale, y.length),
  });
}

/** (eta² − y²)²/4 */
export function intensityRows(y: Vector): RowLoss {
  const squares = y.clone().product(y, y);
  return {
    ...PLAIN,
    isNonconvex: true,
    evaluate(eta, slopes) {
      const value = slopes.product(eta, eta).add(-1, squares).dot(slopes) / 4;
      slopes.product(slopes, eta);
      return value;
    },
  };
}
