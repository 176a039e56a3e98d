// What shows that a point solves a quadratic program, or that none does.

import {
  type Assessment,
  PROGRAM_SCALE_FLOOR,
  RAY_CANCELLATION_WEIGHT,
  RAY_CURVATURE_WEIGHT,
  RAY_ROUNDING,
  SCALE_FLOOR,
  type Session,
  type Vector,
} from "../../core/runtime";
import type { CscMatrix } from "../../linalg/sparse/csc-matrix";
import { magnitudesOf } from "../../linalg/sparse/csc-matrix";
import type { KktSystem } from "./kkt-system";
import type { StandardForm } from "./standard-form";

/** A thousandth of the least nonzero size, which is taken to be at most 1. */
function finestOf(values: Float64Array): number {
  return SCALE_FLOOR * values.reduce((least, x) => Math.min(least, Math.abs(x) || 1), 1);
}

function clearNegligible(ray: Vector): Vector {
  ray.workspace.kernels.hardThreshold(ray.ptr, ray.ptr, RAY_ROUNDING * ray.normInf(), ray.length);
  return ray;
}

/** The largest of a ray's sums, each over the size of its own terms. */
function uncancelled(sums: Vector, terms: Vector): number {
  return RAY_CANCELLATION_WEIGHT * sums.quotient(sums, terms.shift(1e-300)).normInf();
}

export class OptimalityConditions {
  readonly q: Vector;
  readonly b: Vector;
  /** The least that each z may be: −Infinity for an equality, and otherwise 0. */
  private readonly leastZ: Vector;
  private readonly infinities: Vector;
  private readonly sizesOfP: CscMatrix;
  private readonly sizesOfG: CscMatrix;
  private readonly finestRow: number;
  private readonly finestColumn: number;
  private readonly scratch: Vector[];

  constructor(
    session: Session,
    private readonly form: StandardForm,
    private readonly system: KktSystem,
  ) {
    const { q, b, equalities } = form;
    [this.q, this.b] = [session.vectorOf(q), session.vectorOf(b)];
    this.leastZ = session.vector(b.length).fill(0);
    this.infinities = session.vector(b.length).fill(Infinity);
    this.leastZ.slice(0, equalities).fill(-Infinity);
    [this.sizesOfP, this.sizesOfG] = [magnitudesOf(system.P), magnitudesOf(system.G)];
    [this.finestRow, this.finestColumn] = [finestOf(b), finestOf(q)];
    this.scratch = session.vectors(4, q.length + b.length);
  }

  /** Sets to 0, in place, the entries that are negative on an inequality. */
  keepPositive(values: Vector): Vector {
    return values.clip(values, this.leastZ, this.infinities);
  }

  /**
   * The worst of the duality gap and of each constraint's and each variable's residual, all relative to the sizes of their own
   * terms. So one large number in the data hides no error elsewhere.
   */
  assess(point: Vector): Assessment {
    const { system, q, b, sizesOfG } = this;
    const [x, z] = system.split(point);
    const parts = this.scratch.map((both) => system.split(both));
    const [[gradient, excess], [gradientSizes, rowSizes], [xSizes, zSizes], [column, row]] = parts;
    const [curvature, slope] = [system.P.apply(gradient, x).dot(x), q.dot(x)];
    gradient.add(1, q).add(1, system.G.applyTransposed(column, z));
    system.G.apply(excess, x).add(-1, b);
    this.sizesOfP.apply(gradientSizes, xSizes.magnitude(x)).add(1, column.magnitude(q));
    const costSize = gradientSizes.dot(xSizes);
    gradientSizes.add(1, sizesOfG.applyTransposed(column, zSizes.magnitude(z)));
    sizesOfG.apply(rowSizes, xSizes);
    // Terms far above the likely size of x count only for their rounding, or a point far enough out would meet any row.
    row.clip(rowSizes, this.leastZ, row.fill(100));
    rowSizes.combine(PROGRAM_SCALE_FLOOR, rowSizes, 1, row).add(1, row.magnitude(b));
    const rowFloor = this.finestRow + PROGRAM_SCALE_FLOOR * Math.max(x.normInf(), 1);
    const gradientFloor = this.finestColumn + PROGRAM_SCALE_FLOOR * Math.max(gradientSizes.normInf(), 1);

    const objective = curvature / 2 + slope;
    const gap = Math.max(zSizes.dot(row.magnitude(excess)), Math.abs(curvature + slope + b.dot(z)));
    const error = Math.max(
      this.keepPositive(excess).quotient(excess, rowSizes.shift(rowFloor)).normInf(),
      gradient.quotient(gradient, gradientSizes.shift(gradientFloor)).normInf(),
      gap /
        (Math.max(Math.abs(objective), SCALE_FLOOR * costSize) +
          Math.max(rowFloor * gradientFloor, PROGRAM_SCALE_FLOOR)),
    );
    return { objective: this.form.costUnit * objective, kind: "kkt", error, scale: 1 };
  }

  /** How nearly z combines the rows into 0 ≤ a negative number. No feasible x is shorter than one over this. It clears negligible entries. */
  conflictError(z: Vector): number {
    const [[column, zSizes], [terms, bSizes]] = this.scratch.map((both) => this.system.split(both));
    const excess = -this.b.dot(clearNegligible(z));
    if (!(excess > RAY_ROUNDING * zSizes.magnitude(z).dot(bSizes.magnitude(this.b)))) return Infinity;
    const left = this.system.G.applyTransposed(column, z).normInf();
    return Math.max(left / excess, uncancelled(column, this.sizesOfG.applyTransposed(terms, zSizes)));
  }

  /** How nearly the objective falls at a steady rate along d, with no row in the way. It first clears d's negligible entries. */
  recessionError(d: Vector): number {
    const { system, q } = this;
    const [[column, row], [dSizes, terms]] = this.scratch.map((both) => system.split(both));
    const fall = -q.dot(clearNegligible(d));
    if (!(fall > RAY_ROUNDING * dSizes.magnitude(d).dot(column.magnitude(q)))) return Infinity;
    const curvatureSize = this.sizesOfP.apply(column, dSizes).dot(dSizes);
    const curvature = Math.abs(system.P.apply(column, d).dot(d) / curvatureSize) || 0;
    return Math.max(
      this.keepPositive(system.G.apply(row, d)).normInf() / Math.min(fall, d.normInf()),
      RAY_CURVATURE_WEIGHT * curvature,
      uncancelled(row, this.sizesOfG.apply(terms, dSizes)),
    );
  }
}
