import { checkKeys } from "../../core/checks";
import type { Box, Composite, Method } from "../../core/oracles";
import { type Halt, OBJECTIVE_ROUNDING, type Session, type Steps, type Vector } from "../../core/runtime";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { uniformBox } from "../../sets/box";
import { DualActiveSet } from "../active-set/dual-active-set";
import { firstStep } from "../quasi-newton/inverse-hessian";
import { registered } from "../registry";
import { CONTRADICTED } from "../shared/backtracking";
import { NO_FINITE_STEP } from "../shared/step-search";
import { DampedBfgs } from "./bfgs";

const INCONSISTENT: Halt = {
  status: "stalled",
  reason:
    "No step brings the constraints nearer to holding. They may conflict; if they do not, pass another x0.",
};

/** The objective and the rows at a point: the linear ones, and then the inequalities. */
class Iterate {
  readonly x: Vector;
  readonly gradient: Vector;
  readonly levels: Vector;
  value = NaN;

  constructor(
    session: Session,
    private readonly problem: Composite,
    rows: number,
  ) {
    [this.x, this.gradient] = session.vectors(2, problem.start.length);
    this.levels = session.vector(rows);
  }

  /** Without `normals` it takes values alone. Returns whether all is finite. */
  evaluate(normals?: DenseMatrix): boolean {
    const { x, levels, gradient } = this;
    const { smooth, linear, inequalities } = this.problem;
    const first = linear?.operator.rows ?? 0;
    linear?.operator.apply(levels.slice(0, first), x);
    for (const [k, row] of inequalities?.list.entries() ?? [])
      levels.set(first + k, normals ? row.smooth.gradient(normals.at(first + k), x) : row.smooth.value(x));
    this.value = normals ? smooth.gradient(gradient, x) : smooth.value(x);
    return (
      this.value < Infinity &&
      levels.isFinite() &&
      (!normals || (gradient.isFinite() && normals.flat.isFinite()))
    );
  }
}

class Sqp {
  private here: Iterate;
  private there: Iterate;
  private readonly normals: DenseMatrix;
  private readonly sides: Box;
  private readonly bounds: Box;
  /** The weight of each row's miss in the merit function. */
  private readonly weights: Vector;
  private readonly misses: Vector;

  constructor(
    private readonly session: Session,
    private readonly problem: Composite,
  ) {
    const { linear, inequalities, set, start } = problem;
    const [first, list] = [linear?.operator.rows ?? 0, inequalities?.list ?? []];
    const rows = first + list.length;
    [this.here, this.there] = [0, 1].map(() => new Iterate(session, problem, rows));
    this.normals = DenseMatrix.allocate(session.workspace, start.length, rows);
    this.bounds = set?.bounds ?? uniformBox(session, start.length, -Infinity, Infinity);
    this.sides = uniformBox(session, rows, -Infinity, Infinity);
    [this.weights, this.misses] = session.vectors(2, rows).map((vector) => vector.fill(0));
    this.sides.upper.slice(first).load(list.map(({ upper }) => upper));
    this.sides.lower.slice(first).load(list.map(({ lower }) => lower ?? -Infinity));
    if (!linear) return;
    for (const side of ["lower", "upper"] as const)
      this.sides[side].slice(0, first).copy(linear.bounds[side]);
    for (let i = 0; i < first; i++) {
      this.misses.fill(0).set(i, 1);
      linear.operator.applyTransposed(this.normals.at(i), this.misses.slice(0, first));
    }
  }

  /** How far each row is beyond its sides. */
  private missesAt({ levels }: Iterate): Vector {
    return this.misses.clip(levels, this.sides.lower, this.sides.upper).difference(levels, this.misses);
  }

  private penaltyAt(point: Iterate): number {
    return this.misses.magnitude(this.missesAt(point)).dot(this.weights);
  }

  /** Solves the quadratic program for a step that undoes as large a share of the misses as it can. Returns that share, or 0. */
  private propose(qp: DualActiveSet): number {
    const { x, levels, gradient } = this.here;
    const rows = levels.length;
    for (let share = 1; share > 1e-9; share /= 4) {
      for (const side of ["lower", "upper"] as const) {
        qp[side]
          .slice(0, rows)
          .difference(this.sides[side], levels)
          .add(1 - share, this.missesAt(this.here));
        qp[side].slice(rows).difference(this.bounds[side], x);
      }
      if (qp.solve(gradient, x.normInf())) return share;
    }
    return 0;
  }

