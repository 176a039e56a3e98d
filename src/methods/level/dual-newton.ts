import type { Session, Task, Vector } from "../../core/runtime";
import { Cholesky } from "../../linalg/dense/cholesky";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import type { LevelSubproblem } from "./subproblem";

/** Maximizes a subproblem's dual function by Newton's method, from its last multipliers. */
export class DualNewton {
  /** The gradient of each cᵢ at u. */
  private readonly slopes: DenseMatrix;
  /** The Hessian, negated. Its columns are made only when their multipliers may move. */
  private readonly H: DenseMatrix;
  private readonly factor: Cholesky;
  private readonly signs: Vector;
  private readonly probe: Vector;
  private readonly base: Vector;
  private readonly direction: Vector;
  private readonly ascent: Vector;
  private readonly target: Vector;
  private readonly isMade: boolean[] = [];

  constructor(
    session: Session,
    private readonly sub: LevelSubproblem,
  ) {
    const { rows: n, cols: m } = sub.J;
    this.slopes = DenseMatrix.allocate(session.workspace, n, m);
    this.H = DenseMatrix.allocate(session.workspace, m, m);
    this.factor = new Cholesky(session.workspace, m);
    [this.signs, this.probe] = session.vectors(2, n);
    [this.base, this.direction, this.ascent, this.target] = session.vectors(4, m);
  }

  *solve(accuracy = 0): Task<void> {
    const { sub } = this;
    let dual = sub.respond();
    for (let round = 0, last = Infinity; round < 100; round++) {
      const error = this.error();
      if (error <= 0.05 || (error <= 1e3 && error > last / 2)) break;
      // The objective of a feasible step exceeds the dual function by this much.
      const isNear = accuracy > 0 && sub.feasibleShare() === 1 && -sub.lambda.dot(sub.c) <= accuracy;
      if (isNear && !sub.rows.some((row) => row.isEquality)) break;
      last = error;
      yield* this.findDirection();
      const next = this.searchLine(dual);
      if (next === undefined) break;
      dual = next;
      yield;
    }
  }

  /** The worst miss of the subproblem's KKT conditions, in units of rounding. */
  private error(): number {
    const { rows, c, lambda, margins, norms, s } = this.sub;
    const length = s.norm();
    return rows.reduce((worst, { isEquality }, i) => {
      const miss = isEquality || lambda.get(i) > 0 ? Math.abs(c.get(i)) : c.get(i);
      return Math.max(worst, miss / (margins.get(i) + 1e-14 * norms.get(i) * length + 1e-300));
    }, 0);
  }

  /** Column i of J D J'/S, where D is the derivative of the prox, taken by a difference. */
  private column(i: number): Vector {
    const { sub, slopes, probe } = this;
    const column = this.H.at(i);
    if (this.isMade[i]) return column;
    this.isMade[i] = true;
    const { stiffness, problem } = sub;
    const norm = slopes.at(i).norm();
    probe.copy(slopes.at(i));
    if (norm > 0 && (problem.set || !problem.penalty.isZero || sub.w.normInf() > 0)) {
      const step = (1e-7 * (sub.z.norm() || 1e-100)) / norm;
      sub.prox(probe, probe.combine(1, sub.z, step, probe), 1 / stiffness);
      probe.add(-1, sub.u).scale(1 / step);
    }
    slopes.applyTransposed(column, probe).scale(1 / stiffness);
    column.set(i, column.get(i) + sub.softness.get(i) + (1e-10 * norm ** 2) / stiffness + 1e-200);
    return column;
  }

  /** Maximizes the quadratic model over the allowed multipliers, by Lawson and Hanson's active sets. */
  private *findDirection(): Task<void> {
    const { sub, slopes, factor, direction: d, ascent, target, signs } = this;
    const { rows, lambda, c } = sub;
    signs.magnitude(sub.u).shift(1e-300).quotient(sub.u, signs);
    for (let i = 0; i < rows.length; i++)
      slopes.at(i).combine(1, sub.J.at(i), sub.L.get(i), sub.s).add(sub.w.get(i), signs);
    this.isMade.length = factor.size = 0;
    const free: number[] = [];
    const admit = (i: number): void => {
      const column = this.column(i);
      // The differences can leave dependent rows slightly indefinite.
      for (let extra = 0; extra < 1e6; extra = 100 * extra + 1e-9) {
        for (const [k, j] of free.entries()) factor.nextRow().set(k, column.get(j));
        if (factor.append((1 + extra) * column.get(i), 0)) return void free.push(i);
      }
    };
    for (const [i, { isEquality }] of rows.entries()) if (isEquality || lambda.get(i) > 0) admit(i);
    d.fill(0);
    ascent.copy(c);
    for (let round = 0; round < 3 * rows.length + 10; round++) {
      for (const [k, i] of free.entries()) target.set(k, ascent.get(i));
      factor.solve(target);
      const room = free.map((i, k) =>
        rows[i].isEquality || target.get(k) >= 0 ? Infinity : (lambda.get(i) + d.get(i)) / -target.get(k),
      );
      const length = Math.min(1, ...room);
      for (const [k, i] of free.entries()) {
        d.set(i, room[k] === length ? -lambda.get(i) : d.get(i) + length * target.get(k));
        ascent.add(-length * target.get(k), this.column(i));
      }
      if (length < 1) {
        factor.remove(room.indexOf(length));
        free.splice(room.indexOf(length), 1);
        continue;
      }
      const gains = rows.map((_, i) =>
        free.includes(i) ? 0 : (ascent.get(i) - sub.margins.get(i) / 40) / (sub.norms.get(i) || 1e-150),
      );
      const best = gains.indexOf(Math.max(...gains));
      if (!(gains[best] > 0)) return;
      admit(best);
      yield;
    }
  }

  /** Goes by the slope, which rounding spoils less than the value. Returns the new value, unless there is no ascent. */
  private searchLine(dual: number): number | undefined {
    const { sub, base, direction } = this;
    const first = sub.c.dot(direction);
    if (!(first > 0)) return undefined;
    base.copy(sub.lambda);
    let [low, high, lowSlope, highSlope] = [0, 1, first, 0];
    for (let round = 0, t = 1; round < 100; round++) {
      sub.lambda.combine(1, base, t, direction);
      const value = sub.respond();
      const slope = sub.c.dot(direction);
      const hasHeld = value >= dual - 1e-14 * Math.abs(dual);
      if (slope >= 0 ? t === 1 || slope <= first / 2 : slope >= -first / 2 && hasHeld) return value;
      if (slope > 0) [low, lowSlope] = [t, slope];
      else [high, highSlope] = [t, slope];
      const share = round % 2 ? 0.5 : lowSlope / (lowSlope - highSlope) || 0;
      t = low + (high - low) * (low === 0 && round % 2 ? 0.05 : Math.min(Math.max(share, 0.01), 0.99));
      if (high - low <= 1e-10 * high) break;
    }
    sub.lambda.combine(1, base, low, direction);
    const value = sub.respond();
    return low > 0 ? value : undefined;
  }
}
