import { limitsOf } from "../../src/core/runtime/driver";
import { withSession } from "../../src/core/runtime/entry";
import { bindProblem } from "../../src/solve/minimize/problem";
import { expectSteps } from "./checks";

/** The start and the first iterates of a method, with no stopping test. Results hold only the best point. */
export function trace(problem, method, x0, count, { leastSteps = count, ...options } = {}) {
  return withSession(options, 0, (session) => {
    const composite = bindProblem(session, problem, x0.length, { x0: Float64Array.from(x0) });
    const points = [[...composite.start.toArray()]];
    for (const step of method.steps(session, composite, limitsOf(session, method.defaults))) {
      if (step && points.push([...step.point.toArray()]) > count) break;
    }
    expectSteps(points.length - 1, leastSteps);
    return points;
  });
}
