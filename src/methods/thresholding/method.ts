// What the hard-thresholding methods have in common as methods: their options, and continuation.

import { brief, type Checks, checkBoolean, checkPositive } from "../../core/checks";
import type { Method } from "../../core/oracles";
import type { Limits, Session, Step, Steps, Vector } from "../../core/runtime";
import { type MethodName, registered } from "../registry";
import { continuation } from "../shared/continuation";
import { extrapolatedSteps, fastSchedule } from "./extrapolated";
import { Thresholder } from "./thresholder";

export interface ThresholdingOptions {
  /** A Lipschitz constant of the gradient. By default it is computed, or else searched for. */
  lipschitz?: number;
  /**
   * Starts with the penalty that holds every entry at zero, and halves it down to the target, with a rough
   * `fastIht` solve at each stage. A small penalty from a cold start keeps far too many entries. Default: true
   * unless `x0` is given.
   */
  continuation?: boolean;
}

export const DEFAULT_MARGIN = 1.01;
const STAGE_ITERATIONS = 200;

export const THRESHOLDING_CHECKS: Checks<ThresholdingOptions> = {
  lipschitz: checkPositive,
  continuation: checkBoolean,
};

/** Moves x through the stages of continuation. */
function* warmUp(session: Session, search: Thresholder, x: Vector): Generator<Step, void, undefined> {
  const { count, gradient } = search;
  const smoothing = search.problem.smooth.linearModel?.loss.smoothing;
  const wasRelaxed = smoothing?.isRelaxed;
  if (smoothing && wasRelaxed === false) smoothing.isRelaxed = true;
  search.linearize(x);
  const rough = 1e-3 * gradient.normInf();
  const critical = count.criticalMultiplier(gradient, 1 / search.lipschitz);
  // The last stage is below the target: a step of 1/L understates what an entry gains, most of all under smoothing.
  for (const multiplier of continuation(critical, smoothing ? 1 / 8 : 1, 0.5)) {
    count.multiplier = multiplier;
    const mark = session.workspace.usedBytes;
    let iterations = 0;
    for (const step of extrapolatedSteps(session, search, x, fastSchedule(DEFAULT_MARGIN, 4, true))) {
      if (!step) continue;
      x.copy(step.point);
      yield { ...step, isProvisional: true };
      if (!((step.estimate ?? 0) > rough) || ++iterations === STAGE_ITERATIONS) break;
    }
    session.workspace.rewind(mark);
  }
  count.multiplier = 1;
  if (smoothing && wasRelaxed === false) smoothing.isRelaxed = false;
}

function warnIfStuck(session: Session, search: Thresholder, origin: Vector): void {
  search.linearize(origin);
  const critical = search.count.criticalMultiplier(search.gradient, 1 / search.lipschitz);
  if (critical === 0 || critical > 1 || search.problem.isRough) return;
  session.warn(
    `At this lambda a thresholding step frees no entry from 0, which is a local minimizer but may be a poor one. It would at ${brief(critical)} times lambda; l0Regression searches the supports more widely.`,
  );
}

export function thresholdingMethod(
  name: MethodName,
  options: ThresholdingOptions,
  steps: (session: Session, search: Thresholder, start: Vector, limits: Limits) => Steps,
): Method {
  return {
    ...registered(name, options),
    *steps(session, problem, limits) {
      const start = problem.start.clone();
      const search = yield* new Thresholder(session, problem).measure(options.lipschitz);
      if (options.continuation ?? !problem.isWarm) yield* warmUp(session, search, start);
      if (start.normInf() === 0) warnIfStuck(session, search, start);
      return yield* steps(session, search, start, limits);
    },
  };
}
