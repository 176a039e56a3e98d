import {
  checkKind,
  optional,
  readOptions,
  readVector,
  type SolveOptions,
  type VectorInput,
} from "../../core/checks";
import { converge, type Job, limitsOf, type Result, report, type Solving } from "../../core/runtime";
import { solving } from "../../core/runtime/entry";
import { primalDualExtrapolation } from "../../methods/monotone/extrapolation";
import type { MonotoneMethod } from "../../methods/monotone/inclusion";
import { MonotoneSolver } from "./monotone-solver";
import { type MonotoneAnswer, type MonotoneInclusion, type MonotoneProblem, readInclusion } from "./problem";

export interface MonotoneOptions extends SolveOptions {
  /** Default `primalDualExtrapolation()`. */
  method?: MonotoneMethod;
  /** Default: the set's centre, or 0. */
  x0?: VectorInput;
  /** The same for the maximizing side of a `saddlePoint`. */
  y0?: VectorInput;
}

export type MonotoneResult = Result & Omit<MonotoneAnswer, "objective">;

const STALL_ADVICE =
  "The residual has stopped falling. The operator may not be monotone, or there may be no solution. If neither is so, loosen tolerance.";

function planMonotone(problem: MonotoneProblem, options: MonotoneOptions): Job<MonotoneResult> {
  const method = checkKind(
    "method",
    options.method ?? primalDualExtrapolation(),
    "monotone method",
    "primalDualExtrapolation()",
  );
  const starts = { x0: optional("x0", options.x0, readVector), y0: optional("y0", options.y0, readVector) };
  const size = problem.size(starts);
  return {
    options,
    footprint: [size, problem.footprint],
    *run(session) {
      const limits = limitsOf(session, method.defaults);
      const solver = new MonotoneSolver(session, problem.bind(session, starts), method, limits);
      const outcome = yield* converge(session, solver, limits);
      const { objective = outcome.objective, ...answer } = solver.answer();
      const reason = outcome.reason ?? (outcome.status === "stalled" ? STALL_ADVICE : undefined);
      return { ...answer, ...report(session, { ...outcome, objective, reason }, method.name) };
    },
  };
}

/**
 * Finds x with 0 ∈ F(x) + B(x), for a monotone, locally Lipschitz F and a maximal monotone B. The problem is `{ operator, resolvent }`, or
 * comes from `variationalInequality`, `saddlePoint` or `conicProgram`. The certificate is the norm of a member of F(x) + B(x).
 *
 * @example
 * solveMonotone(variationalInequality({ operator: { A, b }, set: box(0) }));
 */
export const solveMonotone: Solving<
  [problem: MonotoneProblem | MonotoneInclusion, options?: MonotoneOptions],
  MonotoneResult
> = /* @__PURE__ */ solving((problem, options) =>
  planMonotone(
    (problem as MonotoneProblem)?.kind === "monotone"
      ? (problem as MonotoneProblem)
      : readInclusion(problem as MonotoneInclusion),
    readOptions("solveMonotone", options, ["method", "x0", "y0"]),
  ),
);
