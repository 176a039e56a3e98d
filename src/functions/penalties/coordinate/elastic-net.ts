import type { CoordinatePenalty, CoordinateTerms } from "../../../core/oracles";
import type { Session, Vector } from "../../../core/runtime";
import type { CoordinatePenaltyOf, PenaltyLayout } from "./table";
import { feasibleScale, TabledPenalty } from "./table";

export class ElasticNet extends TabledPenalty implements CoordinatePenalty {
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
    return this.kernels.separableChange(w.ptr, 0, w.length, terms.ptr, terms.stride);
  }

  change(next: Vector, w: Vector, terms: CoordinateTerms): number {
    return this.kernels.separableChange(next.ptr, w.ptr, w.length, terms.ptr, terms.stride);
  }

  face(
    slopes: Vector,
    free: Vector,
    stiffness: Vector,
    w: Vector,
    gradient: Vector,
    terms: CoordinateTerms,
  ): void {
    this.kernels.faceSlopes(slopes.ptr, free.ptr, w.ptr, gradient.ptr, w.length, terms.ptr, terms.stride);
    stiffness.copy(terms.l2);
  }

  addHessianProduct(out: Vector, d: Vector, stiffness: Vector): void {
    this.kernels.addProducts(out.ptr, d.ptr, stiffness.ptr, d.length);
  }

  score(scores: Vector, w: Vector, gradient: Vector): number {
    const { ptr, stride } = this.terms;
    return this.kernels.separableScores(scores.ptr, w.ptr, gradient.ptr, w.length, ptr, stride);
  }

  prox(out: Vector, z: Vector, step: number): void {
    this.kernels.separableProx(out.ptr, z.ptr, step, z.length, this.terms.ptr, this.terms.stride);
  }

  criticalLambda(gradient: Vector): number {
    this.weigh(this.terms.l1, this.multiplier);
    return this.dualNorm(gradient);
  }

  private dualNorm(gradient: Vector, all = true): number {
    const { ptr, stride } = this.terms;
    return this.kernels.separableDualNorm(gradient.ptr, gradient.length, ptr, stride, all);
  }

  gap(w: Vector, gradient: Vector, lossGap: (scale: number) => number): number | undefined {
    if (!this.hasGap) return undefined;
    const { ptr, stride } = this.terms;
    const gapAt = (scale: number): number =>
      lossGap(scale) + this.kernels.separableGap(w.ptr, gradient.ptr, scale, w.length, ptr, stride);
    // A ridge term or a bound makes unscaled slopes feasible, but if it is slight, scaling them does better.
    const scaled = feasibleScale(this.dualNorm(gradient));
    const least =
      this.l1Ratio === 1 && !this.layout.bounds ? scaled : feasibleScale(this.dualNorm(gradient, false));
    return least === scaled ? gapAt(scaled) : Math.min(gapAt(scaled), gapAt(least));
  }
}

/** λ Σ factor (l1Ratio |w| + (1 − l1Ratio) w²/2) */
export function elasticNetTerms(l1Ratio: number): CoordinatePenaltyOf {
  return (session, layout) => new ElasticNet(session, layout, l1Ratio);
}
