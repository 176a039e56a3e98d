// The second stage of a certificate. A small residual is measured against the steepest direction, and so says little of a flat one.

import type { Composite } from "../../core/oracles";
import {
  type Assessment,
  DECREMENT_SHARE,
  GAIN_ROUNDING,
  GAP_ROUNDING,
  NONCONVEX_STEP_SHARE,
  ORIGIN_SHARE,
  PROBE_LENGTH,
  SCALE_FLOOR,
  type Session,
  VALUE_NOISE,
  VANISHING_STEP,
  type Vector,
} from "../../core/runtime";
import type { Decrement } from "./decrement";
import { newtonDecrement } from "./decrement";
import type { FaceProx } from "./face";
import { Face } from "./face";
import { FixedLagrangian } from "./lagrangian";
import { proxInUnits } from "./scaled-problem";
import { confineIn, isEven } from "./units";

/** With so few variables every direction is probed. With more, the probes are limited to a share of the solve's own gradients. */
const [ALL_DIRECTIONS, PROBE_SHARE, MOST_PROBES] = [20, 0.03, 60];
/** The relative lengths of a probe, for an exact gradient and for one from differences. A longer one would climb the walls of a curved valley. */
const [EXACT_PROBE, INEXACT_PROBE] = [1e-7, 3e-6];

const FLAT =
  "The gradient is small, but the objective can still fall along a flat direction. Try the default method, or rescale the variables.";
const SADDLE = "The point is stationary, but there are lower ones next to it. Pass another x0.";
const UNEVEN =
  "The variables differ greatly in size, and this penalty or set has no prox in units that would even them out. Rescale the variables.";

export interface Verdict {
  /** If the point does not pass: how much lower the objective may go, and the scale for that. */
  readonly refusal?: Assessment;
  /** A lower point, if this one is a saddle, a maximum or on a plateau. */
  readonly downhill?: Float64Array;
  /** Set if the function, which may not be convex, curves too little to measure along some direction. */
  readonly isDegenerate?: boolean;
  /** The variables that have run out to where they have no effect. */
  readonly stranded?: number[];
}

/** A point that has passed its first-order test. */
export interface Candidate {
  readonly x: Vector;
  readonly assessment: Assessment;
  /** Of the linear rows as they were given, and then of the inequalities. */
  readonly multipliers: Float64Array;
  readonly units: Vector;
  /** Where the solve began. */
  readonly origin: Vector;
}

/** Holds a point against the fall that its curvatures still allow. It works in the variables u = x/units. */
export class CurvatureTest {
  private readonly lagrangian: FixedLagrangian;
  private readonly u: Vector;
  private readonly gradient: Vector;
  private readonly point: Vector;
  private readonly trial: Vector;
  private readonly spare: Vector;
  /** The size of the objective, or of its linear terms where those cancel. */
  private level: number;
  /** The size of the start, going by its least entry: a set's centre may be vastly far off in the others. */
  private readonly originNorm: number;
  /** The length of a move that counts as large. */
  private size: number;
  private readonly isGap: boolean;
  private curvature = 0;
  /** The norm of ∇f. */
  private steepness = 0;
  private stranded: number[] = [];

  constructor(
    private readonly session: Session,
    private readonly problem: Composite,
    private readonly candidate: Candidate,
    private readonly tolerance: number,
  ) {
    const { x, assessment, units, origin, multipliers } = candidate;
    [this.u, this.gradient, this.point, this.trial, this.spare] = session.vectors(5, x.length);
    this.lagrangian = new FixedLagrangian(session, problem, units, x, multipliers);
    this.level = Math.abs(assessment.objective);
    const entries = this.point.quotient(origin, units).magnitude(this.point).toArray();
    this.originNorm =
      Math.sqrt(x.length) *
      entries.reduce((least, entry) => (entry > 0 && !(least > 0 && least < entry) ? entry : least), 0);
    this.size = this.u.quotient(x, units).norm() || ORIGIN_SHARE * this.originNorm || 1;
    this.isGap = assessment.kind === "frankWolfeGap" || assessment.kind === "dualityGap";
  }

