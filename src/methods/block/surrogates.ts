// The surrogates of Section 4 of Hien, Phan and Gillis, each with the cap on its inertia that their Theorem 3 gives for ν = ½.

import { incompatible } from "../../core/checks";
import type { SmoothOracle } from "../../core/oracles";
import type { Halt, Session, Task, Vector } from "../../core/runtime";
import { fistaSteps } from "../proximal/fista";
import { keepInSet } from "../shared/momentum";
import { backtrack, SEARCH_LIMITS } from "../shared/step-search";
import type { Block } from "./blocks";
import { BlockGeometry } from "./geometry";

export const SURROGATES = ["lipschitz", "composite", "proximal", "bregman", "quadratic"] as const;
export const EXTRAPOLATIONS = [
  "nesterov",
  "twoPoints",
  "heavyBall",
  "hessianDamping",
  "weak",
  "none",
] as const;

export interface SurrogateSettings {
  readonly surrogate: (typeof SURROGATES)[number];
  readonly extrapolation: (typeof EXTRAPOLATIONS)[number];
  readonly kappa: number;
  readonly proximalWeight?: number;
}

const C = 0.9999 ** 2;
const DIVERGED: Halt = { status: "diverged" };

/** One block's updates. */
export class Surrogate {
  /** The constant of the last update: L, or for the other surrogates ρ. */
  last = NaN;
  /** The block before its last update, and then the move d since. */
  private readonly previous: Vector;
  private readonly d: Vector;
  private readonly next: Vector;
  private readonly point: Vector;
  private readonly slope: Vector;
  private readonly weights: Vector;
  private readonly geometry: BlockGeometry;
  private readonly tangentOfPenalty: ((out: Vector, x: Vector) => void) | undefined;
  private readonly kappa: number;
  private searched = NaN;

  constructor(
    private readonly session: Session,
    private readonly block: Block,
    private readonly settings: SurrogateSettings,
  ) {
    const { start, penalty, set } = block;
    const n = start.length;
    [this.previous, this.d, this.next, this.point, this.slope, this.weights] = session.vectors(6, n);
    this.previous.copy(start);
    this.geometry = new BlockGeometry(session, block);
    const split = settings.surrogate === "composite" ? penalty.split?.() : undefined;
    this.tangentOfPenalty =
      split &&
      ((out, x) => {
        split.gradient(out, x, split.lambda);
        out.magnitude(out).affine(-1, out, split.lambda);
      });
    this.kappa = block.hasNonconvexProx && !split ? settings.kappa : 1;
    const isSeparable = (penalty.isZero || penalty.l1Weight !== undefined) && (!set || set.isBox);
    if (settings.surrogate === "quadratic" && !(block.curvatures && isSeparable))
      throw incompatible(
        "the quadratic surrogate needs each block's curvatures, no penalty but l1Norm, and no set but a box",
      );
  }

  /** Updates the block, with an inertia of at most `target`. */
  *update(target: number): Task<Halt | undefined> {
    const { start: x } = this.block;
    const { surrogate } = this.settings;
    this.d.difference(x, this.previous);
    const halt =
      surrogate === "proximal"
        ? yield* this.proximal(target)
        : surrogate === "bregman"
          ? this.bregman(target)
          : surrogate === "quadratic"
            ? this.quadratic(target)
            : this.lipschitz(target);
    if (halt) return halt;
    this.previous.copy(x);
    x.copy(this.next);
    return undefined;
  }

  /** √(C × the last constant over this one), or 0 at the first update. */
  private room(constant: number): number {
    return Math.sqrt((C * this.last) / constant) || 0;
  }

  /** The share of the curvature that is left as strong convexity. */
  private get margin(): number {
    return this.kappa > 1 ? this.kappa - 1 : 1;
  }

  /** Tries `known`, or else raises a constant until it is as large as the one that the attempt shows to be needed. */
  private search(
    known: number | undefined,
    guess: () => number,
    attempt: (L: number, isChecked: boolean) => number,
  ): Halt | undefined {
    const found = backtrack(known || 0.9 * this.searched || guess(), SEARCH_LIMITS, (L) => {
      const needed = attempt(L, !known);
      if (needed <= (1 + 1e-9) * L) {
        this.searched = needed < 1e-3 * L ? L / 2 : L;
        return "accepted";
      }
      if (known) return DIVERGED;
      return Number.isFinite(needed) ? Math.min(Math.max(1.5 * L, 1.1 * needed), 100 * L) : 4 * L;
    });
    return typeof found === "number" ? undefined : found;
  }

  /** next = the soft threshold of `next` by `weights`, in the box. */
  private shrink(): void {
    const { next, weights, slope } = this;
    this.session.counts.prox++;
    next.add(-1, slope.clip(next, slope.affine(-1, weights), weights));
    this.block.set?.project?.(next, next);
  }

  /** The greatest β for q = 1, where the gradient is taken a share of the way to the extrapolated point. */
  private capOf(share: number, isDamped: boolean): number {
    const { kappa, margin } = this;
    if (!this.block.smooth.isConvex) return margin / (2 * (share + kappa));
    if (kappa > 1 || isDamped) return margin / (2 * kappa);
    return share === 1 ? 1 : 1 / Math.sqrt(2 * (share ** 2 + 2 * (1 - share) ** 2));
  }

