import { integerFrom, orNull, readFields } from "../../core/checks";
import type { Composite, Method } from "../../core/oracles";
import { dotDifferences, type Session, type Steps, type Vector } from "../../core/runtime";
import { registered } from "../registry";
import { initialStep } from "../shared/backtracking";
import { searchWolfe } from "./wolfe";

/** A step s, the change y in the gradient over it, and ⟨s, y⟩. */
interface Pair {
  readonly s: Vector;
  readonly y: Vector;
  sy: number;
}

/** d = Hd, for the inverse Hessian H that the pairs, newest first, make from scale × I. */
function twoLoops(d: Vector, pairs: readonly Pair[], scale: number): Vector {
  const shares = pairs.map(({ s, y, sy }) => {
    const share = s.dot(d) / sy;
    d.add(-share, y);
    return share;
  });
  d.scale(scale);
  for (let k = pairs.length - 1; k >= 0; k--) d.add(shares[k] - pairs[k].y.dot(d) / pairs[k].sy, pairs[k].s);
  return d;
}

function* steps(session: Session, { smooth, start }: Composite, memory: number): Steps {
  const n = start.length;
  const unused: Pair[] = Array.from({ length: memory }, () => ({
    s: session.vector(n),
    y: session.vector(n),
    sy: 0,
  }));
  const pairs: Pair[] = [];
  const d = session.vector(n);
  let [x, next, gradient, nextGradient] = [start.clone(), ...session.vectors(3, n)];
  let value = smooth.gradient(gradient, x);
  for (let scale = initialStep(x, value, gradient); ; ) {
    const origin = { step: 0, value, slope: twoLoops(d.affine(-1, gradient), pairs, scale).dot(gradient) };
    const rounding = 1e-13 * (Math.abs(value) + gradient.norm() * x.norm()) + (1e-15 * x.dot(x)) / scale;
    const halt =
      origin.slope < 0
        ? searchWolfe(origin, 1, rounding, (step) => {
            value = smooth.gradient(nextGradient, next.combine(1, x, step, d));
            return { step, value, slope: nextGradient.dot(d) };
          })
        : { status: "stalled" as const };
    if (halt) {
      if (pairs.length === 0) return halt;
      // The fault may be the model's, so steepest descent gets a turn.
      unused.push(...pairs.splice(0));
      value = origin.value;
      continue;
    }
    yield { point: next, objective: value, estimate: nextGradient.norm() };

    const sy = dotDifferences(nextGradient, gradient, next, x);
    if (sy > 0) {
      const pair = (unused.pop() ?? pairs.pop()) as Pair;
      pair.s.difference(next, x);
      pair.sy = sy;
      scale = sy / pair.y.difference(nextGradient, gradient).dot(pair.y);
      pairs.unshift(pair);
    } else {
      scale *= Math.max(Math.sqrt(next.distanceSquared(x)) / d.norm(), 1);
    }
    [x, next, gradient, nextGradient] = [next, x, nextGradient, gradient];
  }
}

/**
 * A quasi-Newton method for a smooth function with no penalty or set, which remembers the last `memory` steps (default 10): Liu
 * and Nocedal, "On the Limited Memory BFGS Method for Large Scale Optimization". It backs off from outside the function's domain.
 */
export function lbfgs(options?: { memory?: number }): Method {
  const memory = readFields("lbfgs", options, { memory: orNull(integerFrom(1, 1000)) }).memory ?? 10;
  return {
    ...registered("lbfgs"),
    defaults: { patience: 200 },
    footprint: (n) => ({ floats: 2 * memory * n }),
    steps: (session, problem) => steps(session, problem, memory),
  };
}
