// The runs that make up one fit: from the start, from other starts if that fails, and again as a robust loss's threshold settles.

import {
  converge,
  type Limits,
  type Outcome,
  RESTART_GAIN,
  type Session,
  type Task,
} from "../../core/runtime";
import type { CurveSolver } from "./solver";

/** Each further start is the best of so many draws for each parameter, and its run has at most so many iterations. */
const [DRAWS_PER_PARAMETER, TRIAL_ITERATIONS] = [15, 100];
/** At a start, doubling any parameter should move the curve by this share of the residuals. */
const LEAST_EFFECT = 1e-3;

export interface Run {
  readonly outcome: Outcome;
  readonly parameters: Float64Array;
}

export function* runFrom(
  session: Session,
  solver: CurveSolver,
  start: Float64Array,
  limits: Limits,
): Task<Run> {
  const { workspace } = session;
  const mark = workspace.usedBytes;
  const outcome = yield* converge(session, solver.startAt(start), limits);
  workspace.rewind(mark);
  return { outcome, parameters: solver.point.toArray() };
}

/** The draw with the least objective among those at which every parameter has an effect, if there is one. */
function* screen(
  session: Session,
  { model, point, movable }: CurveSolver,
  draw: () => Float64Array,
): Task<Float64Array | undefined> {
  let [best, least]: [Float64Array | undefined, number] = [undefined, Infinity];
  for (let k = 0; k < DRAWS_PER_PARAMETER * Math.min(movable.length, 10) && !session.interruption(); k++) {
    point.load(draw());
    if (model.bounds) point.clip(point, model.bounds.lower, model.bounds.upper);
    const norm = session.workspace.withScratch(() =>
      model.residuals.evaluate(session.vector(model.r.length), point).norm(),
    );
    if (
      norm < least &&
      model.moveTo(point) &&
      movable.every(
        (j) => Math.abs(point.get(j)) * model.norms[j] >= LEAST_EFFECT * norm || point.get(j) === 0,
      )
    )
      [best, least] = [point.toArray(), norm];
    yield;
  }
  return best;
}

/**
 * Tries other starts after the run `first`, and returns the best run of all. One that converges never replaces a lower one
 * that does not, since that would hide a better fit. `draw` is told the share of the search that has passed.
 */
export function* searchStarts(
  session: Session,
  solver: CurveSolver,
  first: Run,
  draw: (progress: number) => Float64Array,
  count: number,
  limits: Limits,
): Task<Run> {
  const brief = { ...limits, maxIterations: Math.min(limits.maxIterations, TRIAL_ITERATIONS) };
  let best = first;
  for (let k = 0; k < count && !session.interruption(); k++) {
    const start = yield* screen(session, solver, () => draw(k / count));
    if (!start) continue;
    const run = yield* runFrom(session, solver, start, brief);
    const { objective, status, certificate } = run.outcome;
    const margin = RESTART_GAIN * objective + (certificate.scale * limits.tolerance) ** 2;
    const isPromoted = status === "converged" && best.outcome.status !== "converged";
    if (objective < best.outcome.objective + (isPromoted ? margin : -margin)) best = run;
  }
  // The other runs may have shown a higher rank than the best has, or it may have been cut short.
  const isDone = best === first && first.outcome.status === "maxIterations";
  return yield* runFrom(session, solver, best.parameters, isDone ? { ...limits, maxIterations: 0 } : limits);
}
