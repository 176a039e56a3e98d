import { checkBoolean, checkPositive, readFields } from "../../core/checks";
import type { Composite, Method } from "../../core/oracles";
import type { Session, Steps } from "../../core/runtime";
import { registered } from "../registry";
import { Backtracking } from "../shared/backtracking";
import { keepInSet, overshoots } from "../shared/momentum";
import { computeLipschitz } from "../shared/smoothness";
import { Tangent } from "../shared/tangent";

export interface StabilizedNesterovOptions {
  /** The step s, which is stable below 4/L. Default: 3.5/L where L can be computed, and otherwise a search. */
  step?: number;
  /** Searches for s even if L is known, starting from `step`. */
  backtracking?: boolean;
  /** Drops the history whenever it points uphill. Default true; without it the iterates ring for a very long time. */
  restart?: boolean;
}

/** s times the curvature, a little inside the stable range. */
const STRETCH = 3.5;

function* steps(session: Session, problem: Composite, options: StabilizedNesterovOptions): Steps {
  const { smooth, penalty, start } = problem;
  const tangent = new Tangent(session, smooth, start.length);
  const [Y, Z] = [start.clone(), start.clone()];
  let [next, x, previous, oldest] = [0, 1, 2, 3].map(() => start.clone());
  const lipschitz = options.step
    ? STRETCH / options.step
    : yield* computeLipschitz(session, smooth, start.length);
  tangent.moveTo(x);
  const mode = lipschitz && !options.backtracking ? "fixed" : "shrinking";
  const search = new Backtracking(lipschitz ? 1 / lipschitz : tangent.initialStep(), mode);

  const forget = (): number => {
    oldest.copy(previous.copy(x));
    return 2;
  };
  for (let k = 2; ; k++) {
    if (!tangent.moveTo(keepInSet(problem, Z.extrapolate(x, (k - 3) / k, previous)))) {
      k = forget();
      if (!tangent.moveTo(Z.copy(x))) return { status: "diverged" };
    }
    // The weights of Y add up to 1, so it is built from differences, which keeps a resting point exact.
    const [a, c] = [(10 * k * k + 9 * k + 6) / (4 * k * k + 8 * k), (2 * k - 1) / (4 * k + 8)];
    Y.extrapolate(x, a - 1, previous).add(c, next.difference(oldest, previous));
    let t = 0;
    const halt = search.search(tangent.value, Z.dot(Z), (step) => {
      t = (k * STRETCH * step) / (2 * k + 4);
      penalty.prox(next, next.combine(1, Y, -t, tangent.gradient), t);
      const trial = tangent.try(next);
      // No shorter step helps if it is the history that left the domain.
      if (!Number.isFinite(trial.value) && mode !== "fixed") Y.copy(Z);
      return trial;
    });
    if (halt) return halt;
    const objective = tangent.trial.value + penalty.value(next);
    yield { point: next, objective, estimate: next.distance(Y) / t };
    const isUphill = options.restart !== false && overshoots(x, Y, next);
    [next, x, previous, oldest] = [oldest, next, x, previous];
    if (isUphill) k = forget() - 1;
  }
}

/**
 * A three-step discretization of the differential equation behind Nesterov's method, one order more accurate than his, with a
 * prox: Algorithms 1 to 3 of the anonymous paper "A New Accelerated Gradient Method Inspired by Continuous-Time Perspective". It is stable at three
 * times the step of `fista`, but is no faster, and no rate is known.
 *
 * The paper's backtracking test pairs a value at one point with a gradient at another, which no step can pass. Ours asks
 * that s times the curvature seen be within the stable range. The restart is ours too.
 */
export function stabilizedNesterov(options?: StabilizedNesterovOptions): Method {
  const checked = readFields("stabilizedNesterov", options, {
    step: checkPositive,
    backtracking: checkBoolean,
    restart: checkBoolean,
  });
  return {
    ...registered("stabilizedNesterov", options),
    steps: (session, problem) => steps(session, problem, checked),
  };
}
