import {
  brief,
  checkFunction,
  checkNonnegative,
  checkPositive,
  incompatible,
  outOfRange,
  readFields,
  receive,
} from "../../core/checks";
import type { Method } from "../../core/oracles";
import type { Limits, Session, Steps, Vector } from "../../core/runtime";
import { THRESHOLDING_CHECKS, type ThresholdingOptions, thresholdingMethod } from "./method";
import { residualScale } from "./scale";
import type { Thresholder } from "./thresholder";

export interface DryFrictionOptions extends ThresholdingOptions {
  /**
   * The dry friction ε, relative as `tolerance` is. Slopes below it move nothing, so the tolerance must be
   * larger. By default either one is set so that the tolerance is twice the friction.
   */
  friction?: number;
  /** The time step h. Default 600/√L, which is the paper's 10 at the scale of its experiments. */
  timeStep?: number;
  /** The Hessian damping β. Default h/1000. */
  damping?: number;
  /** The viscous friction γ. At least c = 1/h + (2β + h)L, and above it if `friction` is 0. Default c, or then 2c. */
  viscosity?: number;
  /** Writes to `out` an error to subtract from the gradient at iteration k = 0, 1, …: Algorithm 2. It must vanish. */
  perturbation?(k: number, out: Float64Array): void;
}

/** The weights of the momentum, the gradient difference and the gradient. */
function coefficients(
  L: number,
  friction: number,
  options: DryFrictionOptions,
): { m: number; b: number; s: number } {
  const { timeStep: h = 600 / Math.sqrt(L), damping: beta = h / 1000 } = options;
  const least = 1 / h + (2 * beta + h) * L;
  const { viscosity: gamma = friction > 0 ? least : 2 * least } = options;
  if (friction > 0 ? gamma < least : gamma <= least)
    throw outOfRange(
      `viscosity is ${gamma}; it must be ${friction > 0 ? "at least" : "above"} 1/h + (2β + h)L = ${brief(least, 6)}`,
    );
  const q = 1 + h * gamma;
  return { m: 1 / q, b: (h * beta) / q, s: (h * h) / q };
}

function* steps(
  session: Session,
  search: Thresholder,
  start: Vector,
  { tolerance }: Limits,
  options: DryFrictionOptions,
): Steps {
  const { friction = tolerance / 2, perturbation } = options;
  if (friction > 0 && tolerance <= friction)
    throw incompatible(
      `tolerance is ${tolerance}, but a friction of ${friction} stops all progress at that level; the tolerance must be larger`,
    );
  const { gradient, count } = search;
  const [lastGradient, error] = session.vectors(2, start.length);
  const buffer = new Float64Array(perturbation ? start.length : 0);
  const epsilon = friction * residualScale(search.problem, error, gradient);
  let [previous, x, next] = [start.clone(), start, start.clone()];

  for (let k = 0; search.linearize(x); k++) {
    if (k === 0) lastGradient.copy(gradient);
    if (perturbation) receive(error, "perturbation", buffer, (out) => perturbation(k, out));
    const halt = search.advance(next, x, (L) => {
      const { m, b, s } = coefficients(L, friction, options);
      next
        .extrapolate(x, m, previous)
        .add(-b - s, gradient)
        .add(b, lastGradient);
      if (perturbation) next.add(s, error);
      count.threshold(next, next, x, s, epsilon);
    });
    if (halt) return halt;
    yield search.report(next);
    lastGradient.copy(gradient);
    [previous, x, next] = [x, next, previous];
  }
  return { status: "diverged" };
}

/**
 * Hard thresholding with inertia, Hessian-driven damping and dry friction, which gives the path finite length:
 * Algorithms 1 and 2 of Wu, Wei and Bian, "Extrapolated Hard Thresholding Algorithms with Finite Length for
 * Composite ℓ0 Penalized Problems". It works in x, not in the paper's velocity, which would leave rounding
 * residue where there should be zeros. At equal step sizes it is no faster than `iht`.
 */
export function dryFrictionIht(options?: DryFrictionOptions): Method {
  const checked = readFields("dryFrictionIht", options, {
    ...THRESHOLDING_CHECKS,
    friction: checkNonnegative,
    timeStep: checkPositive,
    damping: checkNonnegative,
    viscosity: checkPositive,
    perturbation: checkFunction,
  });
  const { friction } = checked;
  const method = thresholdingMethod("dryFrictionIht", checked, (...run) => steps(...run, checked));
  return friction ? { ...method, defaults: { tolerance: 2 * friction } } : method;
}
