import {
  brief,
  checkAtMostOne,
  checkFinite,
  checkPositive,
  optional,
  type SolveOptions,
} from "../../core/checks";
import { type Job, type Result, report, type Solving } from "../../core/runtime";
import { solving } from "../../core/runtime/entry";
import { type Assets, marketFootprint, readAssets } from "./market";
import { type Holdings, PORTFOLIO_METHOD, PortfolioSolver } from "./optimizer";

export interface PortfolioProblem extends Assets, SolveOptions {
  /** The expected return to meet exactly. */
  targetReturn?: number;
  /** γ in the objective γ × variance/2 − expected return. */
  riskAversion?: number;
}

export interface Portfolio extends Result, Holdings {}

function plan(problem: PortfolioProblem, given?: SolveOptions): Job<Portfolio> {
  const [options, assets] = readAssets("portfolio", problem, given, ["targetReturn", "riskAversion"]);
  const targetReturn = optional("targetReturn", options.targetReturn, checkFinite);
  const riskAversion = optional("riskAversion", options.riskAversion, checkPositive);
  checkAtMostOne(options, ["targetReturn", "riskAversion"], "choose the portfolio");
  return {
    options,
    footprint: marketFootprint(assets),
    *run(session) {
      const optimizer = new PortfolioSolver(session, assets);
      const outcome = yield* optimizer.solveFor({ targetReturn, riskAversion });
      if (outcome.status === "converged" && optimizer.isDominated()) {
        session.warn(
          `targetReturn is ${brief(targetReturn ?? 0, 6)}, below that of the portfolio of least variance, which has more return for less risk. Leave targetReturn out to get it.`,
        );
      }
      return { ...optimizer.holdings(), ...report(session, outcome, PORTFOLIO_METHOD) };
    },
  };
}

/**
 * The portfolio of least variance w'Σw: at a `targetReturn`, traded against return by a `riskAversion`, or else of all.
 * It is fully invested, and long only unless `lower` says otherwise. An active-set method makes it exact, with true zeros.
 * A target out of reach gives the status `"infeasible"` and the nearest portfolio. See Markowitz, "Portfolio Selection".
 */
export const portfolio: Solving<[problem: PortfolioProblem, options?: SolveOptions], Portfolio> =
  /* @__PURE__ */ solving(plan);
