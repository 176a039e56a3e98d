import type { Composite, CountPenalty } from "../../core/oracles";
import { dotDifferences, type Halt, type Session, type Task, type Vector } from "../../core/runtime";
import { Backtracking, initialStep } from "../shared/backtracking";
import { computeLipschitz } from "../shared/smoothness";

/** A move to `next`, made with the Lipschitz constant that is passed to it. */
type Proposal = (lipschitz: number) => void;

/**
 * What the hard-thresholding methods share: the gradient at a base point, and the Lipschitz constant of f.
 * That is given, or computed for a loss with bounded curvature, or else raised whenever a step disproves it.
 */
export class Thresholder {
  readonly count: CountPenalty;
  readonly gradient: Vector;
  /** f at the base point, and after the last move. */
  value = NaN;
  nextValue = NaN;
  private readonly nextGradient: Vector;
  private readonly move: Vector;
  private search!: Backtracking;

  constructor(
    private readonly session: Session,
    readonly problem: Composite,
  ) {
    this.count = problem.penalty.count as CountPenalty;
    [this.gradient, this.nextGradient, this.move] = session.vectors(3, problem.start.length);
  }

  *measure(given?: number): Task<this> {
    const { smooth, start } = this.problem;
    const known = given ?? (yield* computeLipschitz(this.session, smooth, start.length));
    if (!known) this.linearize(start);
    this.search = known
      ? new Backtracking(1 / known, "fixed")
      : new Backtracking(initialStep(start, this.value, this.gradient), "shrinking");
    return this;
  }

  /** Of the gradient of f as it now stands. For a smoothed loss the constant is given for μ = 1. */
  get lipschitz(): number {
    return 1 / (this.search.step * (this.problem.smooth.linearModel?.loss.smoothing?.mu ?? 1));
  }

  linearize(y: Vector): boolean {
    this.value = this.problem.smooth.gradient(this.gradient, y);
    return Number.isFinite(this.value) && this.gradient.isFinite();
  }

  /** Repeats a proposal until the constant holds between y, which was last linearized, and `next`. */
  advance(next: Vector, y: Vector, propose: Proposal): Halt | undefined {
    const { smooth } = this.problem;
    const { gradient, move } = this;
    const slopeChange = (): number => {
      smooth.gradient(this.nextGradient, next);
      return dotDifferences(this.nextGradient, gradient, next, y);
    };
    return this.search.search(this.value, y.dot(y), () => {
      propose(this.lipschitz);
      this.nextValue =
        smooth.linearModel?.loss.smoothing?.exactly(() => smooth.value(next)) ?? smooth.value(next);
      move.difference(next, y);
      return { value: this.nextValue, slope: gradient.dot(move), lengthSquared: move.dot(move), slopeChange };
    });
  }

  /** The objective after the last move, and the size of the gradient mapping that made it. */
  report(next: Vector): { point: Vector; objective: number; estimate: number } {
    return {
      point: next,
      objective: this.nextValue + this.problem.penalty.value(next),
      estimate: this.lipschitz * this.move.normInf(),
    };
  }
}
