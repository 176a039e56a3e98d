// The penalties of sparse regression, as tables of coordinate terms.

import { checkNumber } from "../../core/checks/values";
import { allocateTerms, type CoordinatePenalty, type CoordinateTerms } from "../../core/oracles/coordinates";
import type { Box } from "../../core/oracles/oracles";
import type { Session } from "../../core/runtime/session";
import type { Indices, Vector } from "../../core/runtime/vector";

export interface PenaltyLayout {
  readonly dimension: number;
  /** Multiplies λ for each coordinate. Default 1. */
  readonly factors?: Vector;
  readonly bounds?: Box;
  /** Multiplies the whole penalty. Default 1. */
  readonly multiplier?: number;
}

export type CoordinatePenaltyOf = (session: Session, layout: PenaltyLayout) => CoordinatePenalty;

/** The largest scale at which the slopes are dual feasible, less enough that rounding cannot undo it. */
function feasibleScale(dualNorm: number): number {
  return dualNorm > 1 ? (1 - 2 * Number.EPSILON) / dualNorm : 1;
}

/** What all the tables share. */
abstract class TabledPenalty {
  lambda = 0;
  readonly terms: CoordinateTerms;
  protected readonly multiplier: number;

  constructor(
    protected readonly session: Session,
    protected readonly layout: PenaltyLayout,
  ) {
    this.terms = allocateTerms(session, layout.dimension);
    this.multiplier = layout.multiplier ?? 1;
    for (const row of [this.terms.l1, this.terms.l2, this.terms.shape]) row.fill(0);
    this.terms.inverseNorm.fill(1);
    this.resetBounds();
  }

  private resetBounds(): void {
    const { lower, upper } = this.terms;
    const { bounds } = this.layout;
    if (bounds) lower.copy(bounds.lower);
    else lower.fill(-Infinity);
    if (bounds) upper.copy(bounds.upper);
    else upper.fill(Infinity);
  }

  protected weigh(row: Vector, lambda: number): void {
    if (this.layout.factors) row.affine(lambda, this.layout.factors);
    else row.fill(lambda);
  }

  /** Whether some coordinate that can move has no penalty at all, which leaves no duality gap to compute. */
  protected hasFreeCoordinate(lambda: number): boolean {
    const { factors } = this.layout;
    return lambda === 0 || (factors !== undefined && factors.countNonzero() < factors.length);
  }

  setNorms(norms: Vector): void {
    this.resetBounds();
    const [inverse, lower, upper] = [
      this.terms.inverseNorm.view(),
      this.terms.lower.view(),
      this.terms.upper.view(),
    ];
    const view = norms.view();
    for (let j = 0; j < view.length; j++) {
      inverse[j] = view[j] > 0 ? 1 / view[j] : 0;
      if (view[j] === 0) lower[j] = upper[j] = Math.min(Math.max(0, lower[j]), upper[j]);
    }
  }
}

class ElasticNet extends TabledPenalty implements CoordinatePenalty {
  readonly isConvex: boolean = true;
  private hasGap = false;

  constructor(
    session: Session,
    layout: PenaltyLayout,
    private readonly l1Ratio: number,
  ) {
    super(session, layout);
  }

  setLambda(lambda: number): void {
    this.lambda = lambda;
    this.weigh(this.terms.l1, this.multiplier * lambda * this.l1Ratio);
    this.weigh(this.terms.l2, this.multiplier * lambda * (1 - this.l1Ratio));
    this.hasGap = !this.hasFreeCoordinate(lambda);
  }

  linearize(w: Vector, terms: CoordinateTerms): number {
    return this.session.kernels.separableChange(w.ptr, 0, w.length, terms.ptr, terms.stride);
  }

  change(next: Vector, w: Vector, terms: CoordinateTerms): number {
    return this.session.kernels.separableChange(next.ptr, w.ptr, w.length, terms.ptr, terms.stride);
  }

  face(
    slopes: Vector,
    free: Vector,
    stiffness: Vector,
    w: Vector,
    gradient: Vector,
    terms: CoordinateTerms,
  ): void {
    this.session.kernels.faceSlopes(
      slopes.ptr,
      free.ptr,
      w.ptr,
      gradient.ptr,
      w.length,
      terms.ptr,
      terms.stride,
    );
    stiffness.copy(terms.l2);
  }

