import { checkPositive, incompatible, oneOf, orNull, readFields } from "../../core/checks";
import type { Composite, Method } from "../../core/oracles";
import type { Limits, Session, Steps } from "../../core/runtime";
import { registered } from "../registry";
import { GradientSlidingIteration, type GradientSlidingSettings } from "./iteration";
import { constantWeights, fallingWeights } from "./schedules";

export interface GradientSlidingOptions {
  /** L, for the costly term. By default it is computed or estimated. */
  lipschitz?: number;
  /** M, for the cheap term of a sum. By default it is computed or estimated. */
  innerLipschitz?: number;
  /** `"constant"`, the default, is the paper's Corollary 2.2, and `"falling"` its Corollary 2.1. */
  schedule?: "constant" | "falling";
  /** `"entropy"` takes multiplicative steps on a `simplex()`. It needs both constants, measured in the l1 norm. */
  distance?: "euclidean" | "entropy";
  /** The costly term's modulus μ. It turns on the stages of Algorithm 2, or with `accuracy` those of Algorithm 3. */
  strongConvexity?: number;
  /** With a penalty: the error ε in the objective that fixes its smoothing. By default the smoothing follows `tolerance`. */
  accuracy?: number;
  /** For Algorithm 3: a bound on the start's error. Default: its objective, which is one if that cannot be negative. */
  initialGap?: number;
}

const ACCURACY_REACHED = {
  status: "stalled",
  reason: "It has reached the accuracy that it was given. Lower accuracy, or loosen tolerance.",
} as const;

function* steps(
  session: Session,
  problem: Composite,
  options: GradientSlidingOptions,
  settings: GradientSlidingSettings,
  { tolerance }: Limits,
): Steps {
  const { strongConvexity: mu, accuracy } = options;
  const iteration = yield* GradientSlidingIteration.of(session, problem, settings);
  const { spread } = iteration;
  let objective = iteration.objective();
  const gap = options.initialGap ?? Math.abs(objective);
  const stages =
    accuracy && mu && spread ? Math.ceil(Math.log2(Math.max((15 * gap) / accuracy, 2))) : Infinity;

  for (let stage = 1, share = tolerance; stage <= stages; stage++) {
    const level = Math.abs(objective);
    iteration.restart(
      stages < Infinity
        ? (4 * gap * 2 ** (-(stages + stage) / 2)) / spread
        : (accuracy ?? (Math.max(share, 1e-12) * level || 1)) / (2 * spread),
    );
    const length = mu ? Math.ceil(3 * Math.sqrt((2 * iteration.L) / mu)) : Infinity;
    for (let k = 1; k <= length; k++) {
      const estimate = yield* iteration.step(k);
      const last = objective;
      objective = iteration.objective();
      yield { point: iteration.average, objective, estimate };
      if (iteration.hasOutgrownConstants()) break;
      if (accuracy || (mu && !spread) || settings.isEntropic) continue;
      // With nothing given it restarts when it stops gaining, or when the objective has outgrown its smoothing.
      const isSpent = k > 2 && last - objective < (spread ? (0.1 * share * level) / k : 0);
      if (isSpent) share /= 2;
      if (isSpent || (spread && Math.abs(objective) < level / 4)) break;
    }
  }
  return ACCURACY_REACHED;
}

/**
 * For a costly convex function plus a cheap but stiff one, with many steps on the second for each gradient of the first: Lan and
 * Ouyang, "Accelerated Gradient Sliding for Structured Convex Optimization". The two are the first term of a `sumOf` and the
 * rest, or else the function and a penalty, which it smooths. The default tolerance is then 1e-3. The gradient missing from
 * the paper's (2.3) is restored, and the restarts made when no constants are given are ours.
 */
export function acceleratedGradientSliding(options?: GradientSlidingOptions): Method {
  const checked = readFields("acceleratedGradientSliding", options, {
    lipschitz: checkPositive,
    innerLipschitz: checkPositive,
    strongConvexity: checkPositive,
    accuracy: checkPositive,
    initialGap: checkPositive,
    schedule: orNull(oneOf("constant", "falling")),
    distance: orNull(oneOf("euclidean", "entropy")),
  });
  const { lipschitz, innerLipschitz } = checked;
  const isEntropic = checked.distance === "entropy";
  if (isEntropic && (!lipschitz || !innerLipschitz || checked.strongConvexity))
    throw incompatible('the distance "entropy" needs lipschitz and innerLipschitz, and no strongConvexity');
  const schedule = checked.schedule === "falling" ? fallingWeights : constantWeights;
  const settings = { lipschitz, innerLipschitz, isEntropic, schedule };
  const method: Method = {
    ...registered("acceleratedGradientSliding", options, isEntropic && "simplex"),
    steps: (session, problem, limits) => steps(session, problem, checked, settings, limits),
  };
  return {
    ...method,
    specialize: ({ penalty }) => (penalty ? { ...method, defaults: { tolerance: 1e-3 } } : method),
  };
}
