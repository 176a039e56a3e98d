// Algorithms 3.1 and 3.2 of Kong, whose equation numbers these are. Everything is multiplied through by 2m, so the
// subproblem is ψ = f + h + m‖· − z‖², its guessed modulus μ is m, and no value carries a factor 1/m.

import type { Composite } from "../../core/oracles";
import {
  dotDifferences,
  type Halt,
  PROXIMAL_WEIGHT_RANGE,
  type Session,
  type Step,
  type Steps,
  type Vector,
} from "../../core/runtime";
import { CONTRADICTED } from "../shared/backtracking";
import { keepInSet } from "../shared/momentum";
import { backtrack, SEARCH_LIMITS } from "../shared/step-search";
import { Tangent } from "../shared/tangent";

export interface DescentSettings {
  readonly isRelaxed: boolean;
  readonly lowerCurvature?: number;
  readonly upperCurvature?: number;
}

const THETA = 4;

/** Proximal point steps, each by an accelerated method that gives up as soon as it sees that ψ is not convex enough. */
export class ProximalDescent {
  readonly z: Vector;
  m = 0;
  /** The curvature of f. */
  M = 0;
  /** ‖v‖ at the last point. */
  residual = Infinity;
  failures = 0;
  private leastM = 0;
  private readonly tangent: Tangent;
  private readonly scratch: Vector[];

  constructor(
    session: Session,
    private readonly problem: Composite,
    private readonly settings: DescentSettings,
  ) {
    this.z = problem.start.clone();
    this.tangent = new Tangent(session, problem.smooth, this.z.length);
    this.scratch = session.vectors(8, this.z.length);
  }

  /** Inner iterates are reported too, since each has a residual, and the inner test would go far past the tolerance. */
  *steps(): Steps {
    const { isRelaxed, lowerCurvature, upperCurvature } = this.settings;
    if (!this.tangent.moveTo(this.z)) return { status: "diverged" };
    this.M ||= upperCurvature ?? 1 / this.tangent.initialStep();
    this.leastM ||= lowerCurvature ?? 1e-3 * this.M;
    for (this.m ||= this.leastM; ; ) {
      if (isRelaxed) this.M /= 2;
      const { M } = this;
      const outcome = yield* this.accelerate();
      if (typeof outcome === "object") return outcome;
      if (!outcome) [this.m, this.M, this.failures] = [2 * this.m, isRelaxed ? this.M : M, this.failures + 1];
      else if (isRelaxed) this.m = Math.max(this.leastM, this.m / 2);
      if (!(this.m < PROXIMAL_WEIGHT_RANGE * this.leastM)) return CONTRADICTED;
    }
  }

  /** Moves z and returns true, or returns false if m is too small. */
  private *accelerate(): Generator<Step | undefined, boolean | Halt, undefined> {
    const { problem, tangent, z, m } = this;
    const { smooth, penalty } = problem;
    const [x, mixed, d, u, slope, modelSlope] = this.scratch;
    let [y, next] = this.scratch.slice(6);
    const atZ = smooth.value(z) + penalty.value(z);
    y.copy(x.copy(z));
    modelSlope.fill(0);
    // The averaged lower model is Q(w) = modelLevel + ⟨modelSlope, w − z⟩ + m‖w − z‖²/2.
    for (let A = 0, modelLevel = 0, atY = atZ; ; ) {
      const xi = 1 + m * A;
      const weightAt = (L: number): number => (xi + Math.sqrt(xi * xi + 4 * xi * A * L)) / (2 * L);
      const M = backtrack<"refuted">(this.M, SEARCH_LIMITS, (M) => {
        this.M = M;
        const L = M + 2 * m;
        const a = weightAt(L);
        if (!tangent.moveTo(mixed.extrapolate(y, -a / (A + a), x))) return "refuted";
        slope.difference(mixed, z).combine(2 * m, slope, 1, tangent.gradient);
        penalty.prox(next, next.combine(1, mixed, -1 / (L + m), slope), 1 / (L + m));
        const trial = tangent.try(next, smooth.gradient(u, next));
        // The first line of (3.5), from which the second follows.
        return trial.value === -Infinity || tangent.curvature(trial, 1 / L) <= M ? "accepted" : 2 * L - 2 * m;
      });
      if (typeof M !== "number") return M === "refuted" ? false : M;
      if (tangent.trial.value === -Infinity) yield { point: next, objective: -Infinity };
      const L = M + 2 * m;
      const a = weightAt(L);
      const h = penalty.value(next);
      const objective = tangent.trial.value + h;
      const distance = next.distanceSquared(z);
      const atNext = objective + m * distance;
      d.difference(next, mixed);
      // v is a subgradient of f + h at the new point, and u is one of ψ.
      u.add(-1, slope).add(-L - m, d);
      this.residual = u.norm();
      const isDescent =
        this.residual ** 2 <= 2 * THETA * m * (atZ - objective + 64 * Number.EPSILON * Math.abs(atZ));

      const lowest = tangent.value + m * mixed.distanceSquared(z) + slope.dot(d) + h + (m * d.dot(d)) / 2;
      const q = (w: Vector): number =>
        lowest - L * dotDifferences(next, mixed, w, next) + (m * w.distanceSquared(next)) / 2;
      const share = a / (A + a);
      modelLevel += share * (q(z) - modelLevel);
      modelSlope.combine(1 - share, modelSlope, -share * L, d).add(share * m, slope.difference(z, next));
      u.add(-2 * m, slope);
      const toZ = u.dot(slope);
      const Q = (w: Vector): number =>
        modelLevel + modelSlope.dot(slope.difference(w, z)) + (m * slope.dot(slope)) / 2;
      const rounding =
        64 *
        Number.EPSILON *
        (Math.abs(atZ) + Math.abs(atNext) + Math.abs(tangent.value) + tangent.gradient.norm() * next.norm());
      // (3.6).
      if (Math.max(Math.max(q(y), Q(y)) - atY, Q(next) - atNext, atNext + toZ - atZ) > rounding) return false;

      // (3.7).
      const isDone = isDescent && u.norm() <= (m / 2) * Math.sqrt(distance);
      if (isDone) z.copy(next);
      yield { point: next, objective, estimate: this.residual };
      if (isDone) return distance > 0 || { status: "stalled" };
      A += a;
      if (m * A > 1e100) return false;
      keepInSet(problem, x.extrapolate(x, (-a * m) / (1 + m * A), next).add((a * L) / (1 + m * A), d));
      [y, next, atY] = [next, y, atNext];
    }
  }
}
