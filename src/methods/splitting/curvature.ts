import type { Composite } from "../../core/oracles";
import { PROBE_LENGTH, type Session } from "../../core/runtime";
import { initialStep } from "../shared/backtracking";
import { keepInSet } from "../shared/momentum";

const POWER_STEPS = 6;

/** About the largest curvature of f at the start, by the power method on differences of its gradient. It errs low. */
export function secantCurvature(session: Session, problem: Composite): number {
  const { smooth, start } = problem;
  return session.workspace.withScratch(() => {
    const [gradient, near, change] = session.vectors(3, start.length);
    const value = smooth.gradient(gradient, start);
    const length =
      PROBE_LENGTH * (start.norm() || initialStep(start, value, gradient) * gradient.norm() || 1);
    let largest = 0;
    session.randomize(change);
    for (let k = 0; k < POWER_STEPS && change.normalize() > 0; k++) {
      keepInSet(problem, near.combine(1, start, length, change));
      smooth.gradient(change, near);
      const secant = change.add(-1, gradient).norm() / near.distance(start);
      if (secant < Infinity) largest = Math.max(largest, secant);
    }
    return largest;
  });
}
