import { checkPositive, readFields } from "../../core/checks";
import type { Composite, Method, SmoothOracle } from "../../core/oracles";
import type { Halt, Session, Steps, Vector } from "../../core/runtime";
import { registered } from "../registry";
import { CONTRADICTED, contradicts, initialStep } from "../shared/backtracking";
import { keepInSet, overshoots } from "../shared/momentum";
import { afterTrials, backtrack } from "../shared/step-search";
import { Tangent } from "../shared/tangent";

const CHI = 0.5005;
const BETA = 1.25;
const LIMITS = /* @__PURE__ */ afterTrials(201);

/** One run of ADAP-FISTA on smooth + h, which trusts a modulus μ of strong convexity until its iterates disprove it. */
export class AdaptiveFista {
  readonly start: Vector;
  y: Vector;
  /** The gradient of the smooth part at y, and its value there. */
  readonly gradient: Vector;
  value = NaN;
  /** A subgradient of the whole objective at y. */
  readonly u: Vector;
  readonly x: Vector;
  L = 1;
  A = 0;
  tau = 1;
  /** Whether the last step pointed against the motion. */
  isOvershooting = false;
  private mu = 0;
  private next: Vector;
  private readonly middle: Vector;
  private readonly tangent: Tangent;

  constructor(
    session: Session,
    private readonly problem: Composite,
    private readonly smooth: SmoothOracle,
  ) {
    const n = problem.start.length;
    [this.start, this.y, this.gradient, this.u, this.x, this.next, this.middle] = session.vectors(7, n);
    this.tangent = new Tangent(session, smooth, n);
  }

  restart(from: Vector, mu: number, L: number): void {
    this.x.copy(this.y.copy(this.start.copy(from)));
    [this.mu, this.L, this.A, this.tau] = [mu, Math.max(L, 2 * mu), 0, 1];
  }

  private weightAt(L: number): number {
    const { mu, A, tau } = this;
    return (tau / (2 * (L - mu))) * (1 + Math.sqrt(1 + (4 * A * (L - mu)) / tau));
  }

  /** Steps 1 to 4. "refuted" is the failure (58), and "settled" means that u is down to rounding. */
  step(): "moved" | "settled" | "refuted" | Halt {
    const { mu, A, tau, x, y, next, middle, tangent, u } = this;
    const L = backtrack<"refuted">(this.L, LIMITS, (L) => {
      this.L = L;
      const a = this.weightAt(L);
      keepInSet(this.problem, middle.combine(A / (A + a), y, a / (A + a), x));
      if (!tangent.moveTo(middle)) return A > 0 ? "refuted" : { status: "diverged" };
      this.problem.penalty.prox(next, u.combine(1, middle, -1 / L, tangent.gradient), 1 / L);
      this.value = this.smooth.gradient(this.gradient, next);
      const curvature = tangent.curvature(tangent.try(next, this.value, this.gradient), 1 / L);
      if (curvature <= (1 - CHI) * L || this.value === -Infinity) return "accepted";
      // The paper multiplies by β alone, at a gradient a time. This stays within its bound on L.
      return Number.isFinite(curvature)
        ? Math.max(BETA * L, Math.min(curvature / (1 - CHI), 100 * L))
        : 4 * L;
    });
    if (typeof L !== "number") return L;
    const a = this.weightAt(L);
    if (contradicts(tangent.trial, tangent.value, next.dot(next), 1 / L)) return CONTRADICTED;
    this.isOvershooting = overshoots(y, middle, next);
    [this.A, this.tau, this.y, this.next] = [A + a, tau + a * mu, next, y];
    x.combine(tau / this.tau, x, (a * L) / this.tau, next).add((-a * (L - mu)) / this.tau, middle);
    // The point before the prox, less the one after, gives a subgradient of h even when rounding swallows the step.
    u.difference(u, next).combine(L, u, 1, this.gradient);
    if (u.norm() <= 64 * Number.EPSILON * L * next.norm()) return "settled";
    return next.distanceSquared(this.start) < CHI * this.A * L * tangent.trial.lengthSquared
      ? "refuted"
      : "moved";
  }
}

export interface AdaptiveFistaOptions {
  /** The first guess at the objective's modulus μ, which errs on the large side by default. */
  strongConvexity?: number;
  /** The first guess at L. By default it is taken from the start, in the problem's own units. */
  upperCurvature?: number;
}

function* steps(session: Session, problem: Composite, options: AdaptiveFistaOptions): Steps {
  const { smooth, penalty, start } = problem;
  const run = new AdaptiveFista(session, problem, smooth);
  const L =
    options.upperCurvature ?? 1 / initialStep(start, smooth.gradient(run.gradient, start), run.gradient);
  let mu = options.strongConvexity ?? L / 2;
  run.restart(start, mu, L);
  while (true) {
    const verdict = run.step();
    if (typeof verdict === "object") return verdict;
    yield { point: run.y, objective: run.value + penalty.value(run.y), estimate: run.u.norm() };
    const isSolved = run.u.norm() <= 0.1 * mu * run.y.distance(run.start);
    if (verdict === "moved" && !isSolved && run.A * run.L < 1e100) continue;
    mu *= verdict === "refuted" ? 0.25 : 1;
    run.restart(run.y, mu, run.L / 2);
  }
}

/**
 * ADAP-FISTA, the inner solver of Sujanani and Monteiro, "An Adaptive Superfast Inexact Proximal Augmented Lagrangian Method for Smooth
 * Nonconvex Composite Optimization Problems". It assumes strong convexity and tests that as it goes. On its own it starts again
 * after each success or failure, and after a failure with a quarter of the modulus. Its tests have margins for rounding.
 */
export function adaptiveFista(options?: AdaptiveFistaOptions): Method {
  const checked = readFields("adaptiveFista", options, {
    strongConvexity: checkPositive,
    upperCurvature: checkPositive,
  });
  return {
    ...registered("adaptiveFista", options),
    steps: (session, problem) => steps(session, problem, checked),
  };
}
