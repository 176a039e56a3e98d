// `minimize`, for a problem whose penalties and set have no one prox.

import type { CheckedProblem, Method } from "../../core/oracles";
import {
  type Assessment,
  converge,
  INEXACT_PROX_TOLERANCE,
  type Job,
  type Limits,
  limitsOf,
  relativeError,
  report,
  type Session,
  type Solver,
  SPLITTING_ROUNDING,
  type Steps,
  type Vector,
} from "../../core/runtime";
import { summandsOf } from "../../functions/calculus/penalty-sum";
import { CurvatureTest } from "../metric/curvature-test";
import { findUnits } from "../metric/units";
import { type MinimizeOptions, type MinimizeResult, readCall } from "../minimize/plan";
import { footprintOf } from "../minimize/problem";
import { augmentedLagrangian } from "./augmented-lagrangian";
import { SplitCertifier } from "./certifier";
import { chooseSplitting } from "./problem";
import { bindSplitProblem, type SplitProblem } from "./terms";

class SplitSolver implements Solver {
  readonly point: Vector;
  private readonly certifier: SplitCertifier;
  private readonly origin: Vector;

  constructor(
    private readonly session: Session,
    private readonly problem: SplitProblem,
    private readonly method: Method,
    private readonly limits: Limits,
  ) {
    [this.point, this.origin] = [problem.start.clone(), problem.start];
    this.certifier = new SplitCertifier(session, problem, limits.tolerance);
  }

  certify(x: Vector): Assessment {
    return this.certifier.certify(x);
  }

  /** The first test again, with the curvatures at x, and then a search of the augmented Lagrangian for a flat direction that still falls. */
  confirm(x: Vector): Assessment {
    const { session, problem, origin } = this;
    const { tolerance } = this.limits;
    this.certifier.measureCurvatures(x);
    const assessment = this.certify(x);
    if (tolerance === 0 || relativeError(assessment) > tolerance)
      return assessment;
    return session.workspace.withScratch(() => {
      const units = findUnits(session, x.clone().fill(1), problem, x);
      const level = { ...assessment, objective: assessment.scale };
      const candidate = { x, assessment: level, units, origin, multipliers: new Float64Array(0) };
      const { refusal } = new CurvatureTest(
        session,
        augmentedLagrangian(session, problem),
        candidate,
        tolerance,
      ).run();
      return refusal ? { ...refusal, objective: assessment.objective } : assessment;
    });
  }

  /** The method's steps. Iterates that fall toward 0 never come within a share of their own size, so they are rounded to it. */
  *steps(): Steps {
    const { session, problem } = this;
    const { smooth, penalty, terms } = problem;
    const [zero, nearest] = session.zeros(2, this.point.length);
    problem.set?.project?.(nearest, zero);
    const mayVanish = nearest.normInf() === 0 && terms[0].oracle.value(zero) < Infinity;
    const run = this.method.steps(session, problem, this.limits);
    for (let largest = this.origin.normInf(); ; ) {
      const { done, value: step } = run.next();
      if (done) return step;
      const size = step?.point.normInf() ?? 0;
      largest = Math.max(largest, size);
      const atZero =
        mayVanish && size > 0 && size < SPLITTING_ROUNDING * largest
          ? smooth.value(zero) + penalty.value(zero)
          : NaN;
      yield step && atZero <= step.objective ? { ...step, point: zero, objective: atZero } : step;
    }
  }
}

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
  const method = call.chosen ?? chooseSplitting(problem, call.n);
  return {
    options,
    footprint: [2 * call.n, footprintOf(problem), method.footprint?.(call.n, problem)],
    *run(session) {
      const limits = limitsOf(session, { ...method.defaults, tolerance: toleranceFor(problem) });
      const split = bindSplitProblem(session, problem, call.n, call, method.takesUnits);
      const solver = new SplitSolver(session, split, method, limits);
      const outcome = yield* converge(session, solver, limits);
      return {
        x: solver.point.product(solver.point, split.units).toArray(),
        ...report(session, outcome, method.name),
      };
    },
  };
}
