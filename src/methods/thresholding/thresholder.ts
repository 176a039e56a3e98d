import type { Composite, CountPenalty } from "../../core/oracles";
import type { Halt, Session, Task, Vector } from "../../core/runtime";
import { Backtracking } from "../shared/backtracking";
import { computeLipschitz } from "../shared/smoothness";
import { Tangent } from "../shared/tangent";

/** A move to `next`, made with the Lipschitz constant that is passed to it. */
type Proposal = (lipschitz: number) => void;

/**
 * What the hard-thresholding methods share: the gradient at a base point, and the Lipschitz constant of f.
 * That is given, or computed for a loss with bounded curvature, or else raised whenever a step disproves it.
 */
export class Thresholder {
  readonly count: CountPenalty;
  readonly gradient: Vector;
  private readonly tangent: Tangent;
  private search!: Backtracking;

  constructor(
    private readonly session: Session,
    readonly problem: Composite,
  ) {
    this.count = problem.penalty.count as CountPenalty;
    this.tangent = new Tangent(session, problem.smooth, problem.start.length);
    this.gradient = this.tangent.gradient;
  }

  *measure(given?: number): Task<this> {
    const { smooth, start } = this.problem;
    const known = given ?? (yield* computeLipschitz(this.session, smooth, start.length));
    if (!known) this.linearize(start);
    this.search = known
      ? new Backtracking(1 / known, "fixed")
      : new Backtracking(this.tangent.initialStep(), "shrinking");
    return this;
  }

  /** Of the gradient of f as it now stands. For a smoothed loss the constant is given for μ = 1. */
  get lipschitz(): number {
    return 1 / (this.search.step * (this.problem.smooth.linearModel?.loss.smoothing?.mu ?? 1));
  }

  linearize(y: Vector): boolean {
    return this.tangent.moveTo(y);
  }

  /** Repeats a proposal until the constant holds between y, which was last linearized, and `next`. */
  advance(next: Vector, y: Vector, propose: Proposal): Halt | undefined {
    const { smooth } = this.problem;
    return this.search.search(this.tangent.value, y.dot(y), () => {
      propose(this.lipschitz);
      const exact = smooth.linearModel?.loss.smoothing?.exactly(() => smooth.value(next));
      return this.tangent.try(next, exact);
    });
  }

  /** The objective after the last move, and the size of the gradient mapping that made it. */
  report(next: Vector): { point: Vector; objective: number; estimate: number } {
    return {
      point: next,
      objective: this.tangent.trial.value + this.problem.penalty.value(next),
      estimate: this.lipschitz * this.tangent.move.normInf(),
    };
  }
}
