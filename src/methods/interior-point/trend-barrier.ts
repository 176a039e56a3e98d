import {
  type Assessment,
  GAP_ROUNDING,
  NULL_LOSS_SHARE,
  type Session,
  type Solver,
  type Step,
  type Steps,
  type Vector,
} from "../../core/runtime";
import type { Qr } from "../../linalg/dense/qr";
import type { Differences } from "../../linalg/operators/differences";

/** Minimize ½‖y − x‖² over the observed entries, plus λ‖Dx‖₁. */
export interface TrendProblem {
  /** With its best polynomial taken out, and 0 where it is missing. */
  readonly y: Vector;
  /** 1 where y is observed and 0 elsewhere; absent if all is. */
  readonly observed?: Vector;
  readonly D: Differences;
  /** An orthonormal basis of D's null space on the observed entries. */
  readonly polynomials: Qr;
  readonly lambda: number;
}

/** The share of the way to the boundary that a step goes. */
const STEP_SHARE = 0.995;

/**
 * A primal-dual interior-point method with Mehrotra's corrector, after Kim, Koh, Boyd and Gorinevsky, "ℓ1 Trend
 * Filtering". It takes a few dozen steps whatever the length, each in linear time. Where they solve banded equations it
 * runs a Riccati recursion, which stays accurate on long stretches with no knots.
 *
 * A point is x, its jumps u = Dx and their multipliers z, end to end. The jumps are kept because differencing x would
 * turn its rounding into knots.
 */
export class TrendBarrier implements Solver {
  readonly point: Vector;
  private readonly scratch: Vector[];
  private readonly nullObjective: number;

  constructor(
    private readonly session: Session,
    private readonly problem: TrendProblem,
    private readonly tolerance: number,
  ) {
    const { y, D } = problem;
    this.point = session.vector(y.length + 2 * D.rows).fill(0);
    this.scratch = session.vectors(3, y.length);
    this.nullObjective = y.dot(y) / 2;
  }

  parts(point: Vector): { x: Vector; u: Vector; z: Vector } {
    const { rows, cols } = this.problem.D;
    return { x: point.slice(0, cols), u: point.slice(cols, cols + rows), z: point.slice(cols + rows) };
  }

  /** The least λ at which the polynomial is the answer. */
  lambdaMax(): number {
    const { D, y } = this.problem;
    return D.integrateTransposed(this.scratch[1].slice(0, D.rows), y).normInf();
  }

  /** The duality gap at the better of two multipliers: the method's own, and the one that the residual implies. */
  certify(point: Vector): Assessment {
    const { D, y, observed, polynomials, lambda } = this.problem;
    const { x, u, z } = this.parts(point);
    const objective = this.objectiveAt(point);
    const [residual, image, spare] = this.scratch;
    const feasibleScale = (multiplier: Vector): number => Math.min(1, lambda / multiplier.normInf() || 0);
    const slack = (multiplier: Vector, scale: number): number =>
      lambda * u.norm1() - scale * multiplier.dot(u);

    const scale = feasibleScale(z);
    const mismatch = D.applyTransposed(image, z).combine(-scale, image, 1, residual);
    // At a missing entry nothing but rounding is left of the mismatch, which is charged for a move across the data.
    const onMissing = observed
      ? spare.product(observed, mismatch).add(-1, mismatch).norm1() * 4 * (x.normInf() + y.normInf())
      : 0;
    const own = mismatch.dot(mismatch) / 2 + onMissing + slack(z, scale);

    polynomials.orthogonalize(image.copy(residual));
    const implied = D.integrateTransposed(spare.slice(0, D.rows), image);
    const impliedScale = feasibleScale(implied);
    const other = image.scale(impliedScale).distanceSquared(residual) / 2 + slack(implied, impliedScale);
    return { objective, kind: "dualityGap", error: Math.min(own, other), scale: this.scaleAt(objective) };
  }

  /**
   * A tiny λ can leave the gaps in the data undetermined to rounding. The answer is then sought at larger ones, since for
   * all small λ it has the same knots.
   */
  *steps(): Steps {
    const { D, y, observed, lambda } = this.problem;
    const { workspace } = this.session;
    const unit = y.normInf() / D.applyTransposed(this.scratch[0], this.scratch[1].fill(1)).normInf();
    const mark = workspace.usedBytes;
    for (let weight = lambda || 1e-10 * unit; ; weight = Math.max(30 * weight, 1e-8 * unit)) {
      yield* this.followPath(weight);
      workspace.rewind(mark);
      if (!observed || weight > 1e-4 * unit) return { status: "stalled" };
    }
  }

