import { MinimandError } from "../../core/checks/errors";
import type { CheckedProblem, Method } from "../../core/oracles/descriptions";

import { asPal } from "../../methods/constrained/as-pal";
import { coordinateDescent } from "../../methods/coordinate/coordinate-descent";
import { blendedPairwiseFrankWolfe } from "../../methods/frank-wolfe/classic";
import { projectionFreeAccelerated } from "../../methods/frank-wolfe/projection-free";
import { riemannianFrankWolfe } from "../../methods/frank-wolfe/riemannian";
import { conditionalGradientSliding } from "../../methods/frank-wolfe/sliding";
import { unboundedFrankWolfe } from "../../methods/frank-wolfe/unbounded";
import { levelConstrainedGradient } from "../../methods/level/level-constrained";
import { curvatureFreeDescent } from "../../methods/nonconvex/curvature-free";
import { ncFista } from "../../methods/nonconvex/nc-fista";
import { fista } from "../../methods/proximal/fista";
import { spectralGradient } from "../../methods/proximal/spectral-gradient";
import { lbfgs } from "../../methods/quasi-newton/lbfgs";
import { fastIht } from "../../methods/thresholding/fast-iht";
import { smoothingFastIht } from "../../methods/thresholding/smoothing-fast-iht";
import { objection } from "./needs";

/**
 * The families in order of preference: the default of each, and its siblings by name, so that a bundle need not hold them.
 * FISTA has no theory without convexity, but with restarts and a step that can grow it is faster there too than those that have.
 */
const FAMILIES: readonly (readonly [create: () => Method, siblings: string])[] = [
  [smoothingFastIht, ""],
  [fastIht, ", iht, dryFrictionIht"],
  [coordinateDescent, ""],
  [lbfgs, ""],
  [fista, ", proximalGradient"],
  [spectralGradient, ", cocain"],
  [ncFista, ", adaptiveFista, stabilizedNesterov, convexSplitting"],
  [blendedPairwiseFrankWolfe, ", awayFrankWolfe, pairwiseFrankWolfe, frankWolfe, newtonFrankWolfe"],
  [unboundedFrankWolfe, ""],
  [conditionalGradientSliding, ""],
  [riemannianFrankWolfe, ""],
  [projectionFreeAccelerated, ""],
  [asPal, ""],
  [curvatureFreeDescent, ""],
  [levelConstrainedGradient, ""],
];

/** The best method for the problem, or the chosen one. A bad choice is refused, with the methods that would serve. */
export function chooseMethod(problem: CheckedProblem, chosen?: Method): Method {
  const fitted = (method: Method): Method => method.specialize?.(problem) ?? method;
  const refusal = chosen && objection(chosen, problem);
  if (chosen && !refusal) return fitted(chosen);
  const serving = FAMILIES.map(([create, siblings]) => ({
    method: create(),
    siblings,
  })).filter(({ method }) => !objection(method, problem));
  if (serving.length === 0) {
    const cause =
      problem.smooth.name === "censoredLoss"
        ? "censoredLoss has kinks, and so needs the penalty l0Norm, whose lambda may be 0"
        : objection(problem.constraints ? levelConstrainedGradient() : curvatureFreeDescent(), problem);
    throw new MinimandError("incompatible", `no method takes this problem: ${cause}`);
  }
  if (!refusal) return fitted(serving[0].method);
  const names = serving.map(({ method, siblings }) => method.name + siblings).join(", ");
  throw new MinimandError("incompatible", `${refusal}. These methods would serve: ${names}`);
}
