// The inner problem of a bilevel one: its minimum, and its size.

import type { CheckedProblem, Composite, Method } from "../../core/oracles";
import {
  INNER_MINIMUM_TOLERANCE,
  limitsOf,
  type Outcome,
  type Session,
  type Task,
  VANISHING_STEP,
  type Vector,
} from "../../core/runtime";
import { overlay } from "../../functions/calculus/scaled-oracles";
import { MetricSolver } from "../metric/metric-solver";
import { findUnits, isEven } from "../metric/units";
import { chooseMethod, quasiNewtonFor } from "../minimize/choose-method";
import { runSolver } from "../minimize/composite-solver";

export function innerMethod(parts: CheckedProblem, n: number): Method {
  return quasiNewtonFor(parts, n) ?? chooseMethod(parts);
}

/** Minimizes it as `minimize` does, but no further than a target. It leaves the point in `start`, and in `units` those there, or 1 if they are even. */
export function* solveInner(
  session: Session,
  parts: CheckedProblem,
  inner: Composite,
  units: Vector,
  target = -Infinity,
): Task<Outcome> {
  const method = innerMethod(parts, inner.start.length);
  const limits = {
    ...limitsOf(session, method.defaults),
    tolerance: parts.smooth.traits.tolerance ?? INNER_MINIMUM_TOLERANCE,
  };
  const mark = session.workspace.usedBytes;
  // A bilevel problem is convex by its contract, so there is no saddle to look for.
  const convex = { ...inner, smooth: overlay(inner.smooth, { isConvex: true }) };
  const solver = new MetricSolver(session, convex, method, limits);
  const outcome = yield* runSolver(
    session,
    {
      point: solver.point,
      prepare: () => solver.prepare(),
      steps: () => solver.steps(),
      certify(x) {
        const assessment = solver.certify(x);
        return assessment.objective <= target ? { ...assessment, error: 0 } : assessment;
      },
      confirm: (x, assessment) =>
        assessment.objective <= target ? assessment : solver.confirm(x, assessment),
    },
    limits,
  );
  if (isEven(findUnits(session, units.copy(solver.units), inner, inner.start))) units.fill(1);
  session.workspace.rewind(mark);
  return outcome;
}

/**
 * The distance from the inner solution to the outer one, and f's curvature that way, both in the variables x/units. Its slope counts as the
 * curvature that would undo it over that distance.
 */
export function measureInner(
  { smooth, penalty, start }: Composite,
  centre: Vector,
  units?: Vector,
): { curvature: number; distance: number } {
  return start.workspace.withScratch(() => {
    const [near, slope, nearSlope, move] = [start.clone(), start.clone(), start.clone(), start.clone()];
    const distanceTo = (x: Vector): number => {
      move.difference(x, start);
      return (units ? move.quotient(move, units) : move).norm();
    };
    const distance = distanceTo(centre);
    penalty.prox(near, near.extrapolate(start, -1e-3, centre), VANISHING_STEP);
    for (const [out, x] of [
      [slope, start],
      [nearSlope, near],
    ]) {
      smooth.gradient(out, x);
      if (units) out.product(out, units);
    }
    const secant = slope.distance(nearSlope) / distanceTo(near);
    const curvature = Math.max(
      secant < Infinity ? secant : 0,
      slope.norm() / distance,
      Math.abs(penalty.value(start) - penalty.value(near)) / (1e-3 * distance ** 2),
    );
    return { curvature: curvature > 0 && curvature < Infinity ? curvature : 1, distance };
  });
}
