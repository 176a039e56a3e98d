import { integerFrom, orNull, readFields } from "../../core/checks";
import type { Composite } from "../../core/oracles";
import { dotDifferences, type Session, type Vector } from "../../core/runtime";
import { initialStep } from "../shared/backtracking";
import { keepInSet } from "../shared/momentum";

/** A step s, the change y in the gradient over it, and ⟨s, y⟩. */
interface Pair {
  readonly s: Vector;
  readonly y: Vector;
  sy: number;
}

/** The limited-memory BFGS estimate of an inverse Hessian: `scale` × I, corrected by the last few steps. */
export class InverseHessian {
  private readonly unused: Pair[];
  /** Newest first. */
  private readonly pairs: Pair[] = [];

  constructor(
    session: Session,
    n: number,
    memory: number,
    public scale: number,
  ) {
    this.unused = Array.from({ length: memory }, () => ({
      s: session.vector(n),
      y: session.vector(n),
      sy: 0,
    }));
  }

  /** d = Hd, by the two-loop recursion. */
  apply(d: Vector): Vector {
    const { pairs } = this;
    const shares = pairs.map(({ s, y, sy }) => {
      const share = s.dot(d) / sy;
      d.add(-share, y);
      return share;
    });
    d.scale(this.scale);
    for (let k = pairs.length - 1; k >= 0; k--)
      d.add(shares[k] - pairs[k].y.dot(d) / pairs[k].sy, pairs[k].s);
    return d;
  }

  /** Learns from the step from x to `next`, unless it shows no positive curvature. Returns whether it did. */
  update(next: Vector, x: Vector, nextGradient: Vector, gradient: Vector): boolean {
    const sy = dotDifferences(nextGradient, gradient, next, x);
    if (!(sy > 0)) return false;
    const pair = (this.unused.pop() ?? this.pairs.pop()) as Pair;
    pair.s.difference(next, x);
    pair.sy = sy;
    this.scale = sy / pair.y.difference(nextGradient, gradient).dot(pair.y);
    this.pairs.unshift(pair);
    return true;
  }

  /** Returns whether there was anything to forget. */
  forget(): boolean {
    const forgotten = this.pairs.splice(0);
    this.unused.push(...forgotten);
    return forgotten.length > 0;
  }
}

export function readMemory(owner: string, options?: { memory?: number }): number {
  return readFields(owner, options, { memory: orNull(integerFrom(1, 1000)) }).memory ?? 10;
}

/**
 * A first step, from the curvature along the gradient. One that errs on the long side can land on a plateau or in another valley, which
 * a search would accept for being lower.
 */
export function firstStep(problem: Composite, x: Vector, value: number, gradient: Vector): number {
  const long = initialStep(x, value, gradient);
  return x.workspace.withScratch(() => {
    const [near, change] = [x.clone(), x.clone()];
    problem.smooth.gradient(
      change,
      keepInSet(problem, near.add(-1e-5 * (x.norm() / gradient.norm() || long), gradient)),
    );
    return Math.min(Math.sqrt(near.distanceSquared(x) / change.distanceSquared(gradient)) || long, long);
  });
}
