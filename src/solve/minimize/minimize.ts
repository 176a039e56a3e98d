import {
  checkKind,
  MinimandError,
  optional,
  readOptions,
  type SolveOptions,
  type VectorInput,
} from "../../core/checks";
import type { AtomList, CheckedProblem, Composite, Method } from "../../core/oracles";
import {
  converge,
  INEXACT_PROX_TOLERANCE,
  type Job,
  limitsLeft,
  limitsOf,
  type Residuals,
  type Result,
  report,
  type Session,
  type Solver,
  type Solving,
  unstarted,
  type Vector,
} from "../../core/runtime";
import { solving } from "../../core/runtime/entry";
import { describeStart } from "../../methods/frank-wolfe/classic";
import type { ApproximateSolution } from "../../methods/frank-wolfe/projection-free";
import { Certifier } from "./certifier";
import { chooseMethod } from "./choose-method";
import { bindProblem, footprintOf, type Problem, readPoint, readProblem } from "./problem";
import { canRescale, solveInUnits } from "./rescale";
import { type ActiveSetInput, readActiveSet } from "./warm-start";

export interface MinimizeOptions extends SolveOptions {
  /** Such as `fista()`. By default one is chosen for the problem, and the result names it. */
  method?: Method;
  /** The starting point, which is projected onto the set. Default: the set's centre, or 0. */
  x0?: VectorInput;
  /** The `activeSet` of an earlier Frank-Wolfe result, to start from its atoms. */
  activeSet?: ActiveSetInput;
}

export interface MinimizeResult extends Result {
  x: Float64Array;
  /** From a Frank-Wolfe method: points of the set, one a row, and the weights that combine them into x. */
  activeSet?: AtomList;
  /**
   * One for each row of `linear`, and then one for each of the `constraints`: positive where an upper bound holds x back, and negative
   * where a lower one does.
   */
  multipliers?: Float64Array;
  /** With `linear` or `constraints`. */
  residuals?: Residuals;
  /** From `projectionFreeAccelerated` on an unbounded set. */
  approximateSolution?: ApproximateSolution;
}

/** The multipliers of the constraints as the caller wrote them. */
function givenMultipliers(
  { linear, constraints }: CheckedProblem,
  composite: Composite,
  multipliers: Vector,
): Float64Array {
  const rows = linear?.A.rows ?? 0;
  composite.linear?.unscale(multipliers.slice(0, rows));
  return multipliers.toArray().map((entry, i) => entry * (constraints?.[i - rows]?.sign ?? 1) + 0);
}

/** For options whose names have been checked. Models that are one such problem build on it. */
export function planMinimize(
  problem: CheckedProblem,
  options: MinimizeOptions,
  preferred?: Method,
): Job<MinimizeResult> {
  const { smooth, penalty, set, linear, constraints } = problem;
  const x0 = optional("x0", options.x0, (name, point) => readPoint(name, point, smooth));
  const activeSet = optional("activeSet", options.activeSet, readActiveSet);
  const n =
    smooth.dimension ??
    x0?.length ??
    set?.dimension ??
    penalty?.dimension ??
    linear?.A.cols ??
    constraints?.find((row) => row.smooth?.dimension)?.smooth?.dimension;
  if (n === undefined)
    throw new MinimandError(
      "invalid-type",
      `the number of variables is unknown: give ${smooth.name} a dimension, or pass x0`,
    );
  if (activeSet && x0 && !set?.traits.isSplit)
    throw new MinimandError("incompatible", "x0 and activeSet each give the start; pass only one");
  const chosen = optional("method", options.method, (name, method) =>
    checkKind(name, method, "method", "fista()"),
  );
  const method = chooseMethod(problem, chosen ?? preferred);
  const tolerance =
    Math.max(
      smooth.traits.tolerance ?? 0,
      penalty?.traits.isInexact ? INEXACT_PROX_TOLERANCE : 0,
      method.defaults?.tolerance ?? 0,
    ) || undefined;
  const isRescaled = !chosen && !activeSet && canRescale(problem, n);
  function* solve(session: Session, parts: CheckedProblem, start: Float64Array | undefined, most = Infinity) {
    const composite = bindProblem(session, parts, n as number, { x0: start, activeSet });
    const { start: point, findings } = composite;
    const given = (isRescaled ? limitsLeft : limitsOf)(session, { ...method.defaults, tolerance });
    const limits = { ...given, maxIterations: Math.min(given.maxIterations, most) };
    const halt = method.prepare && (yield* method.prepare(session, composite));
    const certifier = new Certifier(session, composite, limits.tolerance);
    const solver: Solver = {
      point,
      mustStep: penalty?.traits.isCount,
      steps: () => method.steps(session, composite, limits),
      certify: (x) => certifier.certify(x),
    };
    const outcome = halt
      ? unstarted(session, solver, limits, halt)
      : yield* converge(session, solver, limits);
    // A solve that ends at its start never runs its method.
    const details =
      findings.details?.(point) ??
      (method.needs.includes("vertex") || set?.traits.isSplit
        ? describeStart(session, composite)
        : undefined);
    return {
      x: point.toArray(),
      ...details,
      ...((linear ?? constraints) && {
        multipliers: givenMultipliers(problem, composite, certifier.multipliersAt(point)),
        residuals: certifier.residuals,
      }),
      outcome,
    };
  }
  return {
    options,
    footprint: [n, footprintOf(problem), method.footprint?.(n, problem)],
    *run(session) {
      const { outcome, ...answer } = yield* isRescaled
        ? solveInUnits(session, problem, n, x0, (parts, start, most) => solve(session, parts, start, most))
        : solve(session, problem, x0);
      return { ...answer, ...report(session, outcome, method.name) };
    },
  };
}

/**
 * Minimizes smooth(x) + penalty(x) over a set. For a nonconvex problem the answer is a stationary point.
 *
 * @example
 * minimize({ smooth: leastSquares(A, b), penalty: l1Norm(0.1) });
 * minimize({ smooth: leastSquares(A, b), set: simplex() }, { method: awayFrankWolfe() });
 */
export const minimize: Solving<[problem: Problem, options?: MinimizeOptions], MinimizeResult> =
  /* @__PURE__ */ solving((problem, options) =>
    planMinimize(readProblem(problem), readOptions("minimize", options, ["method", "x0", "activeSet"])),
  );
