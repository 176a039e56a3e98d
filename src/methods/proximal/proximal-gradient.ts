import { checkPositive, readFields } from "../../core/checks";
import type { Method } from "../../core/oracles";
import { registered } from "../registry";
import { ForwardBackward, type StepOptions } from "./forward-backward";

/**
 * The proximal gradient method, x ← prox(x − t ∇f(x)), with a backtracking search for t. The objective
 * never rises. See Beck, "First-Order Methods in Optimization", chapter 10.
 */
export function proximalGradient(options?: StepOptions): Method {
  const { lipschitz } = readFields("proximalGradient", options, { lipschitz: checkPositive });
  return {
    ...registered("proximalGradient", options),
    *steps(session, problem) {
      const search = new ForwardBackward(session, problem, lipschitz);
      let [x, next] = [problem.start.clone(), problem.start.clone()];
      while (search.linearize(x)) {
        const step = search.step(next, x);
        if ("status" in step) return step;
        yield step;
        [x, next] = [next, x];
      }
      return { status: "diverged" };
    },
  };
}
