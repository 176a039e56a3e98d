// The linear constraints of a problem.

import { type BoundsInput, readBounds } from "../core/arrays";
import { checkKeys } from "../core/checks";
import type { Parts } from "../core/descriptions";
import { MinimandError } from "../core/errors";
import type { LinearConstraints, LinearOperator } from "../core/oracles";
import type { Session } from "../core/session";
import type { Vector } from "../core/vector";
import { type OperatorInput, readOperator } from "../linalg/operator";

export interface LinearInput extends BoundsInput {
  A: OperatorInput;
}

type Linear = NonNullable<Parts["linear"]>;

export function readLinear(name: string, given: LinearInput): Linear {
  const { A: matrix, lower, upper } = checkKeys(name, given, ["A", "lower", "upper"], "field");
  const A = readOperator(`${name}.A`, matrix);
  return {
    A,
    bounds: readBounds({ lower, upper }, { length: A.rows, because: `${name}.A has ${A.rows} rows` }),
  };
}

const PROBES = 4;

export function linearBytes({ A }: Linear): number {
  return A.bytes + 8 * (12 * A.rows + (PROBES + 3) * A.cols);
}

/**
 * Each row is judged against the size of its own terms at x. Where those vanish, as at x = 0, it is judged against how far its
 * multiplier, or the gradient of f if that is less, would move it, but no further than it has been.
 */
class Rows implements LinearConstraints {
  readonly operator: LinearOperator;
  private readonly probes: Vector[];
  private readonly inverseNorms: Vector;
  private readonly lower: Vector;
  private readonly upper: Vector;
  private readonly widest: Vector;
  private readonly perRow: Vector[];
  private readonly perColumn: Vector[];
  private curvature = NaN;

  constructor(session: Session, A: LinearOperator, bounds: Linear["bounds"]) {
    this.probes = session.vectors(PROBES, A.cols).map((probe) => session.randomize(probe));
    [this.perRow, this.perColumn] = [
      session.vectors(5, A.rows),
      session.vectors(3, A.cols).map((vector) => vector.fill(0)),
    ];
    const [sizes, , scaled] = this.perRow;
    this.operator = A;
    const inverseNorms = session.vectorOf(
      this.termSizes(sizes, this.perColumn[1].fill(1))
        .toArray()
        .map((size) => 1 / (size || 1)),
    );
    this.inverseNorms = inverseNorms;
    [this.lower, this.upper] = [bounds.lower, bounds.upper]
      .map((side) => session.vectorOf(side))
      .map((side) => side.product(side, inverseNorms));
    this.widest = session.vector(A.rows).fill(0);
    this.operator = {
      rows: A.rows,
      cols: A.cols,
      apply: (out, x) => A.apply(out, x).product(out, inverseNorms),
      applyTransposed: (out, y) => A.applyTransposed(out, scaled.product(y, inverseNorms)),
    };
  }

  violation(out: Vector, x: Vector): Vector {
    return this.operator.apply(out, x).add(-1, this.perRow[1].clip(out, this.lower, this.upper));
  }

  observe(x: Vector, gradient: Vector): void {
    const [, lastPoint, lastGradient] = this.perColumn;
    const secant = Number.isNaN(this.curvature)
      ? 0
      : Math.sqrt(gradient.distanceSquared(lastGradient) / x.distanceSquared(lastPoint));
    this.curvature = Math.max(this.curvature || 0, Number.isFinite(secant) ? secant : 0);
    lastPoint.copy(x);
    lastGradient.copy(gradient);
    this.widest.clip(this.widest, this.termSizes(this.perRow[0], x), this.perRow[3].fill(Infinity));
  }

  infeasibility(x: Vector, multipliers: Vector): number {
    const [sizes, , , reach, spare] = this.perRow;
    const step = 1 / (this.curvature || 1e-150);
    reach.magnitude(multipliers).clip(reach, spare.fill(0), sizes.fill(this.perColumn[2].norm()));
    reach.scale(step).clip(reach, spare, this.widest);
    this.termSizes(sizes, x).add(1, reach).shift(1e-150);
    return this.violation(spare, x).quotient(spare, sizes).normInf();
  }

  unscale(multipliers: Vector): Vector {
    return multipliers.product(multipliers, this.inverseNorms);
  }

  /** About the norm of each row's terms aᵢⱼxⱼ, from products alone: random signs keep them from cancelling. */
  private termSizes(out: Vector, x: Vector): Vector {
    const image = this.perRow[1];
    out.fill(0);
    for (const probe of this.probes)
      out.add(1 / PROBES, image.magnitude(this.operator.apply(image, this.perColumn[0].product(x, probe))));
    return out;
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
