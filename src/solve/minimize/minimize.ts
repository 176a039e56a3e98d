import { readOptions, type VectorInput } from "../../core/checks";
import type { CheckedProblem, Composite, Method, SmoothOracle } from "../../core/oracles";
import {
  type Job,
  type Limits,
  limitsLeft,
  type Outcome,
  type Result,
  report,
  type Session,
  type Solving,
  type Task,
  VANISHING_STEP,
  type Vector,
} from "../../core/runtime";
import { solving } from "../../core/runtime/entry";
import type { SmoothInput } from "../../functions/losses/smooth-function";
import { coordinateDescent } from "../../methods/coordinate/coordinate-descent";
import { lbfgs } from "../../methods/quasi-newton/lbfgs";
import type { Verdict } from "../metric/curvature-test";
import { MetricSolver } from "../metric/metric-solver";
import { isEven } from "../metric/units";
import { planSplitting } from "../splitting/plan";
import {
  normalizeProblem,
  type PenalizedProblem,
  projectableFor,
  readSplitProblem,
} from "../splitting/problem";
import { readArguments } from "./arguments";
import { chooseMethod, quasiNewtonFor } from "./choose-method";
import { runSolver } from "./composite-solver";
import { objection } from "./needs";
import type { MinimizeOptions, MinimizeResult } from "./plan";
import { defaultsFor, MINIMIZE_OPTIONS, readCall } from "./plan";
import type { Problem, ProblemInput } from "./problem";
import { bindProblem, footprintOf, indicator, readProblem } from "./problem";
import { unlessSeparable } from "./separable";

/** The most iterations to spend on a problem without its penalty and set. */
const RELAXED_ITERATIONS = 3000;

/** A problem of so few variables may be solved so many more times, from next to its start. */
const [RETRY_VARIABLES, RETRIES] = [20, 3];

interface Attempt {
  readonly method: Method;
  readonly outcome: Outcome;
  readonly verdict: Verdict;
  readonly answer: Omit<MinimizeResult, keyof Result>;
}

/**
 * Where the prox cannot step in the variables' units, f alone still can, for as long as it stays in the set. If the set does not bind and the
 * penalty is slight, that finds the answer. It moves the start only to a lower point.
 */
function* solveRelaxed(session: Session, problem: Composite, tolerance: number): Task<Outcome> {
  const { smooth, penalty, set, start } = problem;
  const mark = session.workspace.usedBytes;
  const nearest = start.clone();
  const isInside = (x: Vector): boolean => {
    set?.project?.(nearest, x);
    return !set || nearest.distanceSquared(x) <= 1e-28 * x.dot(x);
  };
  const walled: SmoothOracle = {
    ...smooth,
    value: (x) => (isInside(x) ? smooth.value(x) : Infinity),
    gradient: (out, x) => (isInside(x) ? smooth.gradient(out, x) : out.fill(NaN).get(0)),
  };
  const relaxed = {
    ...problem,
    smooth: walled,
    penalty: indicator(),
    set: undefined,
    hasNonconvexProx: false,
    start: start.clone(),
  };
  const limits = limitsLeft(session, { ...lbfgs().defaults, tolerance });
  const solver = new MetricSolver(session, relaxed, lbfgs(), limits);
  const outcome = yield* runSolver(session, solver, {
    ...limits,
    maxIterations: Math.min(limits.maxIterations, RELAXED_ITERATIONS),
  });
  const objectiveAt = (x: Vector): number => smooth.value(x) + penalty.value(x);
  if (objectiveAt(solver.point) < objectiveAt(start)) start.copy(solver.point);
  session.workspace.rewind(mark);
  return { ...outcome, objective: objectiveAt(start) };
}

/** Whether the relaxed answer also passes the curvature test of the whole problem. */
function* holdsUnrelaxed(solver: MetricSolver, { status, objective, certificate }: Outcome): Task<boolean> {
  if (status !== "converged") return false;
  yield* solver.prepare();
  const assessment = { ...certificate, objective, error: certificate.value * certificate.scale };
  return solver.confirm(solver.point, assessment) === assessment;
}

