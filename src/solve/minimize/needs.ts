import type { CheckedProblem, Need, Requirements } from "../../core/oracles";
import { isConvexSet } from "../../functions/bind";
import { CONVEX_TERMS, CURVATURE_BOUND, NO_OPERATOR } from "../splitting/needs";

/** What about a problem stands in the way, if anything. */
type Obstacle = (problem: CheckedProblem) => string | false | undefined;

const anyPenalty: Obstacle = ({ penalty }) => penalty && `the problem has the penalty ${penalty.name}`;
const otherSet = ({ set }: CheckedProblem): string =>
  set ? `the set is ${set.name}` : "the problem has no set";

const nonconvexSet: Obstacle = ({ set }) => set && !isConvexSet(set) && `${set.name} is not convex`;
export const noProjection: Obstacle = ({ set, penalty }) =>
  set && !set.traits.hasProjection
    ? `${set.name} has none`
    : penalty && set?.traits.isManifold && !set.traits.isSphere && `${set.name} has none with a penalty`;

export const NEEDS: Record<Need, readonly [what: string, obstacle: Obstacle]> = {
  linear: ["linear constraints", ({ linear }) => !linear && "the problem has none"],
  constraints: ["nonlinear constraints", ({ constraints }) => !constraints && "the problem has none"],
  rows: [
    "linear or nonlinear constraints",
    ({ linear, constraints }) => !(linear ?? constraints) && "the problem has none",
  ],
  oneSided: [
    "constraints with one side each",
    ({ constraints }) =>
      constraints?.some(({ lower }) => lower !== undefined) && "one is a range or an equality",
  ],
  smoothConstraints: [
    "smooth constraints",
    ({ constraints }) =>
      constraints?.some(({ smooth, penalty }) => penalty ?? smooth?.traits.hasKinks) &&
      "a constraint has kinks",
  ],
  boxAlone: [
    "no penalty, and no set but a box",
    (problem) => anyPenalty(problem) || (problem.set && !problem.set.traits.isBox && otherSet(problem)),
  ],
  smoothRows: [
    "smooth inequalities alone, for this subproblem",
    (problem) =>
      anyPenalty(problem) ||
      (problem.set && otherSet(problem)) ||
      (problem.constraints?.some(({ penalty }) => penalty) && "a constraint has a penalty") ||
      (problem.linear?.bounds.lower.some((bound, i) => bound === problem.linear?.bounds.upper[i]) &&
        "a row is an equality"),
  ],
  gradient: ["a gradient", ({ smooth }) => smooth.traits.hasKinks && `${smooth.name} has kinks`],
  saddle: [
    "a convex objective",
    ({ smooth }) => smooth.traits.hasKinks && !smooth.traits.isSaddle && `${smooth.name} is not`,
  ],
  smoothing: [
    "a loss with kinks to smooth",
    ({ smooth }) =>
      smooth.traits.isMaximum
        ? `${smooth.name} is no loss`
        : !smooth.traits.hasKinks && `${smooth.name} has none`,
  ],
  samples: ["sampled gradients", ({ smooth }) => !smooth.traits.hasSamples && `this ${smooth.name} has none`],
  leastSquares: [
    "least squares on a polytope",
    (problem) =>
      problem.smooth.traits.isQuadratic && problem.smooth.traits.rows
        ? !problem.set?.traits.hasAxes && otherSet(problem)
        : `the function is ${problem.smooth.name}`,
  ],
  residuals: [
    "a sumOfSquares with no penalty, and no set but a box",
    (problem) =>
      problem.smooth.traits.residualCount === undefined
        ? `the function is ${problem.smooth.name}`
        : anyPenalty(problem) || (problem.set && !problem.set.traits.isBox && otherSet(problem)),
  ],
  maximum: [
    "a function that is smooth, or a maximum of smooth ones",
    ({ smooth }) =>
      smooth.traits.hasKinks &&
      !smooth.traits.isSaddle &&
      !smooth.traits.isMaximum &&
      `${smooth.name} is neither`,
  ],
  roughProx: ["a projection onto the set", noProjection],
  prox: [
    "an exact prox or projection",
    (problem) =>
      noProjection(problem) ||
      (problem.penalty?.traits.isInexact && `that of this ${problem.penalty.name} is iterative`),
  ],
  convexProx: [
    "a convex penalty and set",
    (problem) =>
      nonconvexSet(problem) ||
      (problem.penalty?.traits.isNonconvex && `${problem.penalty.name} is not convex`),
  ],
  splitProx: [
    "a convex set, and a convex penalty, scad, mcp or exponentialPenalty",
    (problem) =>
      nonconvexSet(problem) ||
      (problem.penalty?.traits.isNonconvex && !problem.penalty.traits.hasSplit && anyPenalty(problem)),
  ],
  nothingElse: [
    "a problem with no penalty and no set",
    (problem) => anyPenalty(problem) || (problem.set && otherSet(problem)),
  ],
  radialProx: [
    "no set, and no penalty but a norm or squaredL2Norm, for this kernel",
    (problem) =>
      (problem.set && otherSet(problem)) ||
      (!problem.penalty?.traits.isNorm &&
        problem.penalty?.traits.ridgeWeight === undefined &&
        anyPenalty(problem)),
  ],
  twoTerms: [
    "a sumOf two functions with no penalty, or a penalty that is composed, totalVariation of an image, or a norm with no set",
    (problem) => {
      const { smooth, penalty, set } = problem;
      if (!penalty) return !smooth.traits.isSum && `the function is ${smooth.name}`;
      return !penalty.traits.isInexact && !(penalty.traits.isNorm && !set) && anyPenalty(problem);
    },
  ],
  simplex: [
    "a simplex for this distance",
    (problem) => (!problem.set?.traits.isSimplex && otherSet(problem)) || anyPenalty(problem),
  ],
  storedHessian: [
    "a quadratic, alone or first in a sumOf, and no penalty or set, for this preconditioner",
    (problem) =>
      problem.smooth.traits.hasHessian
        ? anyPenalty(problem) || (problem.set && otherSet(problem))
        : `the function is ${problem.smooth.name}`,
  ],
  vertex: [
    "a bounded set with a vertex search, and no penalty",
    (problem) =>
      problem.set?.traits.hasVertices
        ? anyPenalty(problem)
        : problem.set
          ? `this ${problem.set.name} has no vertex search`
          : otherSet(problem),
  ],
  vertexWithin: [
    "a convex set with a vertex search or a projection, and no penalty",
    (problem) => {
      const { set } = problem;
      return !set ||
        set.traits.hasVertices ||
        set.traits.hasVerticesWithin ||
        (set.traits.hasProjection && isConvexSet(set))
        ? anyPenalty(problem)
        : otherSet(problem);
    },
  ],
  split: [
    "a set that is a subspace plus a bounded part, such as trendBall",
    (problem) => !problem.set?.traits.isSplit && otherSet(problem),
  ],
  geometry: [
    "a manifold or a bounded set, with no penalty but l1Norm on a box or a manifold",
    (problem) => {
      const { set, penalty } = problem;
      if (!set?.traits.isManifold && !set?.traits.hasVertices) return otherSet(problem);
      return (
        (penalty?.traits.l1Weight === undefined || !(set.traits.isManifold || set.traits.isBox)) &&
        anyPenalty(problem)
      );
    },
  ],
  inverseRetraction: [
    "an inverse retraction for these options",
    ({ set }) => set?.traits.lacksInverseRetraction && `on ${set.name} it may not exist`,
  ],
  tangentProx: [
    "a sphere or a Stiefel manifold for this subproblem",
    (problem) => !problem.set?.traits.hasTangentProx && otherSet(problem),
  ],
  convexTerms: CONVEX_TERMS,
  noOperator: NO_OPERATOR,
  curvatureBound: CURVATURE_BOUND,
  coordinates: [
    "the loss of a stored matrix, with a penalty that splits over coordinates or groups, on a box",
    (problem) => {
      const { smooth, penalty, set } = problem;
      if (smooth.traits.rows === undefined || smooth.traits.hasDomain)
        return `the function is ${smooth.name}`;
      return set && !set.traits.isBox
        ? otherSet(problem)
        : penalty && !penalty.traits.hasCoordinates && `the penalty is ${penalty.name}`;
    },
  ],
  count: [
    "the penalty l0Norm",
    ({ penalty }) =>
      !penalty?.traits.isCount && (penalty ? `the penalty is ${penalty.name}` : "there is no penalty"),
  ],
};

/** Why a method cannot take a problem, if it cannot. */
export function objection(
  { name, needs, takesLinear, takesConstraints }: Requirements & { name: string },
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
