// What a method may ask of a problem. Oracles live in one session's workspace; an optional member is
// structure that a method can use where it is there.

import type { Pointer } from "../../../bindings/heap";
import type { Bounds } from "../checks/arrays";
import type { Indices, Vector } from "../runtime/vector";
import type { CoordinatePenalty } from "./coordinates";
import type { SplitTerm } from "./split-term";

export interface LinearOperator {
  readonly rows: number;
  readonly cols: number;
  /** out = A x */
  apply(out: Vector, x: Vector): Vector;
  /** out = A'y */
  applyTransposed(out: Vector, y: Vector): Vector;
}

/** A matrix stored by columns. With `picks`, a product takes those columns alone, in that order. */
export interface Columns extends LinearOperator {
  readonly values: Pointer;
  /** Null for a dense matrix, as is `starts`. */
  readonly rowIndex: Pointer;
  readonly starts: Pointer;
  /** Stored entries: the cost of one product. */
  readonly entries: number;
  apply(out: Vector, x: Vector, picks?: Indices): Vector;
  applyTransposed(out: Vector, y: Vector, picks?: Indices): Vector;
  /** The stored entries of column j, in place. */
  at(j: number): Vector;
  /** out = column j */
  column(out: Vector, j: number): Vector;
}

/** The parameter μ of a loss whose kinks are rounded off. It is within a multiple of μ of the true loss. */
export interface Smoothing {
  mu: number;
  /** The size of a typical residual, which is μ's unit. */
  readonly unit: number;
  /** For a convex loss: it exceeds the true one by between 0 and μ × spread. */
  readonly spread?: number;
  /** For a nonconvex loss alone: set it to evaluate a convex upper bound instead, which has no flat region to be lost in. */
  isRelaxed?: boolean;
  /** What `evaluate` returns with the kinks put back. */
  exactly(evaluate: () => number): number;
}

/** Σ weights[i] ℓ(eta[i], y[i]), for the predictions eta of a linear model. */
export interface RowLoss {
  /** Absent when all are 1. */
  readonly weights?: Vector;
  /** Whether ℓ″ is 1 everywhere. */
  readonly isSquared: boolean;
  readonly isNonconvex?: boolean;
  /** Set if `evaluate` writes no second derivatives. */
  readonly lacksCurvatures?: boolean;
  /** Whether ℓ can fall for ever, so that an unpenalized fit may have no minimizer. */
  readonly hasAsymptote: boolean;
  /** A constant prediction that is the best or near it. */
  readonly constantFit: number;
  /** The size of ℓ″ at that prediction. */
  readonly typicalCurvature: number;
  /** A bound on ℓ″, where there is one. For a smoothed loss, on μ ℓ″. */
  readonly curvatureBound?: number;
  readonly smoothing?: Smoothing;
  /** Returns the loss, and writes its first and second derivatives in eta. */
  evaluate(eta: Vector, slopes: Vector, curvatures?: Vector): number;
  /** ℓ(eta) + ℓ*(θ) − ⟨θ, eta⟩ at θ = scale × slopes, for a scale below 1. `value` is the loss at eta. */
  gap?(eta: Vector, value: number, scale: number): number;
}

/** The r of ½‖r(x)‖². Its entries may be NaN or Infinity outside its domain. */
export interface ResidualOracle {
  readonly count: number;
  /** out = r(x) */
  evaluate(out: Vector, x: Vector): Vector;
  /** out = [J r] at x, by columns. Returns about how inexact a column of the Jacobian J is, as a share of its norm. */
  linearize(out: Vector, x: Vector): number;
}

