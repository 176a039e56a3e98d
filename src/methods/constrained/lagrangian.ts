import type { LinearConstraints, SmoothOracle } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";

/**
 * f(x) + ⟨p, r⟩ + c‖r‖²/2 + ‖x − centre‖²/2λ, where r = Ax less the point within the bounds that is nearest to Ax + p/c. With p
 * held at 0 and no λ, it is a quadratic penalty.
 */
export class AugmentedLagrangian implements SmoothOracle {
  c = 1;
  lambda = Infinity;
  readonly p: Vector;
  readonly centre: Vector;
  /** These three are from the last point evaluated. `estimate` is p + cr, and `own` is f. */
  readonly r: Vector;
  readonly estimate: Vector;
  own = NaN;
  private readonly term: Vector;
  private readonly nearest: Vector;

  constructor(
    session: Session,
    private readonly smooth: SmoothOracle,
    private readonly linear: LinearConstraints,
  ) {
    const { rows, cols } = linear.operator;
    [this.p, this.r, this.estimate, this.nearest] = session.zeros(4, rows);
    [this.centre, this.term] = session.zeros(2, cols);
  }

  value(x: Vector): number {
    this.own = this.smooth.value(x);
    return this.own + this.addedAt(x);
  }

  gradient(out: Vector, x: Vector): number {
    const { term } = this;
    this.own = this.smooth.gradient(out, x);
    const added = this.addedAt(x);
    out.add(1, this.linear.operator.applyTransposed(term, this.estimate));
    out.add(1 / this.lambda, term.difference(x, this.centre));
    return this.own + added;
  }

  /** All but f. */
  addedAt(x: Vector): number {
    const { p, c, r, estimate } = this;
    const { operator, bounds } = this.linear;
    // Written so, the multiplier of a row that is within its bounds is exactly 0.
    estimate.combine(1, operator.apply(r, x), 1 / c, p);
    r.add(-1, this.nearest.clip(estimate, bounds.lower, bounds.upper));
    estimate.add(-1, this.nearest).scale(c);
    return p.dot(r) + (c * r.dot(r)) / 2 + x.distanceSquared(this.centre) / (2 * this.lambda);
  }

  multipliersAt(x: Vector): Vector {
    this.addedAt(x);
    return this.estimate;
  }
}
