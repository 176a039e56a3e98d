import type { Method, Need } from "../core/descriptions";
import { MinimandError } from "../core/errors";
import { coordinateDescent } from "../methods/coordinate/coordinate-descent";
import { awayFrankWolfe } from "../methods/frank-wolfe/away-frank-wolfe";
import { fista } from "../methods/proximal/fista";
import { fastIht } from "../methods/thresholding/fast-iht";
import { smoothingFastIht } from "../methods/thresholding/smoothing-fast-iht";
import type { Problem } from "./problem";

/** For each need: what it is, and what about a problem stands in its way, if anything. */
const NEEDS: Record<
  Need,
  readonly [what: string, obstacle: (problem: Problem) => string | false | undefined]
> = {
  gradient: ["a gradient", ({ smooth }) => smooth.hasKinks && `${smooth.name} has kinks`],
  smoothing: ["a loss with kinks to smooth", ({ smooth }) => !smooth.hasKinks && `${smooth.name} has none`],
  prox: ["a projection onto the set", ({ set }) => set && !set.hasProjection && `${set.name} has none`],
  vertex: [
    "a bounded set with a vertex search, and no penalty",
    ({ penalty, set }) => {
      if (!set) return "the problem has no set";
      if (!set.hasVertices) return `this ${set.name} has no vertex search`;
      return penalty && `the problem has the penalty ${penalty.name}`;
    },
  ],
  coordinates: [
    "the loss of a stored matrix, with a penalty that splits over coordinates or groups, on a box",
    ({ smooth, penalty, set }) => {
      if (smooth.rows === undefined) return `the function is ${smooth.name}`;
      if (set && set.name !== "box") return `the set is ${set.name}`;
      return penalty && !penalty.hasCoordinates && `the penalty is ${penalty.name}`;
    },
  ],
  count: [
    "the penalty l0Norm",
    ({ penalty }) =>
      !penalty?.isCount && (penalty ? `the penalty is ${penalty.name}` : "there is no penalty"),
  ],
};

/** The families in order of preference: the default of each, and its siblings by name, so that a bundle need not hold them. */
const FAMILIES: readonly (readonly [create: () => Method, siblings: string])[] = [
  [smoothingFastIht, ""],
  [fastIht, ", iht, dryFrictionIht"],
  [coordinateDescent, ""],
  [fista, ", proximalGradient"],
  [awayFrankWolfe, ", frankWolfe"],
];

function objection({ name, needs }: Method, problem: Problem): string | undefined {
  for (const [what, obstacleIn] of needs.map((need) => NEEDS[need])) {
    const obstacle = obstacleIn(problem);
    if (obstacle) return `${name} needs ${what}, but ${obstacle}`;
  }
  return undefined;
}

/** The best method for the problem, or the chosen one. A bad choice is refused, with the methods that would serve. */
export function chooseMethod(problem: Problem, chosen?: Method): Method {
  const refusal = chosen && objection(chosen, problem);
  if (chosen && !refusal) return chosen;
  const serving = FAMILIES.map(([create, siblings]) => ({ method: create(), siblings })).filter(
    ({ method }) => !objection(method, problem),
  );
  if (serving.length === 0) {
    throw new MinimandError(
      "incompatible",
      `no method takes this problem: ${problem.smooth.name} has kinks, and so needs the penalty l0Norm, whose lambda may be 0`,
    );
  }
  if (!refusal) return serving[0].method;
  const names = serving.map(({ method, siblings }) => method.name + siblings).join(", ");
  throw new MinimandError("incompatible", `${refusal}. These methods would serve: ${names}`);
}