export interface SmoothOracle {
  /** May be NaN or Infinity outside the function's domain. */
  value(x: Vector): number;
  /** Writes the gradient to `out`, and returns the value. */
  gradient(out: Vector, x: Vector): number;
  /** out = B d, for a symmetric B whose norm bounds the Hessian everywhere. For a smoothed loss, at μ = 1. */
  hessianBound?(out: Vector, d: Vector): Vector;
  /** out = the sizes of the Hessian's diagonal at a typical point. Returns false if they would not show the variables' units. */
  hessianDiagonal?(out: Vector): boolean;
  /** Set for a quadratic. It is "costly" if its gradient at a point on an axis takes a whole product, and so is worth storing. */
  readonly quadratic?: "cheap" | "costly";
  /** Fixes the Hessian H at x, until the next call. The map that it returns sets out = H(u − x). */
  hessianAt?(x: Vector): (out: Vector, u: Vector) => Vector;
  /** out = an unbiased estimate of the gradient, from so many samples. */
  sample?(out: Vector, x: Vector, batch: number): void;
  /** Set if it is known to be convex, so that its tangents bound it from below. */
  readonly isConvex?: boolean;
  /** The natural size of a gap, for a function whose own value is not one. */
  readonly gapScale?: number;
  /** For a function whose kinks are rounded off. */
  readonly smoothing?: Smoothing;
  /** Set if the origin is no special point of it, so that its gradient there says nothing of its size. */
  readonly isShifted?: boolean;
  /** The norm of its gradient at the origin, for a function that changes between certificates. */
  slopeAtOrigin?(): number;
  /** For a sum: its first term, and the sum of the rest. */
  readonly terms?: readonly [SmoothOracle, SmoothOracle];
  /** For f = ½‖r(x)‖². */
  readonly residuals?: ResidualOracle;
  /** For a quadratic: its Hessian, if that is stored. */
  readonly hessian?: Columns;
  /** For f = loss(A x). */
  readonly linearModel?: { readonly matrix: LinearOperator; readonly loss: RowLoss };
  /** For f = loss(A x): the loss's share of the duality gap at x; see `RowLoss.gap`. */
  gap?(x: Vector, scale: number): number;
  /** For an inexact gradient: about how far `gradient`, as computed at x, is from the truth, with its entries times `units` if given. */
  gradientError?(x: Vector, gradient: Vector, units?: Vector): number;
  /** Makes such a gradient more exact from now on, at a higher cost. Returns false if it is so already. */
  sharpen?(): boolean;
}

export interface PenaltyOracle {
  /** Set where there is no penalty, and the prox only projects. */
  readonly isZero?: boolean;
  value(x: Vector): number;
  /** out = argmin step × h(u) + ‖u − z‖²/2. `out` may be z. */
  prox(out: Vector, z: Vector, step: number): void;
  /** As `CoordinatePenalty.gap`. */
  gap?(x: Vector, gradient: Vector, lossGap: (scale: number) => number): number | undefined;
  /** For a nonconvex h: the steepest descent of f + h along a coordinate, given the gradient of f. */
  residual?(x: Vector, gradient: Vector): number;
  /** The same penalty, with the set, for coordinate descent. */
  coordinates?(): CoordinatePenalty;
  readonly count?: CountPenalty;
  /** As in its traits, from which `bindPenalty` copies them. */
  readonly isSeparable?: boolean;
  readonly l1Weight?: number;
  readonly ridgeWeight?: number;
  /** The least α that makes h + α‖x‖²/2 convex, if that is known and is not 0. */
  readonly concavity?: number;
  /** The convex conjugate h*(y). A norm needs none. */
  conjugate?(y: Vector): number;
  /** The conjugate's prox, where Moreau's identity would lose its digits. */
  conjugateProx?(out: Vector, z: Vector, step: number): void;
  /** For h = λ‖x‖₁ plus a smooth concave function. It allocates. */
  split?(): ConcaveSplit;
  /** For h whose prox is found by iteration, and so is only as exact as the last move calls for. */
  readonly dual?: DualForm;
}

/** A penalty as λ‖x‖₁ plus a concave part, whose gradient has the Lipschitz constant `concavity`. */
export interface ConcaveSplit {
  /** The penalty's own λ. */
  readonly lambda: number;
  /** The prox of the convex part, in the set, and the gradient of the concave part, at any λ. */
  prox(out: Vector, z: Vector, step: number, lambda: number): void;
  gradient(out: Vector, x: Vector, lambda: number): void;
}

/** h(x) = the largest ⟨Kx, y⟩ over y in a bounded convex set Y about 0. */
export interface Support {
  readonly operator: LinearOperator;
  /** A bound on ‖K‖². */
  readonly normSquared: number;
  /** The largest ‖y‖²/2 on Y, or an estimate of it. */
  readonly spread: number;
  /** Projects y onto Y, in place. */
  project(y: Vector): void;
  /** h(x), from Kx. */
  valueAt(image: Vector): number;
  /** A faster form of a whole step of `DualProx`, as the kernel `ascendPixels` takes it. */
  ascend?(
    y: Vector,
    ahead: Vector,
    prox: { spare: Vector; z: Vector; step: number; bounds?: Box },
    length: number,
    beta: number,
  ): number;
}

