// Descriptions are the plain values that users combine into a problem. They hold no workspace memory:
// `bind` makes the oracle for one session. Each is declared twice, and its second declaration is left out of the published types.

import type { Bounds } from "../checks/arrays";
import type { Halt, Limits, Steps } from "../runtime/driver";
import type { Footprint } from "../runtime/footprint";
import type { Task } from "../runtime/runner";
import type { Session } from "../runtime/session";
import type { Box, Composite, LinearOperator, PenaltyOracle, SetOracle, SmoothOracle } from "./oracles";
import type { PenaltyTraits, SetTraits, SmoothTraits } from "./traits";

/** How a function was made, for the caller to read. The solvers go by its traits. */
interface Origin {
  /** The arguments that set its shape: the rows and columns of `nuclearNorm`, or the `l1Ratio` of `elasticNetPenalty`. */
  readonly parameters?: readonly number[];
  /** For a function that is `scaled` or `translated`. */
  readonly moved?: { readonly base: Smooth | Penalty; readonly shift?: Float64Array };
}

/** The differentiable part of an objective. */
export interface Smooth extends Origin {
  readonly kind: "smooth";
  readonly name: string;
  /** Absent if it is to be taken from the starting point. */
  readonly dimension?: number;
}

/** @internal */
export interface Smooth {
  readonly traits: SmoothTraits;
  readonly footprint?: Footprint;
  /** It should not be evaluated outside `bounds`. */
  bind(session: Session, dimension: number, bounds?: Box): SmoothOracle;
}

/** The part of an objective that is handled by its proximal operator. */
export interface Penalty extends Origin {
  readonly kind: "penalty";
  readonly name: string;
  /** Present if the penalty fixes it. */
  readonly dimension?: number;
}

/** @internal */
export interface Penalty {
  readonly traits: PenaltyTraits;
  readonly footprint?: Footprint;
  bind(session: Session, dimension: number, set?: SetOracle): PenaltyOracle;
}

/** A closed set to minimize over. */
export interface FeasibleSet {
  readonly kind: "set";
  readonly name: string;
  /** Present if the set fixes it. */
  readonly dimension?: number;
}

/** @internal */
export interface FeasibleSet {
  readonly traits: SetTraits;
  readonly footprint?: Footprint;
  bind(session: Session, dimension: number): SetOracle;
}

/** A linear map. */
export interface Operator {
  readonly kind: "operator";
  readonly rows: number;
  readonly cols: number;
}

/** @internal */
export interface Operator {
  readonly footprint?: Footprint;
  bind(session: Session): LinearOperator;
}

/** sign × (smooth + penalty) ≤ sign × bound */
export interface Inequality {
  readonly smooth?: Smooth;
  readonly penalty?: Penalty;
  readonly bound: number;
  /** For a range or an equality, whose `bound` is then its upper side. */
  readonly lower?: number;
  readonly sign: 1 | -1;
}

/** A problem whose parts have been checked. */
export interface CheckedProblem {
  readonly smooth: Smooth;
  readonly penalty?: Penalty;
  readonly set?: FeasibleSet;
  readonly linear?: { readonly A: Operator; readonly bounds: Bounds };
  readonly constraints?: readonly Inequality[];
}

/** The oracles that a method can require, beside values. */
export type Need =
  | "linear"
  | "constraints"
  | "rows"
  | "oneSided"
  | "smoothConstraints"
  | "boxAlone"
  | "smoothRows"
  | "gradient"
  | "saddle"
  | "smoothing"
  | "samples"
  | "prox"
  | "roughProx"
  | "convexProx"
  | "splitProx"
  | "maximum"
  | "nothingElse"
  | "radialProx"
  | "twoTerms"
  | "simplex"
  | "storedHessian"
  | "vertex"
  | "vertexWithin"
  | "split"
  | "leastSquares"
  | "residuals"
  | "geometry"
  | "inverseRetraction"
  | "tangentProx"
  | "convexTerms"
  | "noOperator"
  | "curvatureBound"
  | "coordinates"
  | "count";

/** @internal */
export interface Requirements {
  readonly needs: readonly Need[];
  /** Whether it takes linear constraints, and nonlinear ones. */
  readonly takesLinear?: boolean;
  readonly takesConstraints?: boolean;
  /** Whether it may step in variables that have been rescaled. */
  readonly takesUnits?: boolean;
  /** Whether it takes the prox of each penalty, and of the set, apart. */
  readonly isSplitting?: boolean;
}

/** An algorithm for `minimize`, with its settings. */
export interface Method {
  readonly kind: "method";
  readonly name: string;
}

/** @internal */
export interface Method extends Requirements {
  /** The form of the method that suits a problem, if its defaults depend on that. */
  specialize?(problem: CheckedProblem): Method;
  /** Moves the start to where the method can begin, or says why it cannot. It sees to interruptions itself. */
  prepare?(session: Session, problem: Composite): Task<Halt | undefined>;
  /** Whether the caller gave it a step or a curvature, which may be wrong. */
  readonly hasFixedConstants?: boolean;
  readonly defaults?: Partial<Limits>;
  /** What it keeps beyond a few dozen vectors. */
  footprint?(dimension: number, problem: CheckedProblem): Footprint;
  steps(session: Session, problem: Composite, limits: Limits): Steps;
}
