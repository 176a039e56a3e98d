import {
  checkAtMostOne,
  checkBoolean,
  checkList,
  checkNonnegative,
  checkPositive,
  either,
  incompatible,
  integerFrom,
  oneOf,
  optional,
  perVariable,
  readFields,
  readVector,
  refuseOptions,
  type VectorInput,
} from "../../core/checks";
import type { Method } from "../../core/oracles";
import { minOf } from "../../core/plain-arrays";
import type { Halt, Limits, Steps } from "../../core/runtime";
import { registered } from "../registry";
import { atomsFootprint } from "./iteration/atoms";
import { VARIANT_NAMES, type Variant } from "./iteration/variants";
import { ConditionalSlidingIteration } from "./sliding-iteration";
import { anytime, fixedHorizon, phaseLength } from "./sliding-schedules";

export interface SlidingOptions {
  /**
   * The inner tolerance is accuracy × LD²/k², as in the paper's experiments. It trades vertex searches for gradients.
   * Default 0.1; `"theory"` takes the far looser schedules of Corollaries 3, 8 and 12.
   */
  accuracy?: number | "theory";
  /** Runs exactly so many steps, on the schedule of Corollary 4 or 9. */
  horizon?: number;
  /** With `horizon`: a bound on the start's distance from a minimizer. Default: the diameter. */
  distance?: number;
  /** The objective's modulus μ. It turns on the restarts of Algorithms 2 and 4, which converge linearly. */
  strongConvexity?: number;
  /** With `strongConvexity`: a bound on the start's error. Default: its Frank-Wolfe gap. */
  initialGap?: number;
  /** Samples the gradient in growing batches: Algorithms 3 and 4, and the stochastic saddle method. Default false. */
  stochastic?: boolean;
  /** With `stochastic`: the root mean square error σ of one sample of the whole gradient. By default it is measured at the start. */
  noise?: number;
  /** By default it is computed or estimated. For a loss with kinks it is the squared norm of its matrix. */
  lipschitz?: number;
  /** By default the set's own, or an estimate. */
  diameter?: number;
  /** Positive weights for the squared norm of the inner problem: the diagonal case of the paper's Bregman form. */
  metric?: VectorInput;
  /** The inner loop. Default `"away"` on a simplex or an l1 ball, and otherwise the paper's `"plain"`. */
  inner?: Variant;
}

const HORIZON_REACHED: Halt = {
  status: "stalled",
  reason: "The steps of its horizon are used up. Raise horizon, or leave it out.",
};

function* steps(iteration: ConditionalSlidingIteration, options: SlidingOptions, limits: Limits): Steps {
  const { accuracy = 0.1, horizon, distance, strongConvexity: mu } = options;
  const firstGap = yield* iteration.prepare();
  if (iteration.smoothing && (mu ?? horizon) !== undefined)
    throw incompatible("strongConvexity and horizon are for a smooth objective, and this one has kinks");
  if (mu === undefined) {
    const schedule = horizon
      ? fixedHorizon(horizon, distance ?? iteration.diameter)
      : anytime(accuracy === "theory" ? iteration.smoothing && 1 : accuracy);
    return (yield* iteration.run(schedule, horizon ?? limits.maxIterations)) ?? HORIZON_REACHED;
  }
  for (let error = (options.initialGap ?? firstGap) / 2; ; error /= 2) {
    const length = phaseLength(iteration.constants(), mu);
    const halt = yield* iteration.run(fixedHorizon(length, Math.sqrt((4 * error) / mu)), length);
    if (halt) return halt;
    iteration.restart();
  }
}

function readMetric(name: string, given: VectorInput): Float64Array {
  const metric = readVector(name, given);
  for (const [i, weight] of metric.entries()) checkPositive(`${name}[${i}]`, weight);
  const least = minOf(metric);
  return metric.map((weight) => weight / least);
}

/**
 * Nesterov's method with each projection done roughly by Frank-Wolfe, so that one gradient serves many vertex
 * searches: Lan and Zhou, "Conditional Gradient Sliding for Convex Optimization". It pays when gradients cost far
 * more than searches and projecting is impractical. Its default tolerance is 1e-4, or 1e-3 if stochastic.
 *
 * On `absoluteLoss` or `worstCaseLoss` it is the paper's saddle-point method, with the misprint in its smoothing
 * schedule corrected. The paper gives no schedule for the stochastic saddle; ours joins its Corollaries 8 and 12.
 */
export function conditionalGradientSliding(options?: SlidingOptions): Method {
  const checked = readFields("conditionalGradientSliding", options, {
    distance: checkPositive,
    strongConvexity: checkPositive,
    initialGap: checkPositive,
    lipschitz: checkPositive,
    diameter: checkPositive,
    accuracy: either("theory", checkPositive),
    horizon: integerFrom(1),
    stochastic: checkBoolean,
    noise: checkNonnegative,
    metric: readMetric,
    inner: oneOf(...VARIANT_NAMES),
  });
  const { stochastic } = checked;
  const metric = optional("metric", checked.metric, readMetric);
  if (!checked.horizon) refuseOptions(checked, ["distance"], "has no meaning without horizon");
  if (!checked.strongConvexity)
    refuseOptions(checked, ["initialGap"], "has no meaning without strongConvexity");
  if (!stochastic) refuseOptions(checked, ["noise"], "has no meaning without stochastic");
  checkAtMostOne(checked, ["horizon", "strongConvexity"], "set the schedule");
  return {
    ...registered("conditionalGradientSliding", options, stochastic && "samples"),
    footprint: atomsFootprint,
    defaults: { tolerance: stochastic ? 1e-3 : 1e-4 },
    steps(session, problem, limits) {
      if (metric) checkList("metric", metric, perVariable(problem.start.length));
      const iteration = new ConditionalSlidingIteration(session, problem, { ...checked, metric });
      return steps(iteration, checked, limits);
    },
  };
}
