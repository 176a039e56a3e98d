import { checkPositive, oneOf, orNull, readFields } from "../../core/checks";
import type { Composite, Method } from "../../core/oracles";
import {
  LEAST_SMOOTHING,
  type Limits,
  QUADRATIC_PENALTY_RANGE,
  type Session,
  type Steps,
} from "../../core/runtime";
import { CONFLICT } from "../constrained/infeasibility";
import { AugmentedLagrangian } from "../constrained/lagrangian";
import { registered } from "../registry";
import { initialStep } from "../shared/backtracking";
import { type DescentSettings, ProximalDescent } from "./proximal-descent";

export interface CurvatureFreeOptions {
  /** `"relaxed"`, the default, lets both curvatures fall again. `"analysed"` has the paper's bounds, and is far slower. */
  variant?: "relaxed" | "analysed";
  /** The least proximal weight m₀. Default: a thousandth of the first guess at the upper curvature. */
  lowerCurvature?: number;
  /** The first guess M₀. By default it is taken from the start, in the problem's own units. */
  upperCurvature?: number;
}

/**
 * The wrappers of Section 4: linear constraints become a quadratic penalty, and a maximum is smoothed. Each is tightened
 * once its own error is all that keeps a point from being stationary.
 */
function* wrapped(
  session: Session,
  problem: Composite,
  settings: DescentSettings,
  { tolerance }: Limits,
): Steps {
  const { smooth, penalty, linear, start } = problem;
  const { smoothing } = smooth;
  const [gradient, multipliers] = [session.vector(start.length), session.vector(linear?.operator.rows ?? 0)];
  const value = smooth.gradient(gradient, start);
  const firstSlope = gradient.norm();
  const penalized = linear && new AugmentedLagrangian(session, smooth, linear);
  if (penalized) problem.findings.multipliers = (out, x) => out.copy(penalized.multipliersAt(x));
  const firstWeight = 1 / initialStep(start, value, gradient);
  if (penalized) penalized.c = firstWeight;
  if (smoothing) smoothing.mu = (0.1 * (Math.abs(value) || 1)) / (smoothing.spread as number);
  const descent = new ProximalDescent(session, { ...problem, smooth: penalized ?? smooth }, settings);

  for (let steps = descent.steps(); ; ) {
    const { done, value: step } = steps.next();
    if (done && step.reason) return step;
    const x = done || !step ? descent.z : step.point;
    const own = smoothing?.exactly(() => smooth.value(x)) ?? smooth.value(x);
    const objective = own + penalty.value(x);
    problem.findings.multipliers?.(multipliers, x);
    const slope = Math.max((linear ? 1e-4 : 1) * firstSlope, multipliers.norm());
    const residual = done ? 0 : descent.residual / slope;
    const infeasibility = linear?.infeasibility(x, multipliers, tolerance) ?? 0;
    const bias = smoothing
      ? (own - smooth.value(x) + smoothing.mu * (smoothing.spread as number)) / Math.abs(objective)
      : 0;
    yield {
      point: x,
      objective,
      estimate: residual + infeasibility + bias,
      supersedes: linear !== undefined,
    };

    // Progress is cheapest while the problem is still mild, so each stage is solved well past its own error.
    const worst = Math.max(infeasibility, bias);
    if (!done && (residual > Math.max(worst / 200, tolerance / 2) || worst < tolerance / 3)) continue;
    if (penalized && infeasibility >= bias) penalized.c *= 2;
    else if (smoothing) smoothing.mu /= 2;
    if (worst === 0 || (smoothing && smoothing.mu < LEAST_SMOOTHING * Math.abs(value)))
      return { status: "stalled" };
    if (penalized && penalized.c > QUADRATIC_PENALTY_RANGE * firstWeight) return CONFLICT;
    descent.z.copy(x);
    steps = descent.steps();
  }
}

/**
 * Accelerated proximal descent that knows neither curvature of f, on a domain that may be unbounded: Kong, "Complexity-Optimal
 * and Curvature-Free First-Order Methods for Finding Stationary Points of Composite Optimization Problems". An iteration is an
 * inner step. The relaxation of L is corrected, since as printed it changes nothing, and every test has a margin for rounding.
 *
 * It also takes `linear` constraints, by a quadratic penalty and to a default tolerance of 1e-4, and it smooths `maximumOf`,
 * `worstCaseLoss` and `absoluteLoss`.
 */
export function curvatureFreeDescent(options?: CurvatureFreeOptions): Method {
  const checked = readFields("curvatureFreeDescent", options, {
    variant: orNull(oneOf("relaxed", "analysed")),
    lowerCurvature: checkPositive,
    upperCurvature: checkPositive,
  });
  const settings: DescentSettings = { ...checked, isRelaxed: checked.variant !== "analysed" };
  const method: Method = {
    ...registered("curvatureFreeDescent", options),
    steps: (session, problem, limits) =>
      problem.linear || problem.smooth.smoothing
        ? wrapped(session, problem, settings, limits)
        : new ProximalDescent(session, problem, settings).steps(),
  };
  return {
    ...method,
    specialize: ({ linear }) =>
      linear ? { ...method, defaults: { tolerance: 1e-4, patience: 10_000 } } : method,
  };
}