  run(): Verdict {
    const { session, problem, u, gradient } = this;
    const { smooth, penalty, set, inequalities, hasNonconvexProx, lacksProx } = problem;
    const { units, assessment } = this.candidate;
    const isUneven = !isEven(units);
    // A smoothed kink has a curvature of its own making, and an iterative prox is too rough to probe.
    const canProbe = !lacksProx && !smooth.smoothing && !penalty.dual;
    if (!canProbe && !isUneven) return {};
    this.lagrangian.gradient(gradient, u);
    const { linearTerms, steepness } = this.lagrangian;
    this.steepness = steepness;
    this.curvature = this.typicalCurvature();
    // A point that is 0 but for rounding has no size of its own, and so short a probe is lost.
    while (this.curvature === 0 && 1e4 * this.size < ORIGIN_SHARE * this.originNorm) {
      this.size *= 1e4;
      this.curvature = this.typicalCurvature();
    }
    this.level = Math.max(this.level, linearTerms, SCALE_FLOOR ** 2 * steepness * this.size);
    const { size, level } = this;
    const natural = Math.max(
      smooth.smoothing ? 0 : this.curvature * size ** 2,
      this.point.product(gradient, u).norm1(),
    );
    // A gap is true in any units. Only the floor of its scale may have come from one steep variable.
    if (!canProbe && this.isGap)
      return this.judge(
        assessment.error,
        Math.max(level, (smooth.smoothing ? 0.1 : SCALE_FLOOR) * natural),
        FLAT,
      );
    if (lacksProx) return {};

    const step =
      ((hasNonconvexProx ? NONCONVEX_STEP_SHARE : 1) * size) /
      (Math.max(this.curvature * size, gradient.norm()) || size);
    const scaled = isUneven ? proxInUnits(session, problem, units)?.penalty : undefined;
    const prox = scaled ? { apply: scaled.prox, weights: units.clone().fill(1) } : this.euclideanProx();
    const { face, verdict } =
      isUneven && !scaled
        ? this.boundByDiagonal(prox, step)
        : { face: new Face(session, u, gradient, prox, step), verdict: {} as Verdict };
    if (verdict.refusal && !this.isGap) return verdict;
    if (!canProbe)
      return scaled
        ? this.judge(face.residual.norm() * size, Math.max(level, natural) / SCALE_FLOOR, FLAT)
        : {};

    const isConvex = Boolean(smooth.isConvex) && !hasNonconvexProx && !set?.manifold && !inequalities;
    const found = this.decrementOn(face, isConvex);
    const downhill = isConvex
      ? undefined
      : (this.leaveSaddle(face, found) ??
        this.leavePlateau(prox, found) ??
        this.leaveFlat(prox, step, found));
    if (downhill) return { ...this.judge(Infinity, 1, SADDLE), downhill };
    const gain = found.linearGain + found.gain / (this.isGap ? 1 : DECREMENT_SHARE);
    const isDegenerate = !isConvex && (found.isUnresolved || this.stranded.length > 0);
    return {
      ...this.judge(
        gain,
        this.scaleFor(gain, found.step, found.steepest, found.gain + found.linearGain),
        FLAT,
      ),
      isDegenerate,
      stranded: this.stranded,
    };
  }

  private judge(error: number, scale: number, obstacle: string): Verdict {
    const refusal = { ...this.candidate.assessment, error: Math.min(error, scale), scale, obstacle };
    return error <= this.tolerance * scale ? {} : { refusal };
  }

  /**
   * The objective, unless that is near 0. Then it is enough that the gain is rounding, or that the step is below tolerance^¾ of x. An
   * answer of 0 has no size, so a step that heads for 0, and takes the objective with it, is measured against the start instead.
   */
  private scaleFor(gain: number, step: Vector, steepest = 0, fall = gain): number {
    const { tolerance, level, u, spare } = this;
    const length = step.norm();
    const isVanishing =
      fall > 0.3 * Math.abs(this.candidate.assessment.objective) &&
      spare.combine(1, u, 1, step).norm() < 0.9 * u.norm();
    const [size, extent] = isVanishing
      ? [ORIGIN_SHARE * this.originNorm, this.originNorm].map((norm) => Math.max(norm, this.size))
      : [u.norm(), this.size];
    const rounding = (GAIN_ROUNDING / DECREMENT_SHARE) * Math.max(steepest, this.curvature) * extent ** 2;
    return Math.max(level, rounding / tolerance, gain * Math.sqrt(tolerance) * (size / length) ** 2 || 0);
  }

