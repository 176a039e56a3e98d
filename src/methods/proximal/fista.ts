import { checkBoolean, checkPositive, readFields } from "../../core/checks";
import type { Composite, Method } from "../../core/oracles";
import type { Session, Steps } from "../../core/runtime";
import { registered } from "../registry";
import { keepInSet, Momentum, overshoots } from "../shared/momentum";
import { ForwardBackward, type StepOptions } from "./forward-backward";

export interface FistaOptions extends StepOptions {
  /** Drops the momentum whenever it points uphill. Default true. */
  restart?: boolean;
}

export function* fistaSteps(
  session: Session,
  problem: Composite,
  { lipschitz, restart = true }: FistaOptions = {},
): Steps {
  const { start } = problem;
  const search = new ForwardBackward(session, problem, lipschitz);
  const momentum = new Momentum();
  const y = start.clone();
  let [x, next] = [start.clone(), start.clone()];
  while (true) {
    if (!search.linearize(y)) {
      // Momentum carried y out of the domain of f.
      momentum.restart();
      if (!search.linearize(y.copy(x))) return { status: "diverged" };
    }
    const step = search.step(next, y);
    if ("status" in step) return step;
    yield step;
    if (restart && overshoots(x, y, next)) momentum.restart();
    y.extrapolate(next, momentum.next(), x);
    keepInSet(problem, y);
    [x, next] = [next, x];
  }
}

/**
 * The accelerated proximal gradient method of Beck and Teboulle, "A Fast Iterative Shrinkage-Thresholding
 * Algorithm for Linear Inverse Problems", with backtracking and gradient restarts. For a function of your
 * own, the extrapolated point is projected, so that the function is evaluated only in the set.
 */
export function fista(options?: FistaOptions): Method {
  const checked = readFields("fista", options, { lipschitz: checkPositive, restart: checkBoolean });
  return {
    ...registered("fista", options),
    steps: (session, problem) => fistaSteps(session, problem, checked),
  };
}
