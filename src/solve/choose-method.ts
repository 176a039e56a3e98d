import type { Method } from "../core/descriptions";
import { MinimandError } from "../core/errors";
import { coordinateDescent } from "../methods/coordinate/coordinate-descent";
import { blendedPairwiseFrankWolfe } from "../methods/frank-wolfe/classic";
import { projectionFreeAccelerated } from "../methods/frank-wolfe/projection-free";
import { riemannianFrankWolfe } from "../methods/frank-wolfe/riemannian";
import { conditionalGradientSliding } from "../methods/frank-wolfe/sliding";
import { unboundedFrankWolfe } from "../methods/frank-wolfe/unbounded";
import { fista } from "../methods/proximal/fista";
import { fastIht } from "../methods/thresholding/fast-iht";
import { smoothingFastIht } from "../methods/thresholding/smoothing-fast-iht";
import { objection } from "./needs";
import type { Problem } from "./problem";

/** The families in order of preference: the default of each, and its siblings by name, so that a bundle need not hold them. */
const FAMILIES: readonly (readonly [create: () => Method, siblings: string])[] = [
  [smoothingFastIht, ""],
  [fastIht, ", iht, dryFrictionIht"],
  [coordinateDescent, ""],
  [fista, ", proximalGradient, spectralGradient"],
  [blendedPairwiseFrankWolfe, ", awayFrankWolfe, pairwiseFrankWolfe, frankWolfe, newtonFrankWolfe"],
  [unboundedFrankWolfe, ""],
  [conditionalGradientSliding, ""],
  [riemannianFrankWolfe, ""],
  [projectionFreeAccelerated, ""],
];

/** The best method for the problem, or the chosen one. A bad choice is refused, with the methods that would serve. */
export function chooseMethod(problem: Problem, chosen?: Method): Method {
  const fitted = (method: Method): Method => method.specialize?.(problem.smooth, problem.set) ?? method;
  const refusal = chosen && objection(chosen, problem);
  if (chosen && !refusal) return fitted(chosen);
  const serving = FAMILIES.map(([create, siblings]) => ({ method: create(), siblings })).filter(
    ({ method }) => !objection(method, problem),
  );
  if (serving.length === 0) {
    const { name, hasKinks, isSaddle } = problem.smooth;
    const remedy = `${isSaddle ? "a bounded set with no penalty, or " : ""}the penalty l0Norm, whose lambda may be 0`;
    throw new MinimandError(
      "incompatible",
      `no method takes this problem${hasKinks ? `: ${name} has kinks, and so needs ${remedy}` : ""}`,
    );
  }
  if (!refusal) return fitted(serving[0].method);
  const names = serving.map(({ method, siblings }) => method.name + siblings).join(", ");
  throw new MinimandError("incompatible", `${refusal}. These methods would serve: ${names}`);
}