export interface DualForm {
  readonly support: Support;
  /** The prox, as nearly as rounding and a large budget allow. */
  settle(out: Vector, z: Vector, step: number): void;
  /** Finds a y in Y that nearly makes x optimal. Returns the gradient mapping's norm with K'y added, and h(x) − ⟨Kx, y⟩. */
  assess(x: Vector, gradient: Vector, step: number): { residual: number; slack: number };
}

/** A charge for each nonzero entry, within bounds that contain 0. */
export interface CountPenalty {
  /** Multiplies the charges in `threshold`. Continuation lowers it to 1. */
  multiplier: number;
  /** The multiplier above which a step of this length, against this gradient, leaves every charged entry at 0. */
  criticalMultiplier(gradient: Vector, step: number): number;
  /**
   * out = argmin ‖u − p‖²/2 + step (charge(u) + friction ‖u − x‖₁). `out` may be p. Returns whether the same
   * entries are charged in `out` as in x.
   */
  threshold(out: Vector, p: Vector, x: Vector, step: number, friction?: number): boolean;
}

export interface Box {
  readonly lower: Vector;
  readonly upper: Vector;
}

/** A set whose vertices are radius × eⱼ: also their negatives if `signed`, and also 0 if `hasOrigin`. */
export interface Axes {
  readonly radius: number;
  readonly signed: boolean;
  readonly hasOrigin?: boolean;
}

export interface SetOracle {
  /** out = the point of the set nearest to z. `out` may be z. */
  project?(out: Vector, z: Vector): void;
  /** The projection of the same set in the variables u = x/units. It allocates. */
  projectionIn?(units: Vector): NonNullable<SetOracle["project"]>;
  /** Makes a costly projection that beats one by vertex searches. It allocates. */
  projector?(): NonNullable<SetOracle["project"]>;
  /** For a polytope that lists its vertices. */
  readonly vertexCount?: number;
  /** out = a point of the set that minimizes ⟨direction, out⟩. `out` must not be the direction. */
  findVertex?(out: Vector, direction: Vector): void;
  /** The same over the part of the set within `radius` of `center`, or over a bounded convex part that contains it. */
  findVertexWithin?(out: Vector, direction: Vector, center: Vector, radius: number): void;
  /** out = a point well inside the set, to start from. */
  center(out: Vector): void;
  /** Or an upper bound on it. */
  readonly diameter?: number;
  /** A box around the set. Clipping to it undoes rounding that would leave a function's domain. */
  readonly bounds?: Box;
  /** Whether the set is that box. `bindSet` copies this from its traits. */
  readonly isBox?: boolean;
  readonly axes?: Axes;
  readonly split?: Split;
  readonly manifold?: Manifold;
}

/** An unbounded set of the points t + lift(z), for t in a subspace and z in a bounded core. The two parts are orthogonal. */
export interface Split {
  /** out = the part of x in the subspace. `out` must not be x. */
  projectOnSubspace(out: Vector, x: Vector): Vector;
  /** A basis of the subspace, where it is small enough to store. */
  readonly basis?: Columns;
  readonly lift: LinearOperator;
  readonly core: SetOracle;
  /** out = the z of a point of the set. */
  encode(out: Vector, x: Vector): void;
}

/** A manifold in Euclidean space, with its metric. Outputs must not overlap inputs, except as noted. */
export interface Manifold {
  /** Projects v, in place, onto the tangent space at x. */
  makeTangent(v: Vector, x: Vector): void;
  /** out = the point reached from x along the tangent d. */
  retract(out: Vector, x: Vector, d: Vector): void;
  /** out = the tangent at x that retracts to y. */
  inverseRetract?(out: Vector, x: Vector, y: Vector): void;
  /** Carries a tangent at `from`, in place, to one at `to`. */
  transport?(v: Vector, from: Vector, to: Vector): void;
  /** out = the feasible u that minimizes ⟨gradient, inverseRetract(x, u)⟩ + λ‖u‖₁, or an estimate of it. */
  findTarget?(out: Vector, x: Vector, gradient: Vector, lambda: number, passes: number): void;
  /**
   * out = the tangent d that minimizes ⟨gradient, d⟩ + λ‖x + d‖₁ + ‖d‖²/2step. Returns the KKT residual that its
   * multipliers leave at x. `sparse` receives x + d with its exact zeros, which is slightly off the tangent space.
   */
  proximalDirection?(
    out: Vector,
    sparse: Vector,
    x: Vector,
    gradient: Vector,
    lambda: number,
    step: number,
  ): number;
  /** The same manifold with the polar retraction, if that is not its own. */
  readonly polar?: Manifold;
  /** With T the differential of the retraction at (x, d), where it reaches y: v = T⁻¹v in place, or its adjoint. */
  invertDifferential?(v: Vector, x: Vector, d: Vector, y: Vector, adjoint: boolean): void;
}

