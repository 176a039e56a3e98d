import type { Composite, SetOracle } from "../../core/oracles";
import { dotDifferences, type Session, type Step, type Task, type Vector } from "../../core/runtime";
import { FrankWolfeIteration } from "./iteration/iteration";
import { createStepRule } from "./iteration/step-rules";
import type { Variant } from "./iteration/variants";

const MAX_INNER_STEPS = 50_000;

/** The iterate x of a projected Newton method, and the quadratic model about it, whose minimizer is z. */
export class NewtonModel {
  value = NaN;
  /** The Frank-Wolfe gap at x. */
  gap = NaN;
  /** The size of the terms of ⟨gradient, x⟩, and so of the rounding in a gap. */
  level = NaN;
  /** The distance from x to its Frank-Wolfe vertex. */
  private reach = NaN;
  private readonly x: Vector;
  private readonly gradient: Vector;
  private readonly trial: Vector;
  private readonly scratch: Vector;
  private readonly iteration: FrankWolfeIteration;
  private hessian!: (out: Vector, u: Vector) => Vector;

  constructor(
    private readonly session: Session,
    private readonly problem: Composite,
    variant: Variant,
  ) {
    const { start, set, activeSet, isWarm } = problem;
    const [x, gradient, trial, scratch] = session.vectors(4, start.length);
    [this.x, this.gradient, this.trial, this.scratch] = [x, gradient, trial.copy(start), scratch];
    const modelGradient = (out: Vector, u: Vector): number => {
      this.hessian(out, u).add(1, gradient);
      return (out.dot(scratch.difference(u, x)) + gradient.dot(scratch)) / 2;
    };
    const model = { quadratic: "costly", gradient: modelGradient } as const;
    const settings = { variant, rule: createStepRule("exact") };
    this.iteration = new FrankWolfeIteration(session, model, set as SetOracle, start.length, settings);
    problem.findings.details = (point) => this.iteration.describe(point);
    this.accept();
    if (isWarm) this.iteration.startAt(start, activeSet);
    else this.iteration.startAtVertex(gradient);
  }

  /** Moves z until the model's gap is at most `tolerance`, or as small as rounding allows. */
  solve(tolerance: number): Task<number> {
    const { smooth } = this.problem;
    const { x, gradient, scratch } = this;
    // The relative step, and accuracy, of a differenced product. Gradients that are themselves differences need a longer one.
    const accuracy = smooth.gradientError ? 1e-4 : 1e-7;
    const differenced = (out: Vector, u: Vector): Vector => {
      const share = Math.min(1, (accuracy * this.reach) / u.distance(x) || 1);
      smooth.gradient(out, scratch.combine(1 - share, x, share, u));
      return out.add(-1, gradient).scale(1 / share);
    };
    this.hessian = smooth.hessianAt?.(x) ?? differenced;
    this.iteration.refresh();
    const floor = 1e-14 * this.level + (smooth.hessianAt ? 0 : 100 * accuracy * this.gap);
    return this.iteration.solveTo(Math.max(tolerance, floor), MAX_INNER_STEPS);
  }

  /** ⟨gradient, z − x⟩ */
  slope(): number {
    return this.gradient.dot(this.scratch.difference(this.iteration.x, this.x));
  }

  /** (z − x)'H(z − x) */
  curvature(): number {
    return dotDifferences(this.iteration.line.gradient, this.gradient, this.iteration.x, this.x);
  }

  /** The objective at x + step (z − x). */
  tryStep(step: number): number {
    return this.problem.smooth.value(this.trial.combine(1 - step, this.x, step, this.iteration.x));
  }

  /** Moves to the point last tried, and returns whether it is in the domain. */
  accept(): boolean {
    const { x, gradient, scratch } = this;
    this.value = this.problem.smooth.gradient(gradient, x.copy(this.trial));
    if (!Number.isFinite(this.value) || !gradient.isFinite()) return false;
    this.level = scratch.product(gradient, x).norm1();
    this.session.counts.vertex++;
    this.problem.set?.findVertex?.(scratch, gradient);
    this.gap = Math.max(gradient.dot(scratch.difference(x, scratch)), 0);
    this.reach = scratch.norm();
    return true;
  }

  report(): Step {
    return { point: this.x, objective: this.value };
  }
}
