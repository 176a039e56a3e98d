import type { Composite, Inequalities, InequalityOracle, LinearConstraints } from "../../core/oracles";
import { CONSTRAINT_ROUNDING, type Indices, type Session, type Vector } from "../../core/runtime";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";

/** A nonlinear constraint, or one side of a linear row. */
export interface ConstraintRow extends InequalityOracle {
  /** Its place among the multipliers, and its sign there. */
  readonly place: number;
  readonly sign: number;
  readonly isLinear?: boolean;
  readonly isEquality?: boolean;
}

function linearRows(session: Session, { operator, bounds }: LinearConstraints): ConstraintRow[] {
  const unit = session.vector(operator.rows);
  return Array.from({ length: operator.rows }, (_, place) => {
    const [lower, upper] = [bounds.lower.get(place), bounds.upper.get(place)];
    unit.fill(0).set(place, 1);
    const normal = operator.applyTransposed(session.vector(operator.cols), unit);
    const side = (sign: number, bound: number): ConstraintRow => ({
      smooth: {
        isConvex: true,
        value: (x) => sign * normal.dot(x),
        gradient: (out, x) => out.affine(sign, normal).dot(x),
      },
      l1Weight: 0,
      upper: sign * bound,
      place,
      sign,
      isLinear: true,
      isEquality: lower === upper,
    });
    // A row of zeros that holds has no interior, and says nothing.
    if (normal.normInf() === 0 && lower <= 0 && upper >= 0) return [];
    return lower === upper
      ? [side(1, upper)]
      : [side(1, upper), side(-1, lower)].filter((row) => row.upper < Infinity);
  }).flat();
}

/**
 * The step s = u − x that minimizes ⟨G, s⟩ + γ‖s‖²/2 + h(u), where each cᵢ = offsetᵢ + ⟨Jᵢ, s⟩ + Lᵢ‖s‖²/2 + wᵢ(‖u‖₁ − ‖x‖₁) is at most 0.
 * A row with some `softness` may be missed instead, at a cost of cᵢ²/(2 softnessᵢ).
 */
export class LevelSubproblem {
  readonly rows: readonly ConstraintRow[];
  readonly x: Vector;
  readonly G: Vector;
  gamma = 1;
  /** Multiplies h. Near 0, only its domain counts. */
  penaltyShare = 1;
  readonly J: DenseMatrix;
  /** One for each row. `values` are the constraints' own at x, and `margins` bound their rounding. */
  readonly values: Vector;
  readonly norms: Vector;
  readonly margins: Vector;
  readonly offsets: Vector;
  readonly L: Vector;
  readonly w: Vector;
  readonly softness: Vector;
  /** The solution so far. */
  readonly lambda: Vector;
  readonly u: Vector;
  readonly s: Vector;
  readonly c: Vector;
  /** What the prox took to u. */
  readonly z: Vector;
  private readonly inequalities: Inequalities;
  /** For each row: the size of its bound, and Infinity if it is an equality or else 0. */
  private readonly boundSizes: Vector;
  private readonly exemptions: Vector;
  private readonly violated: Indices;
  private readonly scratch: Vector[];

  constructor(
    session: Session,
    readonly problem: Composite,
  ) {
    const { linear, start } = problem;
    const first = linear?.operator.rows ?? 0;
    this.inequalities = problem.inequalities as Inequalities;
    this.rows = [
      ...(linear ? linearRows(session, linear) : []),
      ...this.inequalities.list.map((row, k) => ({ ...row, place: first + k, sign: 1 })),
    ];

    [this.x, this.G, this.u, this.s, this.z] = session.zeros(5, start.length);
    const m = this.rows.length;
    [this.values, this.norms, this.margins, this.offsets, this.L, this.softness] = session.zeros(6, m);
    [this.lambda, this.c, ...this.scratch] = session.zeros(4, m);
    this.J = DenseMatrix.allocate(session.workspace, start.length, m);
    this.w = session.vectorOf(this.rows.map(({ l1Weight }) => l1Weight));
    this.boundSizes = session.vectorOf(this.rows.map(({ upper }) => Math.abs(upper)));
    this.exemptions = session.vectorOf(this.rows.map(({ isEquality }) => (isEquality ? Infinity : 0)));
    this.violated = session.indices(m);
  }

  /** Returns whether all the constraints are finite there. */
  linearize(point: Vector): boolean {
    const { x, J, values, norms, w } = this;
    x.copy(point);
    for (const [i, { smooth }] of this.rows.entries()) {
      values.set(i, smooth.gradient(J.at(i), x));
      norms.set(i, J.at(i).norm());
    }
    values.add(x.norm1(), w);
    norms.add(Math.sqrt(x.length), w);
    this.margins.combine(1, this.boundSizes, x.norm(), norms).scale(CONSTRAINT_ROUNDING);
    return values.isFinite() && norms.isFinite();
  }

  /** The curvature of the Lagrangian at the present multipliers. */
  get stiffness(): number {
    return this.gamma + this.lambda.dot(this.L);
  }

  /** The prox of h and the l1 terms, at the present multipliers. */
  prox(out: Vector, z: Vector, step: number): Vector {
    this.inequalities.prox(out, z, this.penaltyShare * step, this.lambda.dot(this.w) * step);
    return out;
  }

  /** Sets u to the minimizer of the Lagrangian. Returns the dual function, whose gradient is c. */
  respond(): number {
    const { z, lambda, c, stiffness } = this;
    this.J.apply(z, lambda).add(1, this.G);
    z.combine(1, this.x, -1 / stiffness, z);
    this.prox(this.u, z, 1 / stiffness);
    const objective = this.evaluate();
    const allowance = this.scratch[0].product(this.softness, lambda);
    return objective + lambda.dot(c.add(-1, allowance)) + lambda.dot(allowance) / 2;
  }

  /** Sets s and c from u, and returns the objective there. */
  evaluate(): number {
    const { u, x, s, c } = this;
    const squared = s.difference(u, x).dot(s);
    this.J.applyTransposed(c, s)
      .add(1, this.offsets)
      .add(squared / 2, this.L)
      .add(u.norm1() - x.norm1(), this.w);
    return this.G.dot(s) + (this.gamma * squared) / 2 + this.penaltyShare * this.problem.penalty.value(u);
  }

  /** The share of the step that is feasible but for rounding, as convexity shows. */
  feasibleShare(): number {
    const excess = this.scratch[0].combine(1, this.c, -0.5, this.margins).add(-1, this.exemptions);
    const violated = this.violated.listAtLeast(excess, Number.MIN_VALUE);
    if (violated.length === 0) return 1;
    const [shares, other] = this.scratch.map((vector) => vector.slice(0, violated.length));
    // Each row allows before/(before − after), where `before` is min(offset, 0).
    shares.gather(this.offsets, violated).combine(0.5, shares, -0.5, other.magnitude(shares));
    shares.quotient(shares, other.gather(this.c, violated).difference(shares, other));
    return shares.min();
  }

  /** Shortens the step to its feasible share, and returns the objective there. */
  repair(): number {
    const share = this.feasibleShare();
    if (share < 1) this.u.combine(1, this.x, share, this.s);
    return this.evaluate();
  }
}

/** Leaves in the subproblem multipliers, and a feasible u whose objective is within `accuracy` of the least. */
export type SubproblemSolver = (accuracy: number) => Generator<undefined, void, undefined>;
