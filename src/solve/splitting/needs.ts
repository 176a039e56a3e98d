// The needs that only the splitting methods have.

import type { CheckedProblem } from "../../core/oracles";
import { isConvexSet } from "../../functions/bind";
import { summandsOf } from "../../functions/calculus/penalty-sum";
import { projectable } from "../../sets/projections/projectable";

type Requirement = readonly [what: string, obstacle: (problem: CheckedProblem) => string | false | undefined];

export const CONVEX_TERMS: Requirement = [
  "convex penalties and a convex set",
  ({ smooth, penalty, set }) =>
    (smooth.traits.hasKinks && !smooth.traits.composition && `${smooth.name} has kinks and no prox`) ||
    ((penalty?.traits.isNonconvex || penalty?.traits.isCount) && `${penalty.name} is not convex`) ||
    (set && !isConvexSet(set) && `${set.name} is not convex`) ||
    (set && !projectable(set).traits.hasProjection && `${set.name} has no projection or vertex search`),
];

export const NO_OPERATOR: Requirement = [
  "an exact prox for each penalty",
  ({ penalty }) => {
    const inexact = summandsOf(penalty).find(({ traits }) => traits.isInexact);
    return inexact && `that of this ${inexact.name} is iterative`;
  },
];

export const CURVATURE_BOUND: Requirement = [
  "a quadratic, a convex loss with kinks or with bounded curvature, or no function",
  ({ smooth }) =>
    !smooth.traits.isQuadratic &&
    !smooth.traits.hasCurvatureBound &&
    !smooth.traits.composition &&
    `the function is ${smooth.name}`,
];