  /** Follows the central path for a λ at least as large as the problem's, until it can go no further. */
  private *followPath(lambda: number): Generator<Step, void, undefined> {
    const { session, tolerance } = this;
    const { kernels } = session;
    const { D, y, observed } = this.problem;
    const { rows: m, cols: n, order } = D;
    const [current, change] = session.zeros(2, this.point.length);
    const [{ x, u, z }, { x: dx, u: du, z: dz }] = [this.parts(current), this.parts(change)];
    const [yields, rests, knots] = session.vectors(3, m);
    const [pairs, drifts, gains] = [session.vector(4 * m), session.vector(2 * m), session.vector(4 * n + 2)];
    const part = this.nullObjective / (m * lambda);
    pairs.slice(0, 4).load([part, part, lambda, lambda]);
    for (let filled = 4; filled < 4 * m; filled *= 2)
      pairs.slice(filled, Math.min(2 * filled, 4 * m)).copy(pairs);

    const spans = D.spans?.ptr ?? 0;
    const factor = (): void =>
      kernels.splineFactor(gains.ptr, observed?.ptr ?? 0, spans, yields.ptr, order, n);
    const solve = (slopes: Vector, loads: Vector = z): void =>
      kernels.splineSolve(
        dx.ptr,
        du.ptr,
        dz.ptr,
        gains.ptr,
        slopes.ptr,
        spans,
        yields.ptr,
        rests.ptr,
        loads.ptr,
        order,
        n,
      );
    const linearize = (mu: number): void =>
      kernels.barrierModel(yields.ptr, rests.ptr, drifts.ptr, pairs.ptr, mu > 0 ? dz.ptr : 0, mu, m);
    const reach = (): number => kernels.barrierReach(pairs.ptr, drifts.ptr, dz.ptr, m);
    const advance = (step: number, commit: boolean): number =>
      kernels.barrierAdvance(pairs.ptr, drifts.ptr, dz.ptr, step, commit, m);

    /** The exact fit with knots only where the barrier foresees them. */
    const polished = (): Step => {
      yields.product(yields, knots);
      rests.product(u, knots);
      factor();
      const share = this.problem.lambda / lambda;
      solve(this.scratch[0].affine(-1, y), dz.affine(share, z));
      dz.affine(share, z);
      return { point: change, objective: this.objectiveAt(change) };
    };

    for (let gap = 2 * this.nullObjective, infeasibility = 1; ; ) {
      const slopes = this.residualAt(x).scale(-1);
      linearize(0);
      factor();
      solve(slopes);
      kernels.barrierKnots(knots.ptr, pairs.ptr, dz.ptr, m);
      linearize(((advance(Math.min(reach(), 1), false) / gap) ** 3 * gap) / (2 * m) || Number.MIN_VALUE);
      solve(slopes);
      const step = Math.min(STEP_SHARE * reach(), 1);
      if (!(step > 1e-8)) return;
      gap = advance(step, true);
      infeasibility *= 1 - step;
      current.add(step, change);

      const objective = this.objectiveAt(current);
      const scale = this.scaleAt(objective + (lambda - this.problem.lambda) * u.norm1());
      const closeness =
        (gap + infeasibility ** 2 * this.nullObjective) / (Math.max(tolerance, GAP_ROUNDING) * scale);
      // The barrier's own points have no exact zeros, so they are the answer only as a last resort.
      const report =
        closeness < 1e-2 && closeness > 1e-8
          ? polished()
          : { point: current, objective, isProvisional: closeness > 1e-8 };
      if (Number.isFinite(report.objective)) yield report;
      if (!(closeness >= 1e-12 && Number.isFinite(objective))) return;
    }
  }

  private scaleAt(objective: number): number {
    return Math.max(objective, NULL_LOSS_SHARE * this.nullObjective);
  }

  /** y − x on the observed entries, in the first scratch vector. */
  private residualAt(x: Vector): Vector {
    const { y, observed } = this.problem;
    const residual = this.scratch[0].difference(y, x);
    return observed ? residual.product(residual, observed) : residual;
  }

  private objectiveAt(point: Vector): number {
    const { x, u } = this.parts(point);
    const residual = this.residualAt(x);
    return residual.dot(residual) / 2 + this.problem.lambda * u.norm1();
  }
}
