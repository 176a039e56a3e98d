import { incompatible } from "../../core/checks";
import type { Composite, SmoothOracle, Support } from "../../core/oracles";
import type { Session, Task, Vector } from "../../core/runtime";
import { normSupport } from "../../functions/calculus/dual-prox";
import { identityOperator } from "../../linalg/operators/operator";
import { estimateLipschitz, type LipschitzEstimate } from "../shared/smoothness";
import type { GradientSlidingSchedule } from "./schedules";

export interface GradientSlidingSettings {
  readonly lipschitz?: number;
  readonly innerLipschitz?: number;
  readonly schedule: GradientSlidingSchedule;
  readonly isEntropic: boolean;
}

/** The cheap term h. */
interface CheapTerm {
  gradient(out: Vector, x: Vector): void;
  /** Its curvature, with a penalty smoothed by ρ from now on. */
  curvature(rho: number): number;
}

function smoothedSupport(session: Session, { operator, project, normSquared }: Support): CheapTerm {
  const y = session.vector(operator.rows);
  let smoothing = 1;
  return {
    gradient(out, x) {
      session.counts.prox++;
      project(operator.apply(y, x).scale(1 / smoothing));
      operator.applyTransposed(out, y);
    },
    curvature(rho) {
      smoothing = rho;
      return normSquared / rho;
    },
  };
}

/** Algorithm 1 of Lan and Ouyang, with its inner procedure. */
export class GradientSlidingIteration {
  /** The answer so far. */
  readonly average: Vector;
  /** The Ω of a smoothed penalty, or 0 for a sum. */
  spread = 0;
  L = 0;
  private M = 0;
  private rho = 0;
  private costly!: SmoothOracle;
  private lipschitz!: LipschitzEstimate;
  private cheap!: CheapTerm;
  private readonly x: Vector;
  private readonly scratch: Vector[];

  private constructor(
    private readonly session: Session,
    private readonly problem: Composite,
    private readonly settings: GradientSlidingSettings,
  ) {
    [this.average, this.x] = [problem.start.clone(), problem.start.clone()];
    this.scratch = session.vectors(6, this.x.length);
  }

  static *of(
    session: Session,
    problem: Composite,
    settings: GradientSlidingSettings,
  ): Task<GradientSlidingIteration> {
    const { smooth, penalty, start } = problem;
    if (settings.isEntropic && problem.set?.axes?.hasOrigin)
      throw incompatible('the distance "entropy" needs a simplex with a fixed sum, not one with atMost');
    const iteration = new GradientSlidingIteration(session, problem, settings);
    if (penalty.isZero) {
      const [costly, cheap] = smooth.terms as [SmoothOracle, SmoothOracle];
      const M = yield* estimateLipschitz(session, problem, cheap, settings.innerLipschitz);
      iteration.costly = costly;
      iteration.cheap = {
        gradient(out, x) {
          cheap.gradient(out, x);
          M.observe(x, out);
        },
        curvature: () => M.value,
      };
    } else {
      const support =
        penalty.dual?.support ?? normSupport(session, penalty, identityOperator(start.length), 1);
      iteration.costly = smooth;
      iteration.cheap = smoothedSupport(session, support);
      iteration.spread = support.spread || Number.MIN_VALUE;
    }
    iteration.lipschitz = yield* estimateLipschitz(session, problem, iteration.costly, settings.lipschitz);
    return iteration;
  }

  /** With no smoothing. */
  objective(): number {
    return this.problem.smooth.value(this.average) + this.problem.penalty.value(this.average);
  }

  restart(rho: number): void {
    this.x.copy(this.average);
    [this.rho, this.L] = [rho, this.lipschitz.value];
    this.M = Math.max(this.cheap.curvature(rho), this.L);
  }

  hasOutgrownConstants(): boolean {
    return this.lipschitz.value > this.L || this.cheap.curvature(this.rho) > this.M;
  }

  /** Outer step k of the stage. Returns how far the answer moved. */
  *step(k: number): Task<number> {
    const { x, average, problem } = this;
    const [g, slope, u, mean, lower, logarithm] = this.scratch;
    const { T, lambda, beta, inner } = this.settings.schedule(k, this.L, this.M);
    this.costly.gradient(g, lower.extrapolate(average, -2 / (k + 1), x));
    this.lipschitz.observe(lower, g);
    u.copy(x);
    mean.copy(average);
    for (let t = 1; t <= T; t++) {
      const { alpha, p, q } = inner(t);
      const c = beta * p + q;
      lower.combine(1 - lambda, average, lambda * (1 - alpha), mean).add(lambda * alpha, u);
      this.cheap.gradient(slope, lower);
      if (this.settings.isEntropic) {
        logarithm.combine(1 / (beta + c), g, 1 / (beta + c), slope);
        this.session.kernels.entropyStep(u.ptr, x.ptr, beta / (beta + c), logarithm.ptr, u.length);
        u.scale(problem.start.sum());
      } else {
        u.extrapolate(u, -beta / (beta + c), x).add(-1 / (beta + c), slope.add(1, g));
        problem.set?.project?.(u, u);
      }
      mean.combine(1 - alpha, mean, alpha, u);
      yield;
    }
    x.copy(u);
    const move = lambda * mean.distance(average);
    average.combine(1 - lambda, average, lambda, mean);
    return move;
  }
}
