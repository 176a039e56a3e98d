import type { Composite } from "../../core/oracles";
import type { Halt, Session, Step, Vector } from "../../core/runtime";
import { Backtracking } from "../shared/backtracking";
import { Tangent } from "../shared/tangent";

export interface StepOptions {
  /** A Lipschitz constant L of the gradient, to fix the step at 1/L. By default the step is searched for. */
  lipschitz?: number;
}

/** The step next = prox(y − t ∇f(y)) that proximal methods share, with its search for t. */
export class ForwardBackward {
  private readonly tangent: Tangent;
  private search: Backtracking | undefined;

  constructor(
    session: Session,
    private readonly problem: Composite,
    lipschitz?: number,
  ) {
    this.tangent = new Tangent(session, problem.smooth, problem.start.length);
    if (lipschitz) this.search = new Backtracking(1 / lipschitz, "fixed");
  }

  /** Takes the gradient at y. Returns false if y is outside the domain of f. */
  linearize(y: Vector): boolean {
    return this.tangent.moveTo(y);
  }

  /** Steps from the y last linearized. The estimate is the norm of the gradient mapping. */
  step(next: Vector, y: Vector): Step | Halt {
    const { penalty } = this.problem;
    const { tangent } = this;
    this.search ??= new Backtracking(tangent.initialStep());
    const halt = this.search.search(tangent.value, y.dot(y), (t) => {
      penalty.prox(next, next.combine(1, y, -t, tangent.gradient), t);
      return tangent.try(next);
    });
    if (halt) return halt;
    const { value, lengthSquared } = tangent.trial;
    const estimate = Math.sqrt(lengthSquared) / this.search.step;
    return { point: next, objective: value + penalty.value(next), estimate };
  }
}
