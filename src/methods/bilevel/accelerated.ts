import type { Session } from "../../core/runtime";
import { Backtracking } from "../shared/backtracking";
import { keepInSet, Momentum, overshoots } from "../shared/momentum";
import { Tangent } from "../shared/tangent";
import type { LevelSteps } from "./expansion";
import type { Relaxation } from "./relaxation";

/**
 * FISTA on Φ, with the level raised at every step. The tangent of f and the subgradient of g that the prox reveals make a plane below
 * f + g. No point can meet the target at a level where that plane cannot.
 */
export function* accelerate(
  session: Session,
  relaxation: Relaxation,
  tolerance: number,
  lipschitz?: number,
): LevelSteps {
  const { start, problem, ownGradient } = relaxation;
  const { levels, inner } = problem;
  const tangent = new Tangent(session, relaxation, start.length);
  const [v, slope, forward] = [start.clone(), ownGradient.clone(), start.clone()];
  let [y, next] = [start.clone(), start.clone()];
  const momentum = new Momentum();
  let search = lipschitz
    ? new Backtracking(1 / lipschitz, relaxation.coupling ? "adaptive" : "fixed")
    : undefined;
  // A little above the target, so that rounding in a nearly level plane cannot lift the level too far.
  const target = problem.target + tolerance / 8;
  while (true) {
    const { coupling } = relaxation;
    keepInSet(inner, relaxation.xOf(v));
    if (!tangent.moveTo(v)) {
      momentum.restart();
      if (!tangent.moveTo(v.copy(y))) return { status: "diverged" };
    }
    const own = relaxation.own;
    slope.copy(ownGradient);
    search ??= new Backtracking(tangent.initialStep());
    const halt = search.search(tangent.value, v.dot(v), (t) =>
      tangent.try(relaxation.prox(next.copy(forward.combine(1, v, -t, tangent.gradient)), t)),
    );
    if (halt) return halt;

    const x = relaxation.xOf(next);
    const g = relaxation.penaltyAt(next);
    const height = own + slope.dot(x) - slope.dot(relaxation.xOf(v)) + g;
    if (coupling) slope.add(1 / search.step, relaxation.xOf(forward).add(-1, x));
    const fall = height + slope.dot(levels.centre) - slope.dot(x) - target;
    if (fall > 0) relaxation.raiseTo(levels.levelToFall(slope, fall));
    const gap = tangent.trial.value + g - problem.target;
    yield { x, gap };
    if (coupling) {
      // Under a loose target the coupling stays stretched. Once the step has settled, z makes room for that.
      const excess = levels.levelOf(x) - relaxation.level;
      const isSettled =
        Math.sqrt(tangent.trial.lengthSquared) / search.step <
        0.02 * coupling * Math.abs(excess) * levels.gamma;
      if (isSettled && (relaxation.offset > 0 || gap < coupling * x.distanceSquared(relaxation.zOf(next))))
        relaxation.offset = Math.max(relaxation.offset + excess, 0);
      if (relaxation.offset > relaxation.level / 2 && relaxation.level > 0)
        [relaxation.coupling, relaxation.offset] = [2 * coupling, relaxation.offset / 2];
    }
    if (overshoots(y, v, next)) momentum.restart();
    v.extrapolate(next, momentum.next(), y);
    [y, next] = [next, y];
  }
}