  /** Backtracks along d on the exact l1 penalty function, whose slope is given. It leaves the point in `there`. */
  private searchLine(d: Vector, slope: number): Halt | undefined {
    const { here, there, bounds, weights } = this;
    const merit = here.value + this.penaltyAt(here);
    const rounding =
      OBJECTIVE_ROUNDING *
      (Math.abs(merit) + (here.gradient.norm() + this.normalTerms(weights).norm()) * here.x.norm());
    let isInDomain = true;
    for (let [t, round] = [1, 0]; round < 60; round++) {
      there.x.combine(1, here.x, t, d).clip(there.x, bounds.lower, bounds.upper);
      isInDomain = there.evaluate();
      const rise = isInDomain ? there.value + this.penaltyAt(there) - merit : Infinity;
      if (rise <= 1e-4 * t * slope || (rise <= rounding && -t * slope <= 10 * rounding)) return undefined;
      t *= Math.min(Math.max((-slope * t) / (2 * (rise - slope * t)), 0.1), 0.5);
    }
    return isInDomain ? CONTRADICTED : NO_FINITE_STEP;
  }

  /** N × multipliers, in the gradient of `there`. */
  private normalTerms(multipliers: Vector): Vector {
    return this.normals.apply(this.there.gradient, multipliers);
  }

  *steps(): Steps {
    const { session, problem, normals, weights, misses } = this;
    const [s, y] = session.vectors(2, normals.rows);
    this.here.x.copy(problem.start);
    if (!this.here.evaluate(normals)) return { status: "diverged" };
    const { x, value, gradient } = this.here;
    const hessian = new DampedBfgs(session, x.length, 1 / firstStep(problem, x, value, gradient));
    const qp = new DualActiveSet(session, normals, hessian.factor);
    const multipliers = qp.multipliers.fill(0).slice(0, normals.cols);
    problem.findings.multipliers = (out) => out.copy(multipliers);

    for (let isNew = true; ; ) {
      const { here, there } = this;
      const share = this.propose(qp);
      if (share > 0 && isNew)
        yield { point: here.x, objective: here.value, estimate: qp.d.norm(), supersedes: true };
      // Powell's weights stay above the multipliers, and come down slowly.
      misses.magnitude(multipliers).scale(1.1);
      weights.combine(0.5, weights, 0.5, misses).clip(weights, misses, there.levels.fill(Infinity));
      const halt =
        share > 0
          ? this.searchLine(qp.d, Math.min(here.gradient.dot(qp.d) - share * this.penaltyAt(here), 0))
          : INCONSISTENT;
      isNew = !halt;
      if (halt) {
        // The fault may be the model's.
        if (hessian.isFresh) return halt;
        hessian.reset();
        continue;
      }
      if (there.value === -Infinity) return { status: "unbounded" };
      y.combine(-1, here.gradient, -1, this.normalTerms(multipliers));
      if (!there.evaluate(normals)) return NO_FINITE_STEP;
      y.add(1, there.gradient).add(1, normals.apply(s, multipliers));
      hessian.update(s.difference(there.x, here.x), y);
      [this.here, this.there] = [there, here];
    }
  }
}

/**
 * Sequential quadratic programming, for smooth constraints and a box: each step minimizes a BFGS model of the Lagrangian within the
 * linearized constraints, and a line search follows on the exact l1 penalty function. See Nocedal and Wright, "Numerical Optimization",
 * chapter 18. It stores n² numbers, and its iterates keep to the box but not to the other constraints.
 */
export function sqp(options?: Record<string, never>): Method {
  checkKeys("sqp", options, []);
  return {
    ...registered("sqp", options),
    defaults: { patience: 100, maxIterations: 5000 },
    footprint: (n, { linear, constraints = [] }) => ({
      floats: n * (4 * n + (linear?.A.rows ?? 0) + constraints.length),
    }),
    steps: (session, problem) => new Sqp(session, problem).steps(),
  };
}
