// A Jacobian from values alone, whatever the units of the variables.

import type { Box } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";

/** The step, as a share of a variable's size, that balances truncation against rounding in a second-order difference. */
const RELATIVE_STEP = 6e-6;
/** A column whose estimated relative error is above this has its step changed, at most so many times. */
const [WANTED_ERROR, MOST_CHANGES] = [1e-9, 8];
/** A column with a larger error than this is noise, and counts as 0. */
const USELESS_ERROR = 0.1;

/**
 * Second-order differences. A step starts as a share of its variable, and is changed where the differences show it to be
 * lost in rounding, as near 0, or too long, as for the place of a narrow peak.
 */
export class DifferencedJacobian {
  /** The steps that had to be changed, and 0 for the others. */
  private readonly steps: Float64Array;
  /** Σ|xⱼ|‖Jⱼ‖ when last known. Values that cancel carry the rounding of terms so large. */
  private terms = 0;
  private readonly moved: Vector;
  private readonly near: Vector;
  private readonly far: Vector;
  private readonly slope: Vector;

  constructor(
    session: Session,
    private readonly evaluate: (out: Vector, x: Vector) => Vector,
    private readonly rows: number,
    n: number,
    private readonly bounds?: Box,
  ) {
    this.steps = new Float64Array(n);
    this.moved = session.vector(n);
    [this.near, this.far, this.slope] = session.vectors(3, rows);
  }

  /** out = the change in the values when xⱼ moves. Returns false outside the bounds or the function's domain. */
  private change(out: Vector, x: Vector, values: Vector, j: number, move: number): boolean {
    const { bounds, moved } = this;
    const entry = x.get(j) + move;
    if (bounds && (entry < bounds.lower.get(j) || entry > bounds.upper.get(j))) return false;
    moved.copy(x).set(j, entry);
    return this.evaluate(out, moved).add(-1, values).isFinite();
  }

  /** Sets `slope`, and returns the norms of the first and second differences. They are one-sided next to an edge. */
  private difference(
    x: Vector,
    values: Vector,
    j: number,
    h: number,
  ): [first: number, second: number] | undefined {
    const { near, far, slope } = this;
    const [hasAhead, hasBehind] = [this.change(near, x, values, j, h), this.change(far, x, values, j, -h)];
    if (hasAhead && hasBehind) {
      slope.combine(0.5 / h, near, -0.5 / h, far);
      return [far.difference(near, far).norm() / 2, far.combine(2, near, -1, far).norm()];
    }
    const side = hasAhead ? h : -h;
    if (hasBehind) near.copy(far);
    if (!(hasAhead || hasBehind) || !this.change(far, x, values, j, 2 * side)) return undefined;
    slope.combine(2 / side, near, -0.5 / side, far);
    return [near.norm(), far.add(-2, near).norm()];
  }

  /** Writes column j, and returns its estimated relative error. */
  private column(out: Vector, x: Vector, values: Vector, j: number, noise: number): number {
    const entry = x.get(j);
    const width = this.bounds ? this.bounds.upper.get(j) - this.bounds.lower.get(j) : Infinity;
    const shortest = 4 * Number.EPSILON * Math.abs(entry);
    const usual = RELATIVE_STEP * (Math.abs(entry) || 1);
    let [least, best, step] = [USELESS_ERROR, 0, this.steps[j] || usual];
    let hasTurned = false;
    out.fill(0);
    for (let [changes, last] = [0, 0]; changes <= MOST_CHANGES && least > WANTED_ERROR; changes++) {
      const h = entry + Math.min(Math.max(step, shortest), width / 4) - entry;
      if (h === last || h === 0) break;
      const [first, second] = this.difference(x, values, j, h) ?? [NaN, NaN];
      const error = noise / first + (second / first) ** 2;
      if (error < least) {
        [least, best] = [error, h];
        out.copy(this.slope);
      } else if (best > 0) {
        // A shorter step that does worse shows a function noisier than rounding, which wants a longer one.
        if (hasTurned || h > best) break;
        [hasTurned, last, step] = [true, h, 30 * best];
        continue;
      }
      // The two parts of the error balance at this multiple of the step, unless the second difference is itself rounding.
      const factor =
        second <= 10 * noise
          ? (100 * noise) / first / WANTED_ERROR || 1e4
          : Math.cbrt((noise / second) * (first / second)) || 1e-4;
      if (!hasTurned && factor > 0.5 && factor < 2) break;
      [last, step] = [h, h * (hasTurned ? 30 : Math.min(Math.max(factor, 1e-4), 1e4))];
    }
    this.steps[j] = best > usual / 2 && best < 2 * usual ? 0 : best;
    return best > 0 ? least : 0;
  }

  /** Completes out = [J values] at x, given its last column. Returns the largest relative error that is estimated for a column. */
  compute(out: Vector, x: Vector): number {
    const values = out.slice(this.rows * x.length);
    if (!values.isFinite()) {
      out.fill(NaN);
      return 0;
    }
    const J = DenseMatrix.over(out, this.rows, x.length);
    const size = values.norm();
    // The terms at an earlier point may be far larger than those here.
    const noise = Number.EPSILON * (size + Math.min(this.terms, 1e3 * size));
    let error = 0;
    this.terms = 0;
    for (let j = 0; j < x.length; j++) {
      error = Math.max(error, this.column(J.at(j), x, values, j, noise));
      this.terms += Math.abs(x.get(j)) * J.at(j).norm();
    }
    return error;
  }
}
