// The penalties of sparse regression, as tables of coordinate terms.

import type { Kernels } from "../../../../bindings/kernels";
import { allocateTerms, type Box, type CoordinatePenalty, type CoordinateTerms } from "../../../core/oracles";
import type { Session, Vector } from "../../../core/runtime";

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
export function feasibleScale(dualNorm: number): number {
  return dualNorm > 1 ? (1 - 2 * Number.EPSILON) / dualNorm : 1;
}

/** What all the tables share. */
export abstract class TabledPenalty {
  lambda = 0;
  readonly terms: CoordinateTerms;
  protected readonly multiplier: number;
  protected readonly kernels: Kernels;

  constructor(
    session: Session,
    protected readonly layout: PenaltyLayout,
  ) {
    this.kernels = session.kernels;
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
    const { terms } = this;
    const [view, inverse, lower, upper] = [norms, terms.inverseNorm, terms.lower, terms.upper].map((row) =>
      row.view(),
    );
    for (let j = 0; j < view.length; j++) {
      inverse[j] = view[j] > 0 ? 1 / view[j] : 0;
      if (view[j] === 0) lower[j] = upper[j] = Math.min(Math.max(0, lower[j]), upper[j]);
    }
  }
}