  addHessianProduct(out: Vector, d: Vector, stiffness: Vector): void {
    this.session.kernels.addProducts(out.ptr, d.ptr, stiffness.ptr, d.length);
  }

  score(scores: Vector, w: Vector, gradient: Vector): number {
    return this.session.kernels.separableScores(
      scores.ptr,
      w.ptr,
      gradient.ptr,
      w.length,
      this.terms.ptr,
      this.terms.stride,
    );
  }

  prox(out: Vector, z: Vector, step: number): void {
    this.session.kernels.separableProx(out.ptr, z.ptr, step, z.length, this.terms.ptr, this.terms.stride);
  }

  criticalLambda(gradient: Vector): number {
    this.weigh(this.terms.l1, this.multiplier);
    return this.dualNorm(gradient);
  }

  private dualNorm(gradient: Vector, all = true): number {
    return this.session.kernels.separableDualNorm(
      gradient.ptr,
      gradient.length,
      this.terms.ptr,
      this.terms.stride,
      all,
    );
  }

  gap(w: Vector, gradient: Vector, lossGap: (scale: number) => number): number | undefined {
    if (!this.hasGap) return undefined;
    const { ptr, stride } = this.terms;
    const gapAt = (scale: number): number =>
      lossGap(scale) + this.session.kernels.separableGap(w.ptr, gradient.ptr, scale, w.length, ptr, stride);
    // A ridge term or a bound makes unscaled slopes feasible, but if it is slight, scaling them does better.
    const scaled = feasibleScale(this.dualNorm(gradient));
    const least =
      this.l1Ratio === 1 && !this.layout.bounds ? scaled : feasibleScale(this.dualNorm(gradient, false));
    return least === scaled ? gapAt(scaled) : Math.min(gapAt(scaled), gapAt(least));
  }
}

/** SCAD or MCP. Its tangent at any w is a weighted l1 norm that lies above it, so descent on that is descent. */
class FoldedConcave extends ElasticNet {
  override readonly isConvex: boolean = false;

  constructor(
    session: Session,
    layout: PenaltyLayout,
    private readonly gamma: number,
    private readonly flat: number,
  ) {
    super(session, layout, 1);
  }

  override setLambda(lambda: number): void {
    super.setLambda(lambda);
    this.weigh(this.terms.shape, lambda);
  }

  override linearize(w: Vector, terms: CoordinateTerms): number {
    return this.session.kernels.foldedTangents(
      terms.ptr,
      terms.stride,
      w.ptr,
      w.length,
      this.gamma,
      this.flat,
      this.multiplier,
    );
  }

  override prox(out: Vector, z: Vector, step: number): void {
    const { gamma, flat, multiplier, terms } = this;
    this.session.kernels.foldedProx(
      out.ptr,
      z.ptr,
      multiplier * step,
      gamma,
      flat,
      z.length,
      terms.ptr,
      terms.stride,
    );
  }

  override gap(): undefined {
    return undefined;
  }
}

class GroupNorms extends TabledPenalty implements CoordinatePenalty {
  readonly isConvex: boolean = true;
  readonly order: Indices;
  private readonly weights: Vector;
  /** The gap ignores bounds other than 0, so it could not close where one of those holds. */
  private readonly boundsAreCone: boolean;
  private hasGap = false;

  constructor(
    session: Session,
    layout: PenaltyLayout,
    private readonly groups: readonly (readonly number[])[],
    weightOfSize: (size: number) => number,
  ) {
    super(session, layout);
    this.order = session.indices(layout.dimension).load(groups.flat());
    this.weights = session.vector(layout.dimension);
    for (const [id, members] of groups.entries()) {
      for (const j of members) {
        this.terms.shape.set(j, id);
        this.weights.set(j, weightOfSize(members.length) * (layout.factors?.get(j) ?? 1));
      }
    }
    const { lower, upper } = this.terms;
    this.boundsAreCone = [lower, upper].every((side) =>
      side.view().every((x) => x === 0 || !Number.isFinite(x)),
    );
  }

