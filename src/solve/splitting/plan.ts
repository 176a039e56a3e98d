// `minimize`, for a problem whose penalties and set have no one prox.

import type { CheckedProblem } from "../../core/oracles";
import { converge, INEXACT_PROX_TOLERANCE, type Job, limitsOf, report } from "../../core/runtime";
import { summandsOf } from "../../functions/calculus/penalty-sum";
import { type MinimizeOptions, type MinimizeResult, readCall } from "../minimize/plan";
import { footprintOf } from "../minimize/problem";
import { chooseSplitting } from "./problem";

import { SplitSolver } from "./solver";
import { bindTerms } from "./terms";

function toleranceFor({ smooth: { traits }, penalty }: CheckedProblem): number | undefined {
  const isInexact = summandsOf(penalty).some((term) => term.traits.isInexact);
  // A loss with kinks is not smoothed here, and so needs no allowance.
  return (
    Math.max((!traits.composition && traits.tolerance) || 0, isInexact ? INEXACT_PROX_TOLERANCE : 0) ||
    undefined
  );
}

export function planSplitting(problem: CheckedProblem, options: MinimizeOptions): Job<MinimizeResult> {
  const call = readCall(problem, options);
  const choice = call.chosen ? { usual: call.chosen } : chooseSplitting(problem, call.n);
  const largest = choice.forUnevenUnits ?? choice.usual;
  return {
    options,
    footprint: [2 * call.n, footprintOf(problem), largest.footprint?.(call.n, problem)],
    *run(session) {
      const limits = limitsOf(session, { ...choice.usual.defaults, tolerance: toleranceFor(problem) });
      const solver = new SplitSolver(session, bindTerms(session, problem, call.n, call), choice, limits);
      const outcome = yield* converge(session, solver, limits);
      return {
        x: solver.point.toArray(),
        ...report(session, outcome, solver.method.name),
      };
    },
  };
}
