import type { Composite, Method } from "../../core/oracles";
import { type Halt, OBJECTIVE_ROUNDING, type Session, type Steps, type Vector } from "../../core/runtime";
import { registered } from "../registry";
import { Backtracking } from "../shared/backtracking";
import { keepInSet } from "../shared/momentum";
import { Tangent } from "../shared/tangent";
import { firstStep, InverseHessian, readMemory } from "./inverse-hessian";

/** The step γ is kept at this share of 1/L, and the envelope must fall by this share of what a forward-backward step ensures. */
const [ALPHA, BETA] = [0.95, 0.5];

/** A point x, with its forward-backward step at the present γ. */
class EnvelopePoint {
  readonly x: Vector;
  readonly tangent: Tangent;
  /** x̄ = prox(x − γ∇f(x)), and the residual (x − x̄)/γ. */
  readonly next: Vector;
  readonly residual: Vector;
  /** h(x̄), and the forward-backward envelope at x. */
  h = NaN;
  envelope = NaN;

  constructor(
    session: Session,
    private readonly problem: Composite,
  ) {
    [this.x, this.next, this.residual] = session.vectors(3, problem.start.length);
    this.tangent = new Tangent(session, problem.smooth, problem.start.length);
  }

  stepBy(gamma: number): void {
    const { x, next, residual, tangent } = this;
    const { penalty } = this.problem;
    penalty.prox(next, residual.combine(1, x, -gamma, tangent.gradient), gamma);
    // Written so, the residual keeps its digits where the step is lost in the rounding of x.
    residual.add(-1, next).combine(1 / gamma, residual, 1, tangent.gradient);
    this.h = penalty.value(next);
    this.envelope =
      tangent.value + this.h + gamma * (residual.dot(residual) / 2 - residual.dot(tangent.gradient));
  }
}

export function* panocSteps(session: Session, problem: Composite, memory: number): Steps {
  let [here, there] = [new EnvelopePoint(session, problem), new EnvelopePoint(session, problem)];
  const d = session.vector(here.x.length);
  if (!here.tangent.moveTo(here.x.copy(problem.start))) return { status: "diverged" };
  const search = new Backtracking(firstStep(problem, here.x, here.tangent.value, here.tangent.gradient));
  const H = new InverseHessian(session, d.length, memory, 0);
  /** Shortens γ, if need be, until f is below its quadratic model at x̄. */
  const settle = (point: EnvelopePoint): Halt | undefined =>
    search.search(point.tangent.value, point.x.dot(point.x), (step) => {
      point.stepBy(ALPHA * step);
      return point.tangent.try(point.next);
    });

  let halt = settle(here);
  for (H.scale = ALPHA * search.step; !halt; [here, there] = [there, here]) {
    const gamma = ALPHA * search.step;
    const norm = here.residual.norm();
    const objective = here.tangent.trial.value + here.h;
    yield { point: here.next, objective, estimate: norm };

    H.apply(d.affine(-1, here.residual));
    const slope = d.dot(here.residual);
    const rounding =
      OBJECTIVE_ROUNDING * (Math.abs(here.tangent.value) + Math.abs(here.h) + norm * here.x.norm());
    const enough = here.envelope - (BETA * (1 - ALPHA) * gamma * norm ** 2) / 2;
    /** Tries x̄ + τ(x + d − x̄). Within rounding, where a fall cannot be seen, the slope vouches for it. */
    const passes = (tau: number, bar: number): boolean => {
      keepInSet(problem, there.x.combine(1 - tau, here.next, tau, here.x).add(tau, d));
      if (!there.tangent.moveTo(there.x)) return false;
      there.stepBy(gamma);
      const isLevel = there.envelope <= here.envelope + rounding && there.residual.dot(d) <= -0.8 * slope;
      return (there.envelope <= bar || (bar === enough && isLevel)) && there.envelope > -Infinity;
    };
    let tau = 1;
    while (tau > 0 && !passes(tau, enough))
      tau = tau < 1e-6 ? 0 : tau / (there.envelope - here.envelope < -10 * tau * slope ? 2 : 8);
    // Where the slope has hardly flattened, a longer step is what gives the next pair a positive curvature.
    for (let round = 0; tau >= 1 && round < 20 && there.residual.dot(d) < 0.9 * slope; round++, tau *= 4) {
      if (passes(4 * tau, there.envelope - rounding)) continue;
      passes(tau, enough);
      break;
    }
    if (tau === 0) {
      H.forget();
      if (!there.tangent.moveTo(there.x.copy(here.next))) return { status: "diverged" };
    }
    halt = settle(there);
    // The envelope means nothing where γ is too long, so the objective must have fallen too.
    if (
      tau > 0 &&
      (halt || !(there.tangent.trial.value + there.h <= Math.max(here.envelope, objective) + rounding))
    ) {
      search.step = Math.max(search.step, gamma / 2);
      H.forget();
      if (!there.tangent.moveTo(there.x.copy(here.next))) return { status: "diverged" };
      halt = settle(there);
    }
    if (ALPHA * search.step !== gamma) here.stepBy(ALPHA * search.step);
    if (!H.update(there.x, here.x, there.residual, here.residual))
      H.scale = Math.max(H.scale, ALPHA * search.step);
  }
  return halt;
}

/**
 * L-BFGS directions, from the last `memory` steps (default 10), with a line search on the forward-backward envelope: Stella, Themelis,
 * Sopasakis and Patrinos, "A Simple and Efficient Algorithm for Nonlinear Model Predictive Control". It takes any exact prox. Unlike the
 * paper's, its step γ can grow again, the search may go beyond the full step, and the memory outlives a change of γ.
 */
export function panoc(options?: { memory?: number }): Method {
  const memory = readMemory("panoc", options);
  return {
    ...registered("panoc", options),
    defaults: { patience: 200 },
    footprint: (n) => ({ floats: 2 * memory * n }),
    steps: (session, problem) => panocSteps(session, problem, memory),
  };
}