  private xOf(u: Vector): Vector {
    return this.point.product(u, this.candidate.units);
  }

  /** Along a random direction, which in good units is about that along any variable. */
  private typicalCurvature(): number {
    const { problem, u, trial, spare } = this;
    if (problem.isConfined && problem.set && !problem.set.project) return 0;
    this.session.randomize(trial).combine((PROBE_LENGTH * this.size) / Math.sqrt(u.length), trial, 1, u);
    confineIn(problem, this.xOf(trial), this.candidate.units);
    trial.quotient(this.point, this.candidate.units);
    this.lagrangian.gradient(spare, trial);
    const secant = Math.sqrt(spare.distanceSquared(this.gradient) / trial.distanceSquared(u));
    return secant < Infinity ? secant : 0;
  }

  private euclideanProx(): FaceProx {
    const { penalty, inequalities } = this.problem;
    const { units } = this.candidate;
    const weights = units.clone().fill(1);
    return {
      weights: weights.quotient(weights, units).quotient(weights, units),
      apply: (out, z, step) => {
        if (penalty.dual) penalty.dual.settle(out, this.xOf(z), step);
        else (inequalities ?? penalty).prox(out, this.xOf(z), step, this.lagrangian.l1Weight * step);
        out.quotient(out, units);
      },
    };
  }

  /** No one Euclidean step suits uneven variables, but any gives a subgradient, and so a bound on the fall. The least bound stands. */
  private boundByDiagonal(prox: FaceProx, step: number): { face: Face; verdict: Verdict } {
    const { u, spare, size } = this;
    const { penalty } = this.problem;
    const { units } = this.candidate;
    const tries = [
      units.get(units.argmin()),
      Math.sqrt(units.get(units.argmin()) * units.normInf()),
      units.normInf(),
    ].map((unit) => {
      const face = new Face(this.session, u, this.gradient, prox, unit * unit * step);
      const slack =
        penalty.value(this.xOf(u)) -
        penalty.value(this.xOf(face.near)) +
        face.subgradient.dot(spare.difference(face.near, u));
      const norm = face.residual.norm();
      const length = Math.min(norm / this.curvature || 0, size);
      return {
        face,
        move: spare.clone().add(-length / norm || 0, face.residual),
        bound: (norm * length) / 2 + Math.abs(slack),
      };
    });
    const { face, bound, move } = tries.reduce((a, b) => (b.bound <= a.bound ? b : a));
    return { face, verdict: this.judge(bound, this.scaleFor(bound, move), UNEVEN) };
  }

  private decrementOn(face: Face, isConvex: boolean): Decrement {
    const { session, size } = this;
    const n = face.u.length;
    // A start that passes at once may well be a saddle.
    const least = n <= ALL_DIRECTIONS || (session.iterations === 0 && !isConvex) ? ALL_DIRECTIONS : 2;
    return newtonDecrement(session, this.lagrangian, face, {
      reach: Math.max(
        size,
        Math.sqrt(this.level / this.curvature) < Infinity ? Math.sqrt(this.level / this.curvature) : 0,
      ),
      probe: size * (this.problem.smooth.gradientError ? INEXACT_PROBE : EXACT_PROBE),
      leastCurvature: this.steepness / size,
      negligible: this.tolerance * this.level,
      mostProbes: Math.min(
        Math.max(Math.floor(PROBE_SHARE * session.counts.gradient), least),
        MOST_PROBES,
        n,
      ),
      isConvex,
    });
  }

  /** The Lagrangian and the penalty, or Infinity where a constraint that was slack is broken. */
  private meritAt(u: Vector): number {
    const x = this.xOf(u);
    return this.lagrangian.keepsSlack(x)
      ? this.lagrangian.value(x) + this.problem.penalty.value(x)
      : Infinity;
  }

