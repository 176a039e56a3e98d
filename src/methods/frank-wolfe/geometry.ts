// The subproblems of the Riemannian method. Algorithm numbers are those of Chen and Fukuda.

import type { Composite, Manifold, SetOracle } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { backtrack, downTo } from "../shared/step-search";

export type Subproblem = "linear" | "proximal" | "subgradient";

const SUBGRADIENT_STEPS = 5;
const LIMITS = /* @__PURE__ */ downTo(1e-6);

/** A convex set as a manifold. With an l1 term the set is a box, and each entry goes to a bound or as near 0 as it can. */
function flat({ kernels }: Session, set: SetOracle): Manifold {
  return {
    makeTangent() {},
    transport() {},
    retract: (out, x, d) => out.combine(1, x, 1, d),
    inverseRetract: (out, x, y) => out.difference(y, x),
    findTarget(out, _, gradient, lambda) {
      if (lambda === 0 || !set.bounds) return set.findVertex?.(out, gradient);
      kernels.softThreshold(out.ptr, gradient.ptr, lambda, out.length);
      out.scale(-Number.MAX_VALUE).scale(Number.MAX_VALUE).clip(out, set.bounds.lower, set.bounds.upper);
    },
  };
}

export class Geometry {
  readonly manifold: Manifold;
  readonly isProximal: boolean;
  /** Whether Algorithm 2 had to cut its last first pass short. */
  wasShortened = false;
  private readonly lambda: number;
  private readonly scratch: Vector[];

  constructor(
    private readonly session: Session,
    private readonly problem: Composite,
    private readonly subproblem?: Subproblem,
    private readonly passes = 1,
  ) {
    const set = problem.set as SetOracle;
    const manifold = set.manifold ?? flat(session, set);
    this.isProximal = subproblem ? subproblem !== "linear" : !manifold.findTarget;
    this.manifold = (this.isProximal && manifold.polar) || manifold;
    this.lambda = problem.penalty.l1Weight ?? 0;
    this.scratch = session.vectors(6, problem.start.length);
  }

  /** out = retract(x, step × d) */
  move(out: Vector, x: Vector, d: Vector, step: number): Vector {
    this.manifold.retract(out, x, this.scratch[0].affine(step, d));
    return out;
  }

  /** Some other point of the set, toward which curvature can be measured. */
  nearbyPoint(out: Vector, x: Vector, gradient: Vector): Vector {
    const d = this.scratch[1].copy(gradient);
    this.manifold.makeTangent(d, x);
    if (this.isProximal) return this.move(out, x, d, -1e-3 / (d.norm() || 1));
    return this.findTarget(out, x, d);
  }

  /** Writes the direction d, and the target that it leads to. */
  findDirection(d: Vector, target: Vector, sparse: Vector, x: Vector, gradient: Vector, step: number): void {
    if (this.isProximal) this.descendInTangent(d, target, sparse, x, gradient, step);
    else this.manifold.inverseRetract?.(d, x, this.findTarget(target, x, gradient));
  }

  /** Algorithm 3. The function that it returns moves `target`, and writes the direction from x to it. */
  averager(start: Vector, target: Vector): (d: Vector, x: Vector, tau: number) => void {
    const { manifold } = this;
    const [average, gradient] = [start.clone().fill(0), start.clone()];
    let [y, lastY] = [start.clone(), start.clone()];
    return (d, x, tau) => {
      manifold.inverseRetract?.(d, x, target);
      this.problem.smooth.gradient(gradient, this.move(y, x, d, tau));
      manifold.makeTangent(gradient, y);
      manifold.transport?.(average, lastY, y);
      average.combine(1 - tau, average, tau, gradient);
      manifold.inverseRetract?.(d, x, this.findTarget(target, y, average));
      [y, lastY] = [lastY, y];
    };
  }

  private findTarget(out: Vector, x: Vector, gradient: Vector): Vector {
    this.session.counts.vertex++;
    this.manifold.findTarget?.(out, x, gradient, this.lambda, this.passes);
    return out;
  }

  /** Algorithm 2: lowers ⟨gradient, d⟩ + λ‖retract(x, d)‖₁, by proximal steps taken at y = retract(x, d). */
  private descendInTangent(
    d: Vector,
    y: Vector,
    sparse: Vector,
    x: Vector,
    gradient: Vector,
    step: number,
  ): void {
    const { manifold, lambda } = this;
    const [, slope, xi, trial, image, spare] = this.scratch;
    const model = (tangent: Vector, point: Vector): number => gradient.dot(tangent) + lambda * point.norm1();
    d.fill(0);
    y.copy(x);
    for (let pass = 0; pass < this.passes; pass++) {
      slope.copy(gradient);
      if (pass > 0) manifold.invertDifferential?.(slope, x, d, y, true);
      this.session.counts.prox++;
      if (this.subproblem === "subgradient")
        this.subgradientDirection(xi, pass === 0 ? sparse : spare, y, slope, step);
      else manifold.proximalDirection?.(xi, pass === 0 ? sparse : spare, y, slope, lambda, step);
      const decrease = (1e-4 * xi.dot(xi)) / step;
      if (pass > 0) manifold.invertDifferential?.(xi, x, d, y, false);

      const before = model(d, y);
      const share = backtrack(1, LIMITS, (t) => {
        const after = model(trial.combine(1, d, t, xi), this.move(image, x, trial, 1));
        return after > before - t * decrease + 4 * Number.EPSILON * Math.abs(before) ? t / 2 : "accepted";
      });
      if (typeof share !== "number") return;
      if (pass === 0) this.wasShortened = share < 1;
      d.copy(trial);
      y.copy(image);
    }
  }

  private subgradientDirection(out: Vector, sparse: Vector, y: Vector, slope: Vector, step: number): void {
    out.fill(0);
    for (let k = 0; k < SUBGRADIENT_STEPS; k++) {
      const subgradient = this.scratch[3].fill(this.lambda);
      subgradient.magnitude(subgradient, sparse.combine(1, y, 1, out)).add(1, slope);
      this.manifold.makeTangent(subgradient, y);
      out.add(-step / SUBGRADIENT_STEPS, subgradient);
    }
    sparse.combine(1, y, 1, out);
  }
}