  setLambda(lambda: number): void {
    this.lambda = lambda;
    this.terms.l1.affine(this.multiplier * lambda, this.weights);
    this.hasGap = this.boundsAreCone && !this.hasFreeCoordinate(lambda);
  }

  override setNorms(norms: Vector): void {
    super.setNorms(norms);
    for (const members of this.groups) {
      const norm = Math.sqrt(members.reduce((sum, j) => sum + norms.get(j) ** 2, 0));
      for (const j of members) this.terms.inverseNorm.set(j, norm > 0 ? 1 / norm : 0);
    }
  }

  linearize(w: Vector, terms: CoordinateTerms): number {
    // A working set holds its groups together already.
    const order = terms === this.terms ? this.order.ptr : 0;
    return this.session.kernels.groupChange(w.ptr, 0, order, w.length, terms.ptr, terms.stride);
  }

  change(next: Vector, w: Vector, terms: CoordinateTerms): number {
    return this.session.kernels.groupChange(next.ptr, w.ptr, 0, w.length, terms.ptr, terms.stride);
  }

  face(
    slopes: Vector,
    free: Vector,
    stiffness: Vector,
    w: Vector,
    gradient: Vector,
    terms: CoordinateTerms,
  ): void {
    this.session.kernels.groupFace(
      slopes.ptr,
      free.ptr,
      stiffness.ptr,
      w.ptr,
      gradient.ptr,
      w.length,
      terms.ptr,
      terms.stride,
    );
  }

  addHessianProduct(out: Vector, d: Vector, stiffness: Vector, w: Vector, terms: CoordinateTerms): void {
    this.session.kernels.groupHessianProduct(
      out.ptr,
      d.ptr,
      stiffness.ptr,
      w.ptr,
      w.length,
      terms.ptr,
      terms.stride,
    );
  }

  score(scores: Vector, w: Vector, gradient: Vector): number {
    return this.session.kernels.groupScores(
      scores.ptr,
      w.ptr,
      gradient.ptr,
      this.order.ptr,
      w.length,
      this.terms.ptr,
      this.terms.stride,
    );
  }

  prox(out: Vector, z: Vector, step: number): void {
    this.session.kernels.groupShrink(
      out.copy(z).ptr,
      step,
      this.order.ptr,
      z.length,
      this.terms.ptr,
      this.terms.stride,
    );
  }

  criticalLambda(gradient: Vector): number {
    this.setLambda(1);
    return this.dualNorm(gradient);
  }

  private dualNorm(gradient: Vector): number {
    return this.session.kernels.groupDualNorm(
      gradient.ptr,
      this.order.ptr,
      gradient.length,
      this.terms.ptr,
      this.terms.stride,
    );
  }

  gap(w: Vector, gradient: Vector, lossGap: (scale: number) => number): number | undefined {
    if (!this.hasGap) return undefined;
    const scale = feasibleScale(this.dualNorm(gradient));
    return lossGap(scale) + this.linearize(w, this.terms) + scale * gradient.dot(w);
  }
}

/** λ Σ factor (l1Ratio |w| + (1 − l1Ratio) w²/2) */
export function elasticNetTerms(l1Ratio: number): CoordinatePenaltyOf {
  return (session, layout) => new ElasticNet(session, layout, l1Ratio);
}

export function readGamma(name: "scad" | "mcp", given: number = name === "scad" ? 3.7 : 3): number {
  const least = name === "scad" ? 2 : 1;
  return checkNumber("gamma", given, `above ${least} for ${name}`, (gamma) => gamma > least);
}

/** The slope falls evenly from λ to 0 at |w| = gamma × λ. MCP starts that fall at 0, and SCAD at λ. */
export function foldedConcaveTerms(name: "scad" | "mcp", gamma: number): CoordinatePenaltyOf {
  return (session, layout) => new FoldedConcave(session, layout, gamma, name === "scad" ? 1 : 0);
}

/** λ Σ factor weightOfSize(size) ‖w on the group‖, for groups that list every coordinate once. */
export function groupTerms(
  groups: readonly (readonly number[])[],
  weightOfSize: (size: number) => number,
): CoordinatePenaltyOf {
  return (session, layout) => new GroupNorms(session, layout, groups, weightOfSize);
}