  /** A search among trial points for the lowest, which must gain more than the tolerance and rounding. */
  private searchBelow(): { tries(u: Vector): number; best?: Float64Array } {
    const first = this.meritAt(this.u);
    let lowest =
      first -
      Math.max(
        this.tolerance * this.level,
        VALUE_NOISE * Math.abs(first),
        GAP_ROUNDING * this.curvature * this.size ** 2,
      );
    const search: ReturnType<CurvatureTest["searchBelow"]> = {
      tries: (u) => {
        const merit = this.meritAt(u);
        if (merit < lowest) [lowest, search.best] = [merit, this.xOf(u).toArray()];
        return merit;
      },
    };
    return search;
  }

  /** Goes along the directions of negative curvature, from short moves to long ones, so as to stay in the valley next to the saddle. */
  private leaveSaddle(face: Face, { concave }: Decrement): Float64Array | undefined {
    if (concave.length === 0) return undefined;
    const { trial, spare, size } = this;
    const search = this.searchBelow();
    for (const direction of concave.slice(0, 3)) {
      for (const sign of [1, -1]) {
        // Each side is followed to its own first minimum. At 0 there is no size to stop at.
        for (
          let [length, last] = [1e-4 * size, Infinity];
          length <= (this.u.normInf() > 0 ? size : 1e6 * size);
          length *= 3
        ) {
          const merit = search.tries(
            face.project(
              trial,
              spare,
              trial.combine(1, face.z, (sign * length) / direction.norm(), direction),
            ),
          );
          if (!(merit <= last + VALUE_NOISE * Math.abs(merit))) break;
          last = merit;
        }
      }
      if (search.best) break;
    }
    return search.best;
  }

  /** Brings back toward its start each variable that may have run out onto a plateau, where it no longer has an effect. */
  private leavePlateau(prox: FaceProx, { isUnresolved }: Decrement): Float64Array | undefined {
    const { u, trial, size } = this;
    if (u.length > ALL_DIRECTIONS) return undefined;
    const origin = u.clone().quotient(this.candidate.origin, this.candidate.units).toArray();
    const travel = u.toArray().map((entry, i) => entry - origin[i]);
    const idle = [...travel.keys()].filter(
      (i) => travel[i] !== 0 && (isUnresolved || Math.abs(travel[i]) < 1e-4 * size),
    );
    const search = idle.length > 0 ? this.searchBelow() : undefined;
    for (const i of idle) {
      for (let share = 1 / 2; share > 1e-4; share /= 3) {
        trial.copy(u).set(i, origin[i] + share * travel[i]);
        prox.apply(trial, trial, VANISHING_STEP);
        search?.tries(trial);
      }
    }
    const first = idle.length > 0 ? this.meritAt(u) : 0;
    const isLevelAt = (i: number, share: number): boolean => {
      trial.copy(u).set(i, origin[i] + share * travel[i]);
      prox.apply(trial, trial, VANISHING_STEP);
      return (
        trial.get(i) !== u.get(i) && Math.abs(this.meritAt(trial) - first) < VALUE_NOISE * Math.abs(first)
      );
    };
    this.stranded = idle.filter(
      (i) => Math.abs(travel[i]) > Math.abs(origin[i]) && isLevelAt(i, 2) && !isLevelAt(i, 0),
    );
    return search?.best;
  }

  /**
   * Where two terms of a model have merged, the function is constant along a line. A point on it can be a local minimum while others are
   * saddles, so the most typical of them is tried too: the one of least norm.
   */
  private leaveFlat(prox: FaceProx, step: number, { flat }: Decrement): Float64Array | undefined {
    const { u, spare } = this;
    if (flat.length === 0 || u.length > ALL_DIRECTIONS) return undefined;
    const other = u.clone();
    for (const direction of flat) other.add(-other.dot(direction) / direction.dot(direction), direction);
    prox.apply(other, other, VANISHING_STEP);
    if (!(this.meritAt(other) <= this.meritAt(u) + 0.1 * this.level)) return undefined;
    this.lagrangian.gradient(spare, other);
    const face = new Face(this.session, other, spare, prox, step);
    return this.leaveSaddle(face, this.decrementOn(face, false));
  }
}
