// The linear constraints of a problem.

import { type BoundsInput, checkKeys, MinimandError, readBounds, type SideInput } from "../../core/checks";
import type { Box, CheckedProblem, LinearConstraints, LinearOperator } from "../../core/oracles";
import {
  MULTIPLIER_REACH_SHARE,
  ROW_ROUNDING,
  SCALE_FLOOR,
  type Session,
  type Vector,
} from "../../core/runtime";
import { type OperatorInput, readOperator } from "../../linalg/operators/operator";

export interface LinearInput {
  A: OperatorInput;
  lower?: SideInput;
  upper?: SideInput;
}

type Linear = NonNullable<CheckedProblem["linear"]>;

export function readLinear(name: string, given: LinearInput): Linear {
  const { A: matrix, lower, upper } = checkKeys(name, given, ["A", "lower", "upper"], "field");
  const A = readOperator(`${name}.A`, matrix);
  return {
    A,
    bounds: readBounds({ lower, upper } as BoundsInput, {
      length: A.rows,
      because: `${name}.A has ${A.rows} rows`,
    }),
  };
}

const PROBES = 4;

/**
 * Each row is judged against the size of its own terms at x. At a bound of 0 those may all vanish, so such a row also gets a
 * hundredth of how far its multiplier, or the gradient of f if that is less, would move it, but no further than it has been.
 * No row is asked for more than the rounding in the largest entry of x allows.
 */
export class Rows implements LinearConstraints {
  readonly operator: LinearOperator;
  readonly bounds: Box;
  readonly given: LinearConstraints["given"];
  private readonly probes: Vector[];
  private readonly inverseNorms: Vector;

  private readonly widest: Vector;
  private readonly sizes: Vector;
  private readonly reach: Vector;
  private readonly misses: Vector;
  /** The nearest point within the bounds, after `missAt`. */
  private readonly nearest: Vector;
  private readonly zeros: Vector;
  private readonly signed: Vector;
  private readonly lastPoint: Vector;
  private readonly lastGradient: Vector;
  private curvature = NaN;

  constructor(session: Session, A: LinearOperator, bounds: Linear["bounds"]) {
    this.given = { operator: A, bounds };
    this.probes = session.vectors(PROBES, A.cols).map((probe) => session.randomize(probe));
    const [scaled, ...perRow] = session.vectors(6, A.rows).map((vector) => vector.fill(0));
    [this.sizes, this.reach, this.misses, this.nearest, this.zeros] = perRow;
    [this.signed, this.lastPoint, this.lastGradient] = session
      .vectors(3, A.cols)
      .map((vector) => vector.fill(0));
    this.operator = A;
    const inverseNorms = session.vectorOf(
      this.termSizes(this.lastPoint.fill(1))
        .toArray()
        .map((size) => 1 / (size || 1)),
    );
    this.inverseNorms = inverseNorms;
    const [lower, upper] = [bounds.lower, bounds.upper]
      .map((side) => session.vectorOf(side))
      .map((side) => side.product(side, inverseNorms));
    this.bounds = { lower, upper };
    this.widest = session.vector(A.rows).fill(0);
    this.operator = {
      rows: A.rows,
      cols: A.cols,
      apply: (out, x) => A.apply(out, x).product(out, inverseNorms),
      applyTransposed: (out, y) => A.applyTransposed(out, scaled.product(y, inverseNorms)),
    };
  }

  violation(gradient: Vector, x: Vector): number {
    this.operator.applyTransposed(gradient, this.missAt(x, this.zeros));
    return this.misses.dot(this.misses);
  }

  givenViolation(x: Vector): number {
    const { misses } = this;
    return misses.quotient(this.missAt(x, this.zeros), this.inverseNorms).dot(misses);
  }

  observe(x: Vector, gradient: Vector): void {
    const { lastPoint, lastGradient } = this;
    const secant = Number.isNaN(this.curvature)
      ? 0
      : Math.sqrt(gradient.distanceSquared(lastGradient) / x.distanceSquared(lastPoint));
    this.curvature = Math.max(this.curvature || 0, Number.isFinite(secant) ? secant : 0);
    lastPoint.copy(x);
    lastGradient.copy(gradient);
    this.widest.clip(this.widest, this.termSizes(x), this.reach.fill(Infinity));
  }

  infeasibility(x: Vector, multipliers: Vector, tolerance: number): number {
    const { reach, misses, nearest, zeros, widest } = this;
    reach.magnitude(multipliers).clip(reach, zeros, misses.fill(this.lastGradient.norm()));
    reach.scale(1 / (this.curvature || 1e-150)).clip(reach, zeros, widest);
    const sizes = this.termSizes(x).shift(
      1e-150 + Math.min(SCALE_FLOOR, ROW_ROUNDING / tolerance) * x.normInf(),
    );
    this.missAt(x, multipliers);
    // This drops the reach wherever the bound is not 0.
    reach.add(-1e150, nearest.magnitude(nearest)).clip(reach, zeros, widest);
    return misses.quotient(misses, sizes.add(MULTIPLIER_REACH_SHARE, reach)).normInf();
  }

  unscale(multipliers: Vector): Vector {
    return multipliers.product(multipliers, this.inverseNorms);
  }

  /** Ax less the bound that each multiplier points to, or else less its nearest point within the bounds. */
  private missAt(x: Vector, multipliers: Vector): Vector {
    const { misses, nearest, bounds } = this;
    nearest.combine(1, this.operator.apply(misses, x), 1e150, multipliers);
    return misses.add(-1, nearest.clip(nearest, bounds.lower, bounds.upper));
  }

  /** About the norm of each row's terms aᵢⱼxⱼ, from products alone: random signs keep them from cancelling. */
  private termSizes(x: Vector): Vector {
    const { sizes, misses, signed } = this;
    sizes.fill(0);
    for (const probe of this.probes)
      sizes.add(1 / PROBES, misses.magnitude(this.operator.apply(misses, signed.product(x, probe))));
    return sizes;
  }
}

export function bindLinear(session: Session, { A, bounds }: Linear, n: number): LinearConstraints {
  if (A.cols !== n)
    throw new MinimandError(
      "shape-mismatch",
      `linear.A has ${A.cols} columns, but the problem has dimension ${n}`,
    );
  return new Rows(session, A.bind(session), bounds);
}
