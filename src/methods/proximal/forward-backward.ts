import type { Halt, Step } from "../../core/driver";
import type { Composite } from "../../core/oracles";
import type { Session } from "../../core/session";
import { dotDifferences, type Vector } from "../../core/vector";
import { Backtracking, initialStep, type Trial } from "../shared/backtracking";

export interface StepOptions {
  /** A Lipschitz constant L of the gradient, to fix the step at 1/L. By default the step is searched for. */
  lipschitz?: number;
}

/** The step next = prox(y − t ∇f(y)) that proximal methods share, with its search for t. */
export class ForwardBackward {
  static readonly vectors = 3;
  private readonly gradient: Vector;
  private readonly nextGradient: Vector;
  private readonly move: Vector;
  private search: Backtracking | undefined;
  private value = NaN;

  constructor(
    session: Session,
    private readonly problem: Composite,
    lipschitz?: number,
  ) {
    [this.gradient, this.nextGradient, this.move] = session.vectors(
      ForwardBackward.vectors,
      problem.start.length,
    );
    if (lipschitz) this.search = new Backtracking(1 / lipschitz, "fixed");
  }

  /** Takes the gradient at y. Returns false if y is outside the domain of f. */
  linearize(y: Vector): boolean {
    this.value = this.problem.smooth.gradient(this.gradient, y);
    return Number.isFinite(this.value) && this.gradient.isFinite();
  }

  /** Steps from the y last linearized. The estimate is the norm of the gradient mapping. */
  step(next: Vector, y: Vector): Step | Halt {
    const { smooth, penalty } = this.problem;
    const { gradient, move } = this;
    this.search ??= new Backtracking(initialStep(y, this.value, gradient));
    const slopeChange = (): number => {
      smooth.gradient(this.nextGradient, next);
      return dotDifferences(this.nextGradient, gradient, next, y);
    };
    let trial!: Trial;
    const halt = this.search.search(this.value, y.dot(y), (t) => {
      penalty.prox(next, next.combine(1, y, -t, gradient), t);
      move.difference(next, y);
      trial = {
        value: smooth.value(next),
        slope: gradient.dot(move),
        lengthSquared: move.dot(move),
        slopeChange,
      };
      return trial;
    });
    return (
      halt ?? {
        point: next,
        objective: trial.value + penalty.value(next),
        estimate: Math.sqrt(trial.lengthSquared) / this.search.step,
      }
    );
  }
}
