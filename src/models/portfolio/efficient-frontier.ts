import {
  checkAtMostOne,
  checkInteger,
  optional,
  readVector,
  type SolveOptions,
  type VectorInput,
} from "../../core/checks";
import { maxOf } from "../../core/plain-arrays";
import {
  FitReporter,
  type Job,
  type Outcome,
  type Result,
  report,
  type Solving,
  worseOf,
} from "../../core/runtime";
import { solving } from "../../core/runtime/entry";
import { type Assets, marketFootprint, readAssets } from "./market";
import { PORTFOLIO_METHOD, PortfolioSolver } from "./optimizer";
import type { Portfolio } from "./portfolio";

export interface FrontierProblem extends Assets, SolveOptions {
  /** How many evenly spaced returns to take, from the portfolio of least variance to that of most return. Default 50. */
  points?: number;
  /** The returns to take instead. */
  targetReturns?: VectorInput;
}

/** Its status and certificate are those of its worst portfolio. If it was cut short, it lists only those that it reached. */
export interface Frontier extends Result {
  expectedReturns: Float64Array;
  variances: Float64Array;
  portfolios: Portfolio[];
}

function plan(problem: FrontierProblem, given?: SolveOptions): Job<Frontier> {
  const [options, assets] = readAssets("efficientFrontier", problem, given, ["points", "targetReturns"]);
  const points = optional("points", options.points, checkInteger, 2, 1e6);
  const listed = optional("targetReturns", options.targetReturns, readVector);
  checkAtMostOne(options, ["points", "targetReturns"], "choose the returns");
  return {
    options,
    footprint: marketFootprint(assets),
    *run(session) {
      const optimizer = new PortfolioSolver(session, assets);
      const { returnRange } = optimizer.market;
      const reporter = new FitReporter(session, PORTFOLIO_METHOD);
      const portfolios: Portfolio[] = [];
      let worst: Outcome | undefined;
      const count = listed?.length ?? points ?? 50;
      for (let k = 0; k < count && (k === 0 || !session.interruption()); k++) {
        const first = portfolios[0]?.expectedReturn;
        // With unlimited short sales there is no most return, so the frontier is drawn as far as the best asset, or as far again.
        const best = maxOf(assets.mean);
        const last =
          returnRange[1] < Infinity
            ? returnRange[1]
            : Math.max(best, first + optimizer.market.excess.normInf());
        const outcome = yield* optimizer.solveFor({
          targetReturn: listed ? listed[k] : k === 0 ? undefined : first + ((last - first) * k) / (count - 1),
        });
        portfolios.push({ ...optimizer.holdings(), ...reporter.entry(outcome) });
        worst = worseOf(worst, outcome);
      }
      const status = portfolios.length < count ? session.interruption() : undefined;
      return {
        expectedReturns: Float64Array.from(portfolios, ({ expectedReturn }) => expectedReturn),
        variances: Float64Array.from(portfolios, ({ variance }) => variance),
        portfolios,
        ...report(session, { ...(worst as Outcome), ...(status && { status }) }, PORTFOLIO_METHOD),
      };
    },
  };
}

/** `portfolio` at many target returns, each starting from the last. */
export const efficientFrontier: Solving<[problem: FrontierProblem, options?: SolveOptions], Frontier> =
  /* @__PURE__ */ solving(plan);
