import type { Composite, SmoothOracle } from "../../core/oracles";
import { type Session, VANISHING_STEP, type Vector } from "../../core/runtime";
import type { LevelSets } from "../../functions/penalties/level-sets";

/** Minimize the outer function among the points whose inner value f + g is at most `target`. */
export interface Bilevel {
  readonly inner: Composite;
  readonly levels: LevelSets;
  readonly target: number;
  /** The level of some such point, which is `inner.start`, and f's curvature there. */
  readonly ceiling: number;
  readonly curvature: number;
}

/**
 * Φ at the present level. In the smooth form y is x, and Φ is f on the level set. In the split form y is (x, z), and Φ is
 * f(x) + g(x) + coupling ‖x − z‖² for z in the level set.
 */
export class Relaxation implements SmoothOracle {
  /** A lower bound on the answer's level. */
  level = 0;
  /** How far below that z is kept, so that x, which the coupling leaves outside, can end on it. */
  offset = 0;
  readonly start: Vector;
  /** f and its gradient, where a gradient was last taken. */
  own = NaN;
  readonly ownGradient: Vector;
  private readonly n: number;

  /** A `coupling` of 0 gives the smooth form. */
  constructor(
    session: Session,
    readonly problem: Bilevel,
    public coupling: number,
  ) {
    const { inner, levels } = problem;
    this.n = inner.start.length;
    this.start = session.vector(coupling ? 2 * this.n : this.n);
    this.ownGradient = session.vector(this.n);
    inner.penalty.prox(this.xOf(this.start), levels.centre, VANISHING_STEP);
    if (!Number.isFinite(inner.smooth.value(this.xOf(this.start)))) this.xOf(this.start).copy(inner.start);
    this.zOf(this.start).copy(levels.centre);
  }

  xOf(y: Vector): Vector {
    return y.slice(0, this.n);
  }

  zOf(y: Vector): Vector {
    return y.slice(y.length - this.n);
  }

  value(y: Vector): number {
    const x = this.xOf(y);
    return this.problem.inner.smooth.value(x) + this.coupling * x.distanceSquared(this.zOf(y));
  }

  gradient(out: Vector, y: Vector): number {
    const [x, z] = [this.xOf(y), this.zOf(y)];
    this.own = this.problem.inner.smooth.gradient(this.ownGradient, x);
    const inZ = this.zOf(out).difference(z, x);
    inZ.scale(2 * this.coupling);
    this.xOf(out).combine(1, this.ownGradient, -1, inZ);
    return this.own + this.coupling * x.distanceSquared(z);
  }

  /** g(x) */
  penaltyAt(y: Vector): number {
    return this.problem.inner.penalty.value(this.xOf(y));
  }

  prox(y: Vector, step: number): Vector {
    this.problem.inner.penalty.prox(this.xOf(y), this.xOf(y), step);
    this.problem.levels.project(this.zOf(y), this.zOf(y), Math.max(this.level - this.offset, 0));
    return y;
  }

  raiseTo(level: number): void {
    if (level > this.level) this.level = Math.min(level, this.problem.ceiling);
  }
}
