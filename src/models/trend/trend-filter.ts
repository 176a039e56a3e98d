import {
  checkedLater,
  checkList,
  checkNonnegative,
  checkPositive,
  integerFrom,
  invalidData,
  MinimandError,
  optional,
  orNull,
  readOptions,
  refuseOptions,
  type SolveOptions,
  type VectorInput,
} from "../../core/checks";
import type { Method, Smooth } from "../../core/oracles";
import { normInf } from "../../core/plain-arrays";
import {
  converge,
  type Job,
  limitsOf,
  type Result,
  report,
  type Session,
  type Solving,
  type Task,
} from "../../core/runtime";
import { solving } from "../../core/runtime/entry";
import { describeLinearModel, linearModelOracle, readTargets } from "../../functions/losses/linear-model";
import { squaredRows } from "../../functions/losses/row-losses";
import { type MatrixInput, readMatrixSource } from "../../linalg/input/matrix-input";
import { Differences } from "../../linalg/operators/differences";
import { TrendBarrier } from "../../methods/interior-point/trend-barrier";
import { readPositions, trendBall } from "../../sets/unbounded";
import { type MinimizeResult, planMinimize } from "../../solve/minimize/plan";
import { boundSmooth, mapJob } from "../compose";
import { Detrended, readSeries } from "./series";

export interface TrendOptions extends SolveOptions {
  /** The weight of ‖Dx‖₁. Give this or `budget`. */
  lambda?: number;
  /** The most that ‖Dx‖₁ may be. */
  budget?: number;
  /** 1 for steps, 2 for lines, 3 for parabolas. Default 2. */
  order?: number;
  /** Where the entries of x lie, in increasing order. Default: 0, 1, 2 and so on. */
  positions?: VectorInput;
  /** With `budget`: a matrix A, to fit y by Ax. */
  design?: MatrixInput;
  /** With `budget`: a variant of `unboundedFrankWolfe`. Default: the corrective one. */
  method?: Method;
}

export interface Trend extends Result {
  /** With the missing values filled in. */
  x: Float64Array;
  /** Where the trend changes: i + 1 for each nonzero entry i of Dx. That is the first index of a new level, or the corner of two lines. */
  knots: Int32Array;
  /** With `lambda`: the least at which there are no knots. */
  lambdaMax?: number;
}

function knotsOf(jumps: Float64Array): Int32Array {
  const largest = normInf(jumps);
  const knots: number[] = [];
  for (let i = 0; i < jumps.length; i++) if (Math.abs(jumps[i]) > 1e-11 * largest) knots.push(i + 1);
  return Int32Array.from(knots);
}

function* byLambda(session: Session, series: Detrended, D: Differences, lambda: number): Task<Trend> {
  const limits = limitsOf(session, { maxIterations: 200, patience: 20 });
  const solver = new TrendBarrier(session, { ...series, D, lambda }, limits.tolerance);
  const outcome = yield* converge(session, solver, limits);
  const { x, u } = solver.parts(solver.point);
  return {
    x: x.add(1, series.trend).toArray(),
    knots: knotsOf(u.toArray()),
    lambdaMax: solver.lambdaMax(),
    ...report(session, outcome, "interiorPoint"),
  };
}

/** The knots come from the atoms' weights, since differencing x would turn its rounding into more. */
function fromAtoms({ activeSet, ...result }: MinimizeResult): Trend {
  const jumps = new Float64Array(activeSet?.atoms.cols ?? 0);
  for (const [k, weight] of activeSet?.weights.entries() ?? [])
    jumps[activeSet?.atoms.indices[k] as number] += weight * (activeSet?.atoms.data[k] as number);
  return { ...result, knots: knotsOf(jumps) };
}

function plan(given: VectorInput | readonly (number | null)[], givenOptions: TrendOptions): Job<Trend> {
  const options = readOptions("trendFilter", givenOptions, {
    lambda: checkNonnegative,
    budget: checkNonnegative,
    order: orNull(integerFrom(1, 3)),
    positions: checkedLater,
    design: checkedLater,
    method: checkedLater,
  });
  const { lambda, budget } = options;
  const order = options.order ?? 2;
  if ((lambda === undefined) === (budget === undefined))
    throw new MinimandError(
      lambda === undefined ? "invalid-type" : "incompatible",
      "trendFilter needs lambda or budget, and not both",
    );
  if (budget === undefined) refuseOptions(options, ["design", "method"], "needs budget in place of lambda");

  const design = optional("design", options.design, readMatrixSource);
  const n = design?.cols ?? checkList("y", given).length;
  if (n <= order)
    throw invalidData(`a trend of order ${order} needs more than ${order} values, and there are ${n}`);
  const positions = optional("positions", options.positions, (_, list) => readPositions(list, n));
  const withinBudget = (smooth: Smooth): Job<MinimizeResult> =>
    planMinimize({ smooth, set: trendBall(order, checkPositive("budget", budget), { positions }) }, options);
  if (design) {
    const smooth = describeLinearModel("leastSquares", design, readTargets("y", given, design), squaredRows);
    return mapJob(withinBudget(smooth), fromAtoms);
  }

  const y = readSeries(given, order);
  return {
    options,
    footprint: budget ? 3 * n : n,
    *run(session) {
      const D = new Differences(session, n, order, positions);
      const series = new Detrended(session, y, D);
      if (lambda !== undefined) return yield* byLambda(session, series, D, lambda);
      // The two ends of the range are a polynomial and y itself, which would take every atom there is.
      const needed = session.workspace.withScratch(() => D.apply(session.vector(D.rows), series.y).norm1());
      if (!budget || needed <= budget) {
        const { lambdaMax: _, ...trend } = yield* byLambda(session, series, D, budget ? 0 : Number.MAX_VALUE);
        return trend;
      }
      const oracle = linearModelOracle(session, series.mask(), squaredRows(series.y));
      const smooth = boundSmooth("leastSquares", n, { rows: n, isQuadratic: true }, oracle);
      const trend = fromAtoms(yield* withinBudget(smooth).run(session));
      return { ...trend, x: series.y.load(trend.x).add(1, series.trend).toArray() };
    },
  };
}

/**
 * Fits a piecewise polynomial whose knots it chooses: minimizes ½‖y − x‖² + λ‖Dx‖₁, or ½‖y − x‖² with ‖Dx‖₁ ≤ budget, where
 * D takes the differences of the given order. Entries of y that are NaN or null are left out of the fit and filled in. See
 * Kim, Koh, Boyd and Gorinevsky, "ℓ1 Trend Filtering".
 *
 * By `lambda` it takes time linear in the length. By `budget` it adds one knot at a time, which suits up to a few hundred.
 */
export const trendFilter: Solving<
  [y: VectorInput | readonly (number | null)[], options: TrendOptions],
  Trend
> = /* @__PURE__ */ solving(plan);
