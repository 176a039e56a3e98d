import type { VectorInput } from "../core/arrays";
import { checkKind, optional } from "../core/checks";
import type { Method } from "../core/descriptions";
import { converge, limitsOf, type Solver } from "../core/driver";
import { type Job, type Solving, solving } from "../core/entry";
import { MinimandError } from "../core/errors";
import { readOptions, type SolveOptions } from "../core/options";
import { report } from "../core/report";
import type { Result } from "../core/result";
import { Certifier } from "./certifier";
import { chooseMethod } from "./choose-method";
import { bindProblem, type Problem, readPoint, readProblem } from "./problem";

export interface MinimizeOptions extends SolveOptions {
  /** Such as `fista()`. By default one is chosen for the problem, and the result names it. */
  method?: Method;
  /** The starting point, which is projected onto the set. Default: the set's centre, or 0. */
  x0?: VectorInput;
}

export interface MinimizeResult extends Result {
  x: Float64Array;
}

/** The start, a set's bounds and a penalty's tables. */
const PROBLEM_VECTORS = 15;

function plan(given: Problem, givenOptions?: MinimizeOptions): Job<MinimizeResult> {
  const problem = readProblem(given);
  const { smooth, set } = problem;
  const options = readOptions("minimize", givenOptions, ["method", "x0"]);
  const x0 = optional("x0", options.x0, (name, point) => readPoint(name, point, smooth));
  const n = smooth.dimension ?? x0?.length;
  if (n === undefined)
    throw new MinimandError(
      "invalid-type",
      `the number of variables is unknown: give ${smooth.name} a dimension, or pass x0`,
    );
  const chosen = optional("method", options.method, (name, method) =>
    checkKind(name, method, "method", "fista()"),
  );
  const method = chooseMethod(problem, chosen);
  return {
    options,
    bytes: smooth.bytes(n) + method.bytes(n, set, smooth) + 8 * n * (PROBLEM_VECTORS + Certifier.vectors),
    *run(session) {
      const composite = bindProblem(session, problem, n, x0);
      const certifier = new Certifier(session, composite);
      const limits = limitsOf(session, { tolerance: smooth.tolerance, ...method.defaults });
      const solver: Solver = {
        point: composite.start,
        mustStep: problem.penalty?.isCount,
        steps: () => method.steps(session, composite, limits),
        certify: (x) => certifier.certify(x),
      };
      const outcome = yield* converge(session, solver, limits);
      return { x: composite.start.toArray(), ...report(session, outcome, method.name) };
    },
  };
}

/**
 * Minimizes smooth(x) + penalty(x) over a set. For a nonconvex problem the answer is a stationary point.
 *
 * @example
 * minimize({ smooth: leastSquares(A, b), penalty: l1Norm(0.1) });
 * minimize({ smooth: leastSquares(A, b), set: simplex() }, { method: awayFrankWolfe() });
 */
export const minimize: Solving<[problem: Problem, options?: MinimizeOptions], MinimizeResult> =
  /* @__PURE__ */ solving(plan);
