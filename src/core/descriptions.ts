// Descriptions are the plain values that users combine into a problem. They hold no workspace memory:
// `bind` makes the oracle for one session. Their members are for the library, and may change.

import type { Limits, Steps } from "./driver";
import type { Box, Composite, PenaltyOracle, SetOracle, SmoothOracle } from "./oracles";
import type { Session } from "./session";

/** The differentiable part of an objective. */
export interface Smooth {
  readonly kind: "smooth";
  readonly name: string;
  /** Absent if it is to be taken from the starting point. */
  readonly dimension?: number;
  /** For loss(A x) with a stored A: its number of rows. */
  readonly rows?: number;
  readonly isQuadratic?: boolean;
  /** Whether it has kinks, and is differentiable only once smoothed. */
  readonly hasKinks?: boolean;
  /** Whether those kinks come from a maximum of linear functions over a convex set. */
  readonly isSaddle?: boolean;
  /** Present if its oracle has `sample`: the further workspace that this needs. */
  readonly sampleBytes?: number;
  /** Whether it is infinite somewhere, at 0 for one. */
  readonly hasDomain?: boolean;
  /** Whether it runs the caller's code. */
  readonly isCallback?: boolean;
  /** The least default tolerance, if the gradient is inexact or smoothed. */
  readonly tolerance?: number;
  /** The workspace that `bind` needs. */
  bytes(dimension: number): number;
  /** It should not be evaluated outside `bounds`. */
  bind(session: Session, dimension: number, bounds?: Box): SmoothOracle;
}

/** The part of an objective that is handled by its proximal operator. */
export interface Penalty {
  readonly kind: "penalty";
  readonly name: string;
  /** The sets on which `bind` has an exact prox. */
  readonly sets: readonly string[];
  /** Whether its oracle has `coordinates`. */
  readonly hasCoordinates?: boolean;
  /** Whether its oracle has `count`. */
  readonly isCount?: boolean;
  bind(session: Session, dimension: number, set?: SetOracle): PenaltyOracle;
}

/** A closed set to minimize over. */
export interface FeasibleSet {
  readonly kind: "set";
  readonly name: string;
  /** Present if the set fixes it. */
  readonly dimension?: number;
  readonly hasProjection?: boolean;
  readonly hasVertices?: boolean;
  /** Whether its oracle has `axes`, or its core has. */
  readonly hasAxes?: boolean;
  readonly hasVerticesWithin?: boolean;
  readonly isSplit?: boolean;
  readonly isManifold?: boolean;
  /** The workspace that it needs, if more than a few vectors. */
  bytes?(dimension: number): number;
  bind(session: Session, dimension: number): SetOracle;
}

/** The oracles that a method can require, beside values. */
export type Need =
  | "gradient"
  | "saddle"
  | "smoothing"
  | "samples"
  | "prox"
  | "vertex"
  | "vertexWithin"
  | "split"
  | "leastSquares"
  | "geometry"
  | "inverseRetraction"
  | "tangentProx"
  | "coordinates"
  | "count";

/** An algorithm for `minimize`, with its settings. */
export interface Method {
  readonly kind: "method";
  readonly name: string;
  readonly needs: readonly Need[];
  /** The form of the method that suits a problem, if its defaults depend on that. */
  specialize?(smooth: Smooth, set?: FeasibleSet): Method;
  readonly defaults?: Partial<Limits>;
  /** The workspace that `steps` needs. */
  bytes(dimension: number, set: FeasibleSet | undefined, smooth: Smooth): number;
  steps(session: Session, problem: Composite, limits: Limits): Steps;
}