/** Atoms, one a row, and the weights that combine them into a point. */
export interface AtomList {
  readonly atoms: SparseRows;
  readonly weights: Float64Array;
}

export interface SparseRows {
  readonly format: "csr";
  readonly rows: number;
  readonly cols: number;
  readonly indptr: Int32Array;
  readonly indices: Int32Array;
  readonly data: Float64Array;
}

/** What a method learns beside its iterates. */
export interface Findings {
  /** A number that the minimum cannot be below. */
  lowerBound?: number;
  /** Sets `out`, which arrives zeroed, to multipliers at x for the linear rows, which are positive only at an upper bound and negative only at a lower, and then for the inequalities. */
  multipliers?(out: Vector, x: Vector): void;
  /** Further fields for the result, given the point returned. */
  details?(x: Vector): object;
}

/** lower ≤ Ax ≤ upper, with the rows scaled to about unit norm. */
export interface LinearConstraints {
  readonly operator: LinearOperator;
  readonly bounds: Box;
  /** The rows before they were scaled. */
  readonly given: { readonly operator: LinearOperator; readonly bounds: Bounds };
  /** Returns the squared distance from Ax to the bounds, and writes half its gradient. */
  violation(gradient: Vector, x: Vector): number;
  /** That squared distance, for the rows as they were given. */
  givenViolation(x: Vector): number;
  /** Learns the problem's sizes from the gradient of f at a point. */
  observe(x: Vector, gradient: Vector): void;
  /** The worst miss, relative to the size of its row. A row with a multiplier must be at its bound. */
  infeasibility(x: Vector, multipliers: Vector, tolerance: number): number;
  /** The multipliers of the rows as they were given, in place. */
  unscale(multipliers: Vector): Vector;
}

/** lower ≤ smooth(x) + l1Weight ‖x‖₁ ≤ upper. A row with a lower side has no l1 norm. */
export interface InequalityOracle {
  readonly smooth: SmoothOracle;
  readonly l1Weight: number;
  readonly upper: number;
  readonly lower?: number;
  /** Whether it is the caller's own code. */
  readonly isConfined?: boolean;
}

export interface Inequalities {
  readonly list: readonly InequalityOracle[];
  /** The prox of step × h + threshold × ‖x‖₁, in the set. `out` may be z. */
  prox(out: Vector, z: Vector, step: number, threshold: number): void;
}

/** f + h over a set, as a method sees it. */
export interface Composite {
  readonly smooth: SmoothOracle;
  /** h together with the set: its prox stays in the set. Zero where the problem has neither. */
  readonly penalty: PenaltyOracle;
  readonly set?: SetOracle;
  /** For a problem that has been split: all its terms but f. The prox of `penalty` is then that of the first alone. */
  readonly terms?: readonly SplitTerm[];
  readonly linear?: LinearConstraints;
  readonly inequalities?: Inequalities;
  /** Set if h or the set is known not to be convex. */
  readonly hasNonconvexProx?: boolean;
  /** Set if the set has no projection, or none together with h. */
  readonly lacksProx?: boolean;
  /** A point of the set. */
  readonly start: Vector;
  /** Whether the caller chose the start. */
  readonly isWarm: boolean;
  /** Whether f is the caller's own code, and so may be evaluated only in the set. */
  readonly isConfined: boolean;
  /** The atoms that the start is made of, if the caller gave them. */
  readonly activeSet?: AtomList;
  /** Set if the answer is only a start for something better, so that its faults are not worth a warning. */
  readonly isRough?: boolean;
  readonly findings: Findings;
}
