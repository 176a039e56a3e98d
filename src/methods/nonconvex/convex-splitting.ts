// Equation numbers are those of Shen and Sun.

import {
  checkBoolean,
  checkNonnegative,
  checkPositive,
  either,
  integerFrom,
  numberThat,
  oneOf,
  orNull,
  outOfRange,
  readFields,
  refuseOptions,
} from "../../core/checks";
import type { Composite, Method } from "../../core/oracles";
import type { Session, Steps } from "../../core/runtime";
import { registered } from "../registry";
import { continuation } from "../shared/continuation";
import { keepInSet, Momentum, overshoots } from "../shared/momentum";
import { PRECONDITIONERS, type Preconditioner } from "./preconditioners";
import { Splitting } from "./splitting";

export interface ConvexSplittingOptions {
  /** `"secondOrder"`, the default, is the paper's pUBCe. `"dca"` and `"pdcae"` are the first-order methods without and with extrapolation. */
  variant?: "secondOrder" | "dca" | "pdcae";
  /** β: a constant below 1, or by default `"fista"` weights. 0 gives the paper's BapDCA. */
  extrapolation?: number | "fista";
  /** With `"fista"` weights: restarts them after so many iterations, in place of whenever they point uphill. */
  restartEvery?: number;
  /**
   * ω, which extrapolates the explicit gradient: a constant, `"beta"`, or a function of the iteration. Default 1, the paper's
   * BapDCAe. A large ω that decays stops sooner, but at worse points.
   */
  gradientExtrapolation?: number | "beta" | ((iteration: number) => number);
  /** 1 or 2, for the forms of the paper's Remark 2, which also put the extrapolated point in the time difference. */
  form?: 1 | 2;
  /** Default: 0.99/((ω + ½)L). The paper's bound of 3/4L is not proved. */
  timeStep?: number;
  /** L, for the explicit part alone. By default it is computed or estimated. */
  lipschitz?: number;
  /** Default `"richardson"`, a proximal gradient step. The others need a `quadratic`, and Jacobi's a diagonally dominant one. */
  preconditioner?: Preconditioner;
  /** Default 4 for the Jacobi kinds, else 1. For `"jacobi"` it must be even: the paper's five can diverge. */
  sweeps?: number;
  /** Follows `scad` or `mcp` down from the λ at which 0 is optimal. Default: unless there is an `x0`. */
  continuation?: boolean;
}

/** A stage of continuation ends once its steps are this small beside x. */
const STAGE_TOLERANCE = 1e-4;

function* steps(session: Session, problem: Composite, options: ConvexSplittingOptions): Steps {
  const { smooth, penalty, start } = problem;
  const { variant = "secondOrder", gradientExtrapolation: omega = 1, form, restartEvery, timeStep } = options;
  const { extrapolation = variant === "dca" ? 0 : "fista" } = options;
  const parts = yield* Splitting.of(session, problem, options);
  const [y, r] = session.vectors(2, start.length);
  let [previous, u, next] = [start.clone(), start.clone(), start.clone()];
  let [lastExplicit, explicitGradient] = session.vectors(2, start.length);
  const { lambda } = parts;
  smooth.gradient(r, u);
  const stages =
    lambda > 0 && (options.continuation ?? !problem.isWarm) ? continuation(r.normInf(), lambda, 0.5) : [];

  for (const stage of [...stages, lambda]) {
    const momentum = new Momentum();
    parts.lambda = stage;
    parts.explicit(lastExplicit, previous.copy(u));
    for (let n = 0, isSettled = false; !isSettled; n++) {
      const beta = extrapolation === "fista" ? momentum.next() : extrapolation;
      keepInSet(problem, y.extrapolate(u, beta, previous));
      if (!parts.explicit(explicitGradient, u)) return { status: "diverged" };
      let c = parts.convexifier;
      if (variant === "secondOrder") {
        const weight =
          omega === "beta"
            ? beta
            : typeof omega === "number"
              ? omega
              : checkNonnegative("the result of gradientExtrapolation", omega(n));
        const rate = timeStep
          ? 1 / timeStep
          : (((typeof omega === "number" ? omega : 1) + 0.5) * parts.lipschitz) / 0.99;
        c = 1.5 * rate;
        if (form === 1) parts.explicit(r, y);
        lastExplicit.difference(explicitGradient, lastExplicit);
        r.combine(-1, form === 1 ? r : explicitGradient, -weight, lastExplicit);
        r.add(1.5 * rate, u).add(rate / 2, next.difference(form ? y : u, previous));
      } else {
        r.combine(c, u, -1, explicitGradient);
      }
      yield* parts.solve(next.copy(y), r, c);

      const move = next.distance(u);
      yield {
        point: next,
        objective: smooth.value(next) + penalty.value(next),
        estimate: move + next.distance(y),
        isProvisional: stage > lambda,
      };
      if (restartEvery ? (n + 1) % restartEvery === 0 : overshoots(u, y, next)) momentum.restart();
      isSettled = stage > lambda && move <= STAGE_TOLERANCE * next.norm();
      [previous, u, next] = [u, next, previous];
      [lastExplicit, explicitGradient] = [explicitGradient, lastExplicit];
    }
  }
  return { status: "stalled" };
}

/**
 * Follows the gradient flow with a convex part implicit and the rest explicit, each to second order: Shen and Sun,
 * "A Preconditioned Second-Order Convex Splitting Algorithm with Extrapolation". The implicit part is the function, or the first
 * term of a `sumOf`, with the convex part of the penalty. The explicit part is the other terms, with the concave part of `scad` or
 * `mcp`. A function with no bound on its Hessian is all explicit. The misprints in (3.13) and (4.1) are corrected.
 */
export function convexSplitting(options?: ConvexSplittingOptions): Method {
  const checked = readFields("convexSplitting", options, {
    variant: orNull(oneOf("secondOrder", "dca", "pdcae")),
    extrapolation: either(
      "fista",
      numberThat("at least 0 and below 1", (x) => x >= 0 && x < 1),
    ),
    restartEvery: integerFrom(1),
    lipschitz: checkPositive,
    preconditioner: orNull(oneOf(...PRECONDITIONERS)),
    sweeps: integerFrom(1),
    continuation: checkBoolean,
    gradientExtrapolation: either(
      "beta",
      (name, omega) => typeof omega === "function" || checkNonnegative(name, omega),
    ),
    form: integerFrom(1, 2),
    timeStep: checkPositive,
  });
  const variant = checked.variant ?? "secondOrder";
  const preconditioner = checked.preconditioner ?? "richardson";
  const { sweeps } = checked;
  if (preconditioner === "jacobi" && (sweeps ?? 0) % 2 === 1)
    throw outOfRange(
      `sweeps is ${sweeps}; an odd number of Jacobi sweeps can diverge, so make it even or use "dampedJacobi"`,
    );
  const refusal = `is not for the variant "${variant}"`;
  if (variant !== "secondOrder")
    refuseOptions(checked, ["gradientExtrapolation", "form", "timeStep"], refusal);
  if (variant === "dca") refuseOptions(checked, ["extrapolation"], refusal);
  return {
    ...registered("convexSplitting", options, preconditioner !== "richardson" && "storedHessian"),
    steps: (session, problem) => steps(session, problem, checked),
  };
}
