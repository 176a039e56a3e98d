// Equation numbers are those of Liang, Monteiro and Sim.

import {
  checkBoolean,
  checkNonnegative,
  checkPositive,
  incompatible,
  numberAbove,
  oneOf,
  orNull,
  readFields,
  refuseOptions,
} from "../../core/checks";
import type { Composite, Method } from "../../core/oracles";
import { dotDifferences, POINT_NOISE, type Session, type Steps, VALUE_NOISE } from "../../core/runtime";
import { registered } from "../registry";
import { CONTRADICTED } from "../shared/backtracking";
import { keepInSet } from "../shared/momentum";
import { computeLipschitz } from "../shared/smoothness";
import { afterTrials, backtrack } from "../shared/step-search";
import { Tangent } from "../shared/tangent";

export interface NcFistaOptions {
  /** `"adaptive"`, the default, searches for both curvatures. `"fixed"` takes them as given, and is far slower. */
  variant?: "adaptive" | "fixed";
  /**
   * The upper curvature M. If fixed, it must exceed the gradient's Lipschitz constant, which is computed where it can be.
   * If adaptive it is a first guess, best set low, and by default it is taken from the start in the problem's own units.
   */
  upperCurvature?: number;
  /** The m that makes f + m‖x‖²/2 convex, or a first guess at it. Default: M if fixed, else far less. At 0 it stays 0, which suits a bounded set, and if fixed gives FISTA. */
  lowerCurvature?: number;
  /** If adaptive: starts afresh whenever the objective would rise. Default true. */
  restart?: boolean;
  /** If adaptive: starts each search from a Barzilai-Borwein step, the paper's `"short"` one or the `"long"`. Default: neither. */
  spectral?: "short" | "long";
  /** If adaptive: the least factor θ by which a failed step shrinks. Default 1.25. */
  shrink?: number;
  /** If fixed: the paper's A₀. Default 1000. */
  initialWeight?: number;
}

/** The state of the search, which the tests follow. */
export interface Curvatures {
  lambda: number;
  m: number;
}

const LIMITS = /* @__PURE__ */ afterTrials(400);

export function* ncFistaSteps(
  session: Session,
  problem: Composite,
  options: NcFistaOptions,
  state: Curvatures = { lambda: 0, m: 0 },
): Steps {
  const { smooth, penalty, start } = problem;
  const isFixed = options.variant === "fixed";
  const { restart = !isFixed, spectral, shrink = 1.25, initialWeight = isFixed ? 1000 : 2 } = options;
  const tangent = new Tangent(session, smooth, start.length);
  const [x, anchor, mixed, spare] = [0, 1, 2, 3].map(() => start.clone());
  let [y, next] = [start.clone(), start.clone()];
  tangent.moveTo(y);
  const M =
    options.upperCurvature ??
    (isFixed
      ? ((yield* computeLipschitz(session, smooth, y.length)) ?? NaN) / 0.99
      : 1 / tangent.initialStep());
  if (Number.isNaN(M)) throw incompatible('the variant "fixed" needs upperCurvature for this function');
  const kappa = (Math.sqrt(1 + 4 * initialWeight) + 1) / (Math.sqrt(1 + 4 * initialWeight) - 1);
  Object.assign(state, { lambda: 1 / M, m: options.lowerCurvature ?? (isFixed ? M : 1e-6 * M) });

  for (let A = initialWeight, objective = tangent.value + penalty.value(y); ; ) {
    const isFresh = A === initialWeight;
    const startAfresh = (): void => {
      anchor.copy(x.copy(y));
      [A, state.lambda] = [initialWeight, 1 / M];
    };
    const a = (1 + Math.sqrt(1 + 4 * A)) / 2;
    const share = a / (A + a);
    if (!tangent.moveTo(mixed.extrapolate(y, -share, x))) {
      if (isFresh) return { status: "diverged" };
      startAfresh();
      continue;
    }
    const concavity =
      isFixed || isFresh
        ? 0
        : -tangent.curvature(tangent.try(spare.extrapolate(y, -share, anchor)), state.lambda);

    const firstLambda = state.lambda;
    const lambda = backtrack(firstLambda, LIMITS, (lambda) => {
      const { m } = state;
      const q = 1 / lambda + (kappa * m) / a;
      penalty.prox(next, next.combine(1, mixed, -1 / q, tangent.gradient), 1 / q);
      const trial = tangent.try(next);
      if (isFixed || trial.value === -Infinity) return "accepted";
      const C = tangent.curvature(trial, lambda);
      // (33) and (34).
      const isLong = !(lambda * C <= 0.9 + 1e-9);
      const isTooConcave = m > 0 && 2 * m * (firstLambda - lambda / a) < concavity * lambda;
      if (isTooConcave) state.m = 2 * m;
      if (isLong) return Number.isFinite(C) ? Math.min(lambda / shrink, 0.9 / C) : lambda / 4;
      return isTooConcave ? lambda : "accepted";
    });
    if (typeof lambda !== "number") return lambda;
    state.lambda = lambda;
    const q = 1 / lambda + (kappa * state.m) / a;

    const value = tangent.trial.value + penalty.value(next);
    // With no margin, rounding would restart it for ever once the objective stops changing.
    const rise =
      value - objective - 16 * Number.EPSILON * (Math.abs(objective) + q * mixed.dot(mixed) * Number.EPSILON);
    if (restart && rise > 0 && !isFresh) {
      startAfresh();
      yield;
      continue;
    }
    if (restart && rise > VALUE_NOISE * Math.abs(objective) + POINT_NOISE * q * mixed.dot(mixed))
      return CONTRADICTED;
    objective = value;
    yield { point: next, objective, estimate: q * Math.sqrt(tangent.trial.lengthSquared) };

    keepInSet(problem, x.extrapolate(next, (a - 1) / (1 + kappa * state.m * state.lambda), y));
    if (spectral) {
      smooth.gradient(spare, next);
      const sy = dotDifferences(spare, tangent.gradient, next, mixed);
      const step =
        spectral === "short"
          ? sy / spare.distanceSquared(tangent.gradient)
          : tangent.trial.lengthSquared / sy;
      state.lambda = step > 0 && step < Infinity ? step : 1 / M;
    }
    [y, next, A] = [next, y, A + a];
  }
}

/**
 * FISTA for a smooth f that need not be convex, with a convex penalty and set: Liang, Monteiro and Sim, "A FISTA-type
 * Accelerated Gradient Algorithm for Solving Smooth Nonconvex Composite Optimization Problems". The default is their
 * restarted adaptive method, with margins for rounding, and with first guesses that do not depend on units.
 */
export function ncFista(options?: NcFistaOptions): Method {
  const adaptive = ["restart", "spectral", "shrink"] as const;
  const checked = readFields("ncFista", options, {
    variant: orNull(oneOf("adaptive", "fixed")),
    upperCurvature: checkPositive,
    lowerCurvature: checkNonnegative,
    initialWeight: checkPositive,
    restart: checkBoolean,
    spectral: oneOf("short", "long"),
    shrink: numberAbove(1),
  });
  const variant = checked.variant ?? "adaptive";
  refuseOptions(
    checked,
    variant === "fixed" ? adaptive : ["initialWeight"],
    `is not for the variant "${variant}"`,
  );
  return {
    ...registered("ncFista", options),
    steps: (session, problem) => ncFistaSteps(session, problem, checked),
  };
}
