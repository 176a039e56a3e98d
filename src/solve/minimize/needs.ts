import type { CheckedProblem, Method, Need } from "../../core/oracles/descriptions";
import { isConvexSet } from "../../functions/bind";

/** What about a problem stands in the way, if anything. */
type Obstacle = (problem: CheckedProblem) => string | false | undefined;

const anyPenalty: Obstacle = ({ penalty }) => penalty && `the problem has the penalty ${penalty.name}`;
const otherSet = ({ set }: CheckedProblem): string =>
  set ? `the set is ${set.name}` : "the problem has no set";

const nonconvexSet: Obstacle = ({ set }) => set && !isConvexSet(set) && `${set.name} is not convex`;
const noProjection: Obstacle = ({ set, penalty }) =>
  set && !set.hasProjection
    ? `${set.name} has none`
    : penalty && set?.name === "stiefel" && "stiefel has none with a penalty";

const NEEDS: Record<Need, readonly [what: string, obstacle: Obstacle]> = {
  linear: ["linear constraints", ({ linear }) => !linear && "the problem has none"],
  constraints: ["nonlinear constraints", ({ constraints }) => !constraints && "the problem has none"],
  smoothRows: [
    "smooth inequalities alone, for this subproblem",
    (problem) =>
      anyPenalty(problem) ||
      (problem.set && otherSet(problem)) ||
      (problem.constraints?.some(({ penalty }) => penalty) && "a constraint has a penalty") ||
      (problem.linear?.bounds.lower.some((bound, i) => bound === problem.linear?.bounds.upper[i]) &&
        "a row is an equality"),
  ],
  gradient: ["a gradient", ({ smooth }) => smooth.hasKinks && `${smooth.name} has kinks`],
  saddle: [
    "a convex objective",
    ({ smooth }) => smooth.hasKinks && !smooth.isSaddle && `${smooth.name} is not`,
  ],
  smoothing: [
    "a loss with kinks to smooth",
    ({ smooth }) =>
      smooth.isMaximum ? "maximumOf is no loss" : !smooth.hasKinks && `${smooth.name} has none`,
  ],
  samples: ["sampled gradients", ({ smooth }) => !smooth.hasSamples && `this ${smooth.name} has none`],
  leastSquares: [
    "least squares on a polytope",
    (problem) =>
      problem.smooth.isQuadratic && problem.smooth.rows
        ? !problem.set?.hasAxes && otherSet(problem)
        : `the function is ${problem.smooth.name}`,
  ],
  maximum: [
    "a function that is smooth, or a maximum of smooth ones",
    ({ smooth }) => smooth.hasKinks && !smooth.isSaddle && !smooth.isMaximum && `${smooth.name} is neither`,
  ],
  roughProx: ["a projection onto the set", noProjection],
  prox: [
    "an exact prox or projection",
    (problem) =>
      noProjection(problem) ||
      (problem.penalty?.isInexact && `that of this ${problem.penalty.name} is iterative`),
  ],
  convexProx: [
    "a convex penalty and set",
    (problem) =>
      nonconvexSet(problem) || (problem.penalty?.isNonconvex && `${problem.penalty.name} is not convex`),
  ],
  splitProx: [
    "a convex set, and a convex penalty, scad or mcp",
    (problem) =>
      nonconvexSet(problem) ||
      (problem.penalty?.isNonconvex && !problem.penalty.hasSplit && anyPenalty(problem)),
  ],
  nothingElse: [
    "a problem with no penalty and no set",
    (problem) => anyPenalty(problem) || (problem.set && otherSet(problem)),
  ],
  radialProx: [
    "no set, and no penalty but a norm or squaredL2Norm, for this kernel",
    (problem) =>
      (problem.set && otherSet(problem)) ||
      (!problem.penalty?.isNorm && problem.penalty?.name !== "squaredL2Norm" && anyPenalty(problem)),
  ],
  twoTerms: [
    "a sumOf two functions with no penalty, or a penalty that is composed, totalVariation of an image, or a norm with no set",
    (problem) => {
      const { smooth, penalty, set } = problem;
      if (!penalty) return !smooth.isSum && `the function is ${smooth.name}`;
      return !penalty.isInexact && !(penalty.isNorm && !set) && anyPenalty(problem);
    },
  ],
  simplex: [
    "a simplex for this distance",
    (problem) => (problem.set?.name !== "simplex" && otherSet(problem)) || anyPenalty(problem),
  ],
  storedHessian: [
    "a quadratic, alone or first in a sumOf, and no penalty or set, for this preconditioner",
    (problem) =>
      problem.smooth.hasHessian
        ? anyPenalty(problem) || (problem.set && otherSet(problem))
        : `the function is ${problem.smooth.name}`,
  ],
  vertex: [
    "a bounded set with a vertex search, and no penalty",
    (problem) =>
      problem.set?.hasVertices
        ? anyPenalty(problem)
        : problem.set
          ? `this ${problem.set.name} has no vertex search`
          : otherSet(problem),
  ],
  vertexWithin: [
    "a convex set with a vertex search or a projection, and no penalty",
    (problem) => {
      const { set } = problem;
      return !set || set.hasVertices || set.hasVerticesWithin || (set.hasProjection && isConvexSet(set))
        ? anyPenalty(problem)
        : otherSet(problem);
    },
  ],
  split: [
    "a set that is a subspace plus a bounded part, such as trendBall",
    (problem) => !problem.set?.isSplit && otherSet(problem),
  ],
  geometry: [
    "a manifold or a bounded set, with no penalty but l1Norm on a box or a manifold",
    (problem) => {
      const { set, penalty } = problem;
      if (!set?.isManifold && !set?.hasVertices) return otherSet(problem);
      return (penalty?.name !== "l1Norm" || !(set.isManifold || set.name === "box")) && anyPenalty(problem);
    },
  ],
  inverseRetraction: [
    "an inverse retraction for these options",
    ({ set }) => set?.name === "stiefel" && "on stiefel it may not exist",
  ],
  tangentProx: [
    "a sphere or a Stiefel manifold for this subproblem",
    (problem) => !["sphere", "stiefel"].includes(problem.set?.name ?? "") && otherSet(problem),
  ],
  coordinates: [
    "the loss of a stored matrix, with a penalty that splits over coordinates or groups, on a box",
    (problem) => {
      const { smooth, penalty, set } = problem;
      if (smooth.rows === undefined || smooth.hasDomain) return `the function is ${smooth.name}`;
      return set && set.name !== "box"
        ? otherSet(problem)
        : penalty && !penalty.hasCoordinates && `the penalty is ${penalty.name}`;
    },
  ],
  count: [
    "the penalty l0Norm",
    ({ penalty }) =>
      !penalty?.isCount && (penalty ? `the penalty is ${penalty.name}` : "there is no penalty"),
  ],
};

/** Why a method cannot take a problem, if it cannot. */
export function objection(
  {
    name,
    needs,
    takesLinear,
    takesConstraints,
  }: Pick<Method, "name" | "needs" | "takesLinear" | "takesConstraints">,
  problem: CheckedProblem,
): string | undefined {
  if (problem.constraints && !takesConstraints) return `${name} cannot take nonlinear constraints`;
  if (problem.linear && !takesLinear) return `${name} cannot take linear constraints`;
  for (const [what, obstacleIn] of needs.map((need) => NEEDS[need])) {
    const obstacle = obstacleIn(problem);
    if (obstacle) return `${name} needs ${what}, but ${obstacle}`;
  }
  return undefined;
}
