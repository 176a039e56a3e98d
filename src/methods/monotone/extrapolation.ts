import { checkNonnegative, checkPositive, numberThat, oneOf, orNull, readFields } from "../../core/checks";
import type { Halt, Session, Steps, Vector } from "../../core/runtime";
import { afterTrials, backtrack } from "../shared/step-search";
import { type Inclusion, type MonotoneMethod, secantOf } from "./inclusion";

export interface ExtrapolationOptions {
  /** `"single"`, the default, is Algorithm 1. `"proximal"` is Algorithm 2, which has the proved rate when μ is 0, but is slower. */
  variant?: "single" | "proximal";
  /** A lower bound μ on the modulus of strong monotonicity, for Algorithm 1. Default 0. */
  strongMonotonicity?: number;
  /** η, below 1/3. Default 0, which suits games. 0.33 is up to twice as fast where F is nearly a gradient, and far slower elsewhere. */
  inertia?: number;
  /** The first trial step. By default it is measured at the start. */
  step?: number;
  /** The paper's γ₀, which caps every step. Default: none. */
  maxStep?: number;
  /** Multiplies the step at each iteration. Default 1.01; the paper's 1/0.9 doubles the work. */
  growth?: number;
  /** Algorithm 2's ρ₀ and τ₀. Defaults: 100 first steps, and a tenth of the first ‖F‖. */
  proximalStep?: number;
  proximalTolerance?: number;
}

const NU = 0.5;
const DELTA = 0.9;
const ZETA = 9;
const SIGMA = 0.1;

const LIMITS = /* @__PURE__ */ afterTrials(3001, {
  status: "stalled",
  reason:
    "No step is short enough for the operator. It must be finite and locally Lipschitz, with any kinks in the penalty or the set.",
});

/** Algorithm 1, on F(x) + proximalWeight (x − centre). */
export class Extrapolation {
  /** x, and then a member of B(x). */
  readonly point: Vector;
  readonly x: Vector;
  readonly centre: Vector;
  proximalWeight = 0;
  gamma: number;
  /** The norm of the vector in (7), with and without the proximal term. */
  residual = Infinity;
  ownResidual = Infinity;
  private readonly witness: Vector;
  private readonly Fx: Vector;
  private readonly dx: Vector;
  private readonly dF: Vector;
  private readonly w: Vector;
  private readonly next: Vector;
  private readonly nextF: Vector;

  constructor(
    session: Session,
    private readonly problem: Inclusion,
    private readonly options: ExtrapolationOptions,
  ) {
    const { start } = problem;
    const n = start.length;
    this.point = session.vector(2 * n);
    [this.x, this.witness] = [this.point.slice(0, n).copy(start), this.point.slice(n)];
    [this.centre, this.Fx, this.dx, this.dF, this.w, this.next, this.nextF] = session.vectors(7, n);
    this.restart(0);
    const operatorNorm = this.Fx.slice(0, problem.primal).norm() || this.Fx.norm() || 1;
    const length = start.norm() || 1;
    this.gamma =
      options.step ??
      options.maxStep ??
      NU / (secantOf(problem, start, this.Fx, this.w.copy(this.Fx), 1e-4 * length) || operatorNorm / length);
    this.residual = operatorNorm;
  }

  /** Algorithm 1, or the rounds of Algorithm 2. */
  *steps(): Steps {
    const { options, x, problem } = this;
    const { infeasibilityDetector, primal } = problem;
    let tau = options.proximalTolerance ?? this.residual / 10;
    if (options.variant === "proximal") this.restart(1 / (options.proximalStep ?? 100 * this.gamma));
    for (let [k, due] = [1, 10]; ; k++) {
      if (problem.rebalance && k >= due) {
        const before = problem.stiffness as number;
        problem.rebalance(x);
        this.gamma *= Math.max(before / (problem.stiffness as number), 1);
        this.restart(this.proximalWeight);
        due = 1.3 * k;
      }
      const halt =
        this.step() ??
        (infeasibilityDetector?.isDue(k) && (yield* infeasibilityDetector.check(x.slice(0, primal), k)));
      if (halt) return halt;
      const { point, ownResidual } = this;
      yield { point, objective: ownResidual, estimate: ownResidual, supersedes: Boolean(problem.rebalance) };
      if (!this.proximalWeight || this.residual > tau) continue;
      this.restart(this.proximalWeight / ZETA);
      tau *= SIGMA;
    }
  }

  /** Drops the momentum, and regularizes toward the present point. */
  private restart(proximalWeight: number): void {
    this.proximalWeight = proximalWeight;
    this.problem.apply(this.Fx, this.centre.copy(this.x));
    this.dx.fill(0);
    this.dF.fill(0);
  }

  private step(): Halt | undefined {
    const { problem, x, Fx, dx, dF, w, next, nextF, witness, proximalWeight } = this;
    const { inertia: eta = 0, strongMonotonicity = 0, growth = 1.01, maxStep = 1e150 } = this.options;
    const damping = 1 + (2 * (strongMonotonicity + proximalWeight) * this.gamma) / (1 - eta);
    w.combine(1, x, eta / damping, dx).add(-this.gamma / damping, dF);
    const gamma = backtrack(Math.min(growth * this.gamma, maxStep), LIMITS, (gamma) => {
      problem.resolve(next, witness.combine(1, w, -gamma, Fx), gamma);
      problem.apply(nextF, next);
      if (proximalWeight) nextF.add(proximalWeight, dx.difference(next, this.centre));
      const move = dx.difference(next, x).norm();
      const excess = dF.difference(nextF, Fx).combine(gamma, dF, -eta, dx).norm();
      // Test (6), which a NaN fails. A move that is all rounding says nothing of the step.
      const passes = excess <= NU * (1 - eta) * move || excess <= 4 * Number.EPSILON * x.norm();
      return passes ? "accepted" : gamma * DELTA;
    });
    if (typeof gamma !== "number") return gamma;
    this.gamma = gamma;
    dF.difference(nextF, Fx);
    witness.difference(witness, next).scale(1 / gamma);
    this.residual = this.ownResidual = w.combine(1, witness, 1, Fx.copy(nextF)).norm();
    x.copy(next);
    if (proximalWeight) this.ownResidual = w.add(-proximalWeight, next.add(-1, this.centre)).norm();
    return undefined;
  }
}

/**
 * Solves a monotone inclusion whose operator is only locally Lipschitz: Lu and Mei, "Primal-Dual Extrapolation Methods for Monotone
 * Inclusions under Local Lipschitz Continuity". Algorithm 2 stops on the true residual, in place of the paper's test (15), and
 * carries its step from round to round.
 */
export function primalDualExtrapolation(options?: ExtrapolationOptions): MonotoneMethod {
  const checked = readFields("primalDualExtrapolation", options, {
    variant: orNull(oneOf("single", "proximal")),
    strongMonotonicity: checkNonnegative,
    inertia: numberThat("at least 0 and below 1/3", (x) => x >= 0 && x < NU / (1 + NU)),
    growth: numberThat("at least 1", (x) => x >= 1),
    step: checkPositive,
    maxStep: checkPositive,
    proximalStep: checkPositive,
    proximalTolerance: checkPositive,
  });
  return {
    kind: "monotone method",
    name: "primalDualExtrapolation",
    defaults: { maxIterations: 1_000_000, patience: 50_000 },
    steps: (session, problem) => new Extrapolation(session, problem, checked).steps(),
  };
}