  /** Sections 4.2 and 4.5. */
  private lipschitz(target: number): Halt | undefined {
    const { block, d, next, point, slope, kappa } = this;
    const { tangent } = this.geometry;
    const { start: x, penalty } = block;
    const { extrapolation } = this.settings;
    const isDamped = extrapolation === "hessianDamping";
    const share = extrapolation === "twoPoints" ? 0.5 : extrapolation === "heavyBall" ? 0 : 1;
    let constant = NaN;
    const halt = this.search(
      block.lipschitz?.(),
      () => (tangent.moveTo(x) ? 1 / tangent.initialStep() : NaN),
      (L, isChecked) => {
        let beta = Math.min(target, this.capOf(share, isDamped) * this.room(L));
        if (!tangent.moveTo(keepInSet(block, point.combine(1, x, isDamped ? 0 : share * beta, d)))) {
          beta = 0;
          if (!tangent.moveTo(x)) return NaN;
        }
        const step = 1 / (kappa * L);
        keepInSet(block, next.combine(1, x, beta, d)).add(-step, tangent.gradient);
        if (isDamped && beta > 0) {
          block.smooth.gradient(slope, this.previous);
          next.add(-step * beta, slope.difference(tangent.gradient, slope));
        }
        if (this.tangentOfPenalty) {
          this.tangentOfPenalty(this.weights, x);
          this.weights.scale(step);
          this.shrink();
        } else {
          penalty.prox(next, next, step);
        }
        constant = L;
        return isChecked ? tangent.curvature(tangent.try(next), 1 / L) : 0;
      },
    );
    this.last = constant;
    return halt;
  }

  private proximalWeight(): number {
    const { tangent } = this.geometry;
    if (!this.last) return 0.1 * (this.block.lipschitz?.() || 1 / tangent.initialStep());
    // A steep start must not hold back the whole solve.
    const curvature = tangent.curvature(tangent.try(this.previous), 1 / this.last);
    return curvature > 0 && curvature < this.last ? Math.max(curvature, this.last / 2) : this.last;
  }

  /** Section 4.1. The block's own problem is solved by FISTA, as nearly as rounding allows. */
  private *proximal(target: number): Task<Halt | undefined> {
    const { session, block, next, point: centre, slope } = this;
    const { smooth, start: x } = block;
    if (!this.geometry.linearize()) return DIVERGED;
    const rho = this.settings.proximalWeight ?? this.proximalWeight();
    centre.combine(1, x, Math.min(target, this.room(rho) / 2), this.d);
    const proximal: SmoothOracle = {
      value: (v) => smooth.value(v) + (rho * v.distanceSquared(centre)) / 2,
      gradient(out, v) {
        const value = smooth.gradient(out, v);
        out.add(rho, slope.difference(v, centre));
        return value + (rho * slope.dot(slope)) / 2;
      },
    };
    const mark = session.workspace.usedBytes;
    let [count, first] = [0, NaN];
    next.copy(x);
    for (const step of fistaSteps(session, { ...block, smooth: proximal })) {
      const { point, estimate = 0 } = step as NonNullable<typeof step>;
      next.copy(point);
      first ||= estimate;
      if (++count === 1000 || estimate <= Math.max(1e-8 * first, 1e-14 * rho * point.norm())) break;
      yield;
    }
    session.workspace.rewind(mark);
    this.last = rho;
    return undefined;
  }

  /** Section 4.3, with its test and the sign of its weak inertia corrected. */
  private bregman(target: number): Halt | undefined {
    const { geometry, d, next, point, slope, kappa } = this;
    const { start: x } = this.block;
    if (!geometry.linearize()) return DIVERGED;
    let rho = NaN;
    const halt = this.search(
      geometry.kernel.smoothness,
      () => geometry.guess(),
      (L, isChecked) => {
        rho = this.margin * L * geometry.kernel.quadratic;
        const most = (rho * this.room(rho)) / 2;
        // The inertial force G, in `slope`.
        slope.affine(Math.min(target * rho, most), d);
        for (let tau = 1; this.settings.extrapolation === "heavyBall" && target > 0 && tau > 1e-9; tau /= 2) {
          point.combine(1, x, tau, d);
          slope.combine(geometry.stiffnessAt(point), point, -geometry.stiffnessAt(x), x).scale(kappa * L);
          if (slope.norm() <= most * d.norm()) break;
          slope.fill(0);
        }
        geometry.step(next, slope.difference(geometry.tangent.gradient, slope), 1 / (kappa * L));
        return isChecked ? geometry.smoothnessAt(next, L) : 0;
      },
    );
    this.last = rho;
    return halt;
  }

  /** Section 4.4, for a diagonal matrix. */
  private quadratic(target: number): Halt | undefined {
    const { block, next, point: H, slope } = this;
    if (!Number.isFinite(block.smooth.gradient(slope, block.start))) return DIVERGED;
    block.curvatures?.(H);
    const largest = H.normInf() || 1;
    const rho = H.shift(1e-12 * largest).get(H.argmin());
    const tau = Math.min(target, (rho * this.room(rho)) / (2 * largest));
    next.combine(1, block.start, tau, this.d).add(-1, slope.quotient(slope, H));
    this.weights.quotient(slope.fill(block.penalty.l1Weight ?? 0), H);
    this.shrink();
    this.last = rho;
    return undefined;
  }
}