function* attempt(
  session: Session,
  problem: CheckedProblem,
  bound: Composite,
  method: Method,
  isDefault: boolean,
): Task<Attempt> {
  const mark = session.workspace.usedBytes;
  const composite = { ...bound, start: bound.start.clone(), findings: {} };
  const limitsNow = (): Limits => limitsLeft(session, defaultsFor(problem, method));
  const { smooth, linear, inequalities, lacksProx, hasNonconvexProx } = composite;
  let [limits, relaxed]: [Limits, Outcome?] = [limitsNow()];
  let solver = new MetricSolver(session, composite, method, limits);
  if (
    isDefault &&
    !isEven(solver.units) &&
    !solver.current.units &&
    !(linear ?? inequalities ?? smooth.smoothing) &&
    !lacksProx
  ) {
    relaxed = yield* solveRelaxed(session, composite, limits.tolerance);
    limits = limitsNow();
    solver = new MetricSolver(session, composite, method, limits);
  }
  let outcome =
    relaxed && (yield* holdsUnrelaxed(solver, relaxed)) ? relaxed : yield* runSolver(session, solver, limits);
  const answer = solver.current.answer(problem);
  if (!objection(coordinateDescent(), problem) && !method.needs.includes("coordinates"))
    outcome = yield* unlessSeparable(session, composite, outcome);
  // A convex function is bounded below near any point, so unless the caller fixed the step, only the method has failed.
  const isConvex = smooth.isConvex && !hasNonconvexProx && !method.hasFixedConstants;
  if (outcome.status === "diverged" && isConvex && Number.isFinite(outcome.objective))
    outcome = { ...outcome, status: "stalled" };
  session.workspace.rewind(mark);
  return { method, outcome, answer, verdict: solver.verdict };
}

function plan(given: Problem | PenalizedProblem, givenOptions?: MinimizeOptions): Job<MinimizeResult> {
  const parts = normalizeProblem(given);
  const options = readOptions("minimize", givenOptions, MINIMIZE_OPTIONS);
  const split = readSplitProblem(parts, options.method);
  if (split) return planSplitting(split, options);
  const problem = projectableFor(options.method, readProblem(parts));
  const call = readCall(problem, options);
  const { n, chosen } = call;
  const usual = chooseMethod(problem, chosen);
  const first = chosen ? usual : (quasiNewtonFor(problem, n) ?? usual);
  return {
    options,
    footprint: [2 * n, footprintOf(problem), [first, usual].map((method) => method.footprint?.(n, problem))],
    *run(session) {
      const composite = bindProblem(session, problem, n, call);
      const { smooth, penalty, start } = composite;
      let best = yield* attempt(session, problem, composite, first, !chosen);
      if (
        best.outcome.status === "diverged" &&
        !composite.isWarm &&
        !composite.lacksProx &&
        session.iterations === 0
      ) {
        // A logarithm or a root is not defined about 0, which the caller did not choose.
        const ones = start.clone().fill(1);
        penalty.prox(ones, ones, VANISHING_STEP);
        if (Number.isFinite(smooth.value(ones)))
          best = yield* attempt(session, problem, { ...composite, start: ones }, first, !chosen);
      }
      // A run that ends where terms have merged, or variables have run off, has often just taken a wrong turn.
      for (
        let retry = 0;
        !chosen && best.verdict.isDegenerate && n <= RETRY_VARIABLES && retry < RETRIES;
        retry++
      ) {
        const near = session.randomize(start.clone());
        penalty.prox(near, near.product(near, start).combine(0.1, near, 1, start), VANISHING_STEP);
        const other = yield* attempt(session, problem, { ...composite, start: near }, first, true);
        const margin = Math.sqrt(best.outcome.certificate.tolerance) * Math.abs(best.outcome.objective);
        if (
          other.outcome.status === "converged" &&
          !other.verdict.isDegenerate &&
          other.outcome.objective < best.outcome.objective - margin
        )
          best = other;
      }
      // The first-order methods can tell why constraints have no solution, and can begin where f is not defined.
      const isUnsettled =
        !["converged", "aborted", "timeLimit"].includes(best.outcome.status) &&
        limitsLeft(session).maxIterations > 0;
      if (isUnsettled && first.name !== usual.name && first.needs.includes("rows"))
        best = yield* attempt(session, problem, composite, usual, true);
      const { stranded = [] } = best.verdict;
      if (stranded.length > 0 && best.outcome.status === "converged")
        session.warn(
          `${stranded.map((i) => `x[${i}]`).join(", ")} ran out to a plateau, and no longer changes the objective. There may be a lower point elsewhere: try another x0, or bounds.`,
        );
      return { ...best.answer, ...report(session, best.outcome, best.method.name) };
    },
  };
}

/**
 * Minimizes smooth(x) + penalty(x) over a set. For a nonconvex problem the answer is a stationary point.
 *
 * @example
 * minimize(([a, b]) => (a - 1) ** 2 + 100 * (b - a * a) ** 2, [0, 0]);
 * minimize({ smooth: leastSquares(A, b), penalty: l1Norm(0.1) });
 * minimize({ smooth: leastSquares(A, b), penalty: [l1Norm(0.1), totalVariation(1)] });
 * minimize({ smooth: leastSquares(A, b), set: simplex() }, { method: awayFrankWolfe() });
 */
export const minimize: Solving<[f: SmoothInput, x0: VectorInput, options?: MinimizeOptions], MinimizeResult> &
  Solving<[problem: ProblemInput | PenalizedProblem, options?: MinimizeOptions], MinimizeResult> =
  /* @__PURE__ */ solving((...args: unknown[]) => plan(...readArguments(args)));
