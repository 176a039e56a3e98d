// What a description can do, as far as that is known before it is bound. Each has one record, which is all that the calculus
// carries and that a method's needs are checked against: nothing is decided by a name.

import type { Operator, Penalty, Smooth } from "./descriptions";

/** The shape of a function's level sets, about the point `shift` or else 0. */
export type LevelShape = { readonly shift?: Float64Array } & (
  | { readonly norm: "elasticNet"; readonly l1Ratio: number }
  | { readonly norm: "max" }
  | { readonly norm: "nuclear"; readonly rows: number; readonly cols: number }
  | { readonly norm: "quadratic"; readonly of: Smooth }
);

export interface SmoothTraits {
  /** For loss(A x) with a stored A, if the loss gives its curvatures: the number of rows. */
  readonly rows?: number;
  readonly isQuadratic?: boolean;
  /** For ½‖r(x)‖², whose oracle has `residuals`: how many there are. */
  readonly residualCount?: number;
  /** It is a convex loss of Ax whose oracle has `hessianBound`. */
  readonly hasCurvatureBound?: boolean;
  /** Its oracle has `terms`. */
  readonly isSum?: boolean;
  /** Its oracle, or that of its first term, has `hessian`. */
  readonly hasHessian?: boolean;
  /** Its oracle has `sample`. */
  readonly hasSamples?: boolean;
  /** It is differentiable only once smoothed, and its oracle has `smoothing`. */
  readonly hasKinks?: boolean;
  /** Those kinks come from a maximum of linear functions over a convex set. */
  readonly isSaddle?: boolean;
  /** Such a function as outer(Ax), for a convex penalty with an exact prox. */
  readonly composition?: { readonly outer: Penalty; readonly operator: Operator };
  /** It stands for a function that was left out. */
  readonly isZero?: boolean;
  /** Its kinks come from a maximum of smooth functions. */
  readonly isMaximum?: boolean;
  /** It is infinite somewhere, at 0 for one. */
  readonly hasDomain?: boolean;
  /** It runs the caller's code. */
  readonly isCallback?: boolean;
  /** The least default tolerance, if the gradient is inexact or smoothed. */
  readonly tolerance?: number;
  readonly levels?: LevelShape;
}

/** The kinds of set on which a penalty can have an exact prox. */
export interface SetGeometry {
  readonly isBox?: boolean;
  /** It lies in x ≥ 0, where the l1 norm is linear. */
  readonly isNonnegative?: boolean;
  /** It is convex, and changing the sign of any entry keeps a point in it. */
  readonly isSignSymmetric?: boolean;
  readonly isEuclideanBall?: boolean;
  /** It is a convex cone. */
  readonly isCone?: boolean;
  /** Its manifold has `proximalDirection`. */
  readonly hasTangentProx?: boolean;
}

export interface SetTraits extends SetGeometry {
  readonly hasProjection?: boolean;
  /** It has an exact projection that is a solve of its own, which `projectable` adds. */
  readonly hasCostlyProjection?: boolean;
  /** For a box: whether its entries' bounds differ, and whether it leaves out 0. */
  readonly hasUnequalBounds?: boolean;
  readonly excludesOrigin?: boolean;
  readonly hasVertices?: boolean;
  readonly hasVerticesWithin?: boolean;
  /** Its oracle has `axes`, or its core has. */
  readonly hasAxes?: boolean;
  /** Its oracle has `split`. */
  readonly isSplit?: boolean;
  readonly isManifold?: boolean;
  /** It is not convex, and is no manifold. */
  readonly isNonconvex?: boolean;
  readonly isSimplex?: boolean;
  /** The one manifold on which the l1 norm has an exact prox. */
  readonly isSphere?: boolean;
  /** Two of its points may have no tangent that retracts from one to the other. */
  readonly lacksInverseRetraction?: boolean;
}

export interface PenaltyTraits {
  /** The sets on which `bind` has a prox: those of any of these kinds, or all the convex ones that have a projection. Default: none. */
  readonly proxOn?: readonly (keyof SetGeometry)[] | "convex";
  /** Its prox on a box needs the same bounds for every entry, or needs the box to contain 0. */
  readonly needsEqualBounds?: boolean;
  readonly needsOrigin?: boolean;
  /** For a sum, which has no oracle of its own: its terms, of which none is a sum. */
  readonly summands?: readonly Penalty[];
  /** It is a norm or a seminorm. */
  readonly isNorm?: boolean;
  readonly isNonconvex?: boolean;
  /** It is a sum of functions of one entry each. */
  readonly isSeparable?: boolean;
  /** Its prox keeps the sign of each entry or clears it, and so can follow a soft threshold. */
  readonly keepsSigns?: boolean;
  /** Its oracle has `conjugate`. */
  readonly hasConjugate?: boolean;
  /** Its oracle has `split`. */
  readonly hasSplit?: boolean;
  /** Its oracle has `dual`. */
  readonly isInexact?: boolean;
  /** Its oracle has `coordinates`, on a box or no set. */
  readonly hasCoordinates?: boolean;
  /** Its oracle has `count`. */
  readonly isCount?: boolean;
  /** λ, for h = λ‖x‖₁. */
  readonly l1Weight?: number;
  /** λ, for h = λ‖x‖²/2. */
  readonly ridgeWeight?: number;
  readonly levels?: LevelShape;
}
