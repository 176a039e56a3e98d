// The prox of h(x) = max over y in Y of ⟨Kx, y⟩, which has no closed form, by way of its dual.

import type { DualForm, PenaltyOracle, SetOracle, Support } from "../../core/oracles";
import { dotDifferences, type Session, type Vector } from "../../core/runtime";

/** Dual steps between looks at the gap, each of which costs about one more. */
const BATCH = 4;
/** The most batches for one prox within a method. The next goes on from where it stopped. */
const BATCHES_PER_PROX = 50;
/** The share of a method's last move, in energy, that the prox may be wrong by. */
const RELATIVE_ERROR = 0.1;

/**
 * Restarted FISTA on y, for which the best x is project(z − step K'y): Beck and Teboulle, "Fast Gradient-Based Algorithms
 * for Constrained Total Variation Image Denoising and Deblurring Problems". It keeps y from one call to the next.
 */
export class DualProx implements DualForm {
  y: Vector;
  private next: Vector;
  private readonly ahead: Vector;
  private readonly image: Vector;

  constructor(
    private readonly session: Session,
    readonly support: Support,
    private readonly set?: SetOracle,
  ) {
    [this.y, this.next, this.ahead, this.image] = session.vectors(4, support.operator.rows);
    this.y.fill(0);
  }

  /** h(x), and how far ⟨Kx, y⟩ falls short of it. At the best x for y, that is the prox's duality gap. */
  measure(x: Vector, y: Vector = this.y): { value: number; slack: number } {
    const value = this.support.valueAt(this.support.operator.apply(this.image, x));
    return { value, slack: value - this.image.dot(y) };
  }

  /** out = the best x for y. */
  primal(out: Vector, z: Vector, step: number, y: Vector = this.y): Vector {
    this.support.operator.applyTransposed(out, y).combine(-step, out, 1, z);
    this.set?.project?.(out, out);
    return out;
  }

  /** Improves y by one step at each turn. `spare` is overwritten. */
  *ascend(spare: Vector, z: Vector, step: number): Generator<undefined, never, undefined> {
    const { support, ahead, set } = this;
    const prox = { spare, z, step, bounds: set?.bounds };
    const fused = !set?.project || set.isBox ? support.ascend : undefined;
    const length = 1 / (step * support.normSquared);
    ahead.copy(this.y);
    for (let k = 0; ; k++) {
      const beta = k / (k + 3);
      const rise =
        fused?.(this.y, ahead, prox, length, beta) ??
        this.advance(this.primal(spare, z, step, ahead), length, beta);
      if (rise > 0) {
        ahead.copy(this.y);
        k = 0;
      }
      yield;
    }
  }

  /** Moves y by a step from the point ahead of it, and extrapolates. The result is positive if that momentum points uphill. */
  private advance(x: Vector, length: number, beta: number): number {
    const { support, ahead, y, next } = this;
    support.project(support.operator.apply(next, x).combine(1, ahead, length, next));
    const rise = dotDifferences(ahead, next, next, y);
    ahead.extrapolate(next, beta, y);
    [this.y, this.next] = [next, y];
    return rise;
  }

  /** The prox, with a gap that is small beside its distance from `reference`, or else at rounding. `out` must not be z. */
  approach(
    out: Vector,
    z: Vector,
    step: number,
    reference?: Vector,
    batches: number = BATCHES_PER_PROX,
  ): Vector {
    const steps = this.ascend(out, z, step);
    for (let batch = 0; batch < batches; batch++) {
      for (let k = 0; k < BATCH; k++) steps.next();
      const { value, slack } = this.measure(this.primal(out, z, step));
      const move = reference ? (RELATIVE_ERROR * out.distanceSquared(reference)) / step : 0;
      if (!(slack > move + 1e-14 * (value + z.dot(z) / step))) break;
    }
    return out;
  }

  settle(out: Vector, z: Vector, step: number): void {
    this.approach(out, z, step, undefined, 25_000);
  }

  assess(x: Vector, gradient: Vector, step: number): { residual: number; slack: number } {
    return this.session.workspace.withScratch(() => {
      const [z, point] = this.session.vectors(2, x.length);
      this.approach(point, z.combine(1, x, -step, gradient), step, x);
      return {
        residual: Math.sqrt(point.distanceSquared(x)) / step,
        slack: Math.max(this.measure(x).slack, 0),
      };
    });
  }
}

export function supportOracle(session: Session, support: Support, set?: SetOracle): PenaltyOracle {
  const dual = new DualProx(session, support, set);
  const [input, last] = session.vectors(2, support.operator.cols);
  last.fill(0);
  return {
    dual,
    value: (x) => dual.measure(x).value,
    prox: (out, z, step) => last.copy(dual.approach(out, input.copy(z), step, last)),
  };
}

/** The support of a norm of Kx. By Moreau's identity, what the norm's prox leaves is the projection on its dual ball. */
export function normSupport(
  session: Session,
  norm: PenaltyOracle,
  operator: Support["operator"],
  normSquared: number,
): Support {
  const spare = session.vector(operator.rows);
  const project = (y: Vector): void => {
    norm.prox(spare, y, 1);
    y.add(-1, spare);
  };
  const spread = session.workspace.withScratch(() => {
    const far = session.randomize(session.vector(operator.rows));
    project(far.scale(10 * norm.value(far)));
    return far.dot(far) / 2;
  });
  return { operator, normSquared: normSquared || 1, spread, project, valueAt: norm.value };
}
