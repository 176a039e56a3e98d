import {
  checkBoolean,
  checkPositive,
  either,
  integerFrom,
  numberThat,
  oneOf,
  optional,
  readFields,
  readNonnegative,
  shapeMismatch,
  type VectorInput,
} from "../../core/checks";
import type { CheckedProblem, Composite, Method, SmoothOracle } from "../../core/oracles";
import { type Session, type Steps, VANISHING_STEP, type Vector } from "../../core/runtime";
import { registered } from "../registry";
import { initialStep } from "../shared/backtracking";
import { estimateLipschitz } from "../shared/smoothness";
import { conex } from "./conex";
import { DualNewton } from "./dual-newton";
import { findFeasibleStart } from "./feasible-start";
import { type Estimator, sampled, varianceReduced } from "./gradients";
import { followPath } from "./path-following";
import { LevelStepSearch } from "./step-search";
import { LevelSubproblem, type SubproblemSolver } from "./subproblem";

export interface LevelConstrainedOptions {
  /**
   * How the levels rise from halfway to the bounds. A number ρ leaves ρᵏ of the way after k steps; the default is 0.9. `"harmonic"`
   * leaves 1/(k + 1), which has the proved rate without convexity, but limits the accuracy to that.
   */
  levels?: number | "harmonic";
  /** Samples the objective's gradient: Algorithm 2, or with `varianceReduction` Algorithm 3. Default false. */
  stochastic?: boolean;
  varianceReduction?: boolean;
  /** By default it grows as k^1.5, or with variance reduction is 8 × period. */
  batchSize?: number;
  /** The steps between whole gradients. Default: the square root of the number of rows. */
  period?: number;
  /** Default `"dualNewton"`. The paper's `"interiorPoint"` takes no penalty, set or equality. It and `"conex"` are inexact, and far slower. */
  subproblem?: "dualNewton" | "interiorPoint" | "conex";
  /** Solves each subproblem only as exactly as the rise in the levels calls for. Default false. */
  inexact?: boolean;
  /** For functions with kinks: the most that smoothing may add to each. By default it falls as the solve goes on. */
  smoothing?: number;
  /** Fixes the objective's constant L₀. By default it is searched for, or with samples estimated. */
  lipschitz?: number;
  /** Fixes each constraint's constant. One that lets a step leave the feasible set is still raised. */
  constraintLipschitz?: VectorInput;
}

/** Halves a function's smoothing once that is a larger error than the relative residual. */
function sharpen(f: SmoothOracle, x: Vector, residual: number): void {
  const { smoothing } = f;
  if (!smoothing) return;
  const exact = smoothing.exactly(() => f.value(x));
  if (exact - f.value(x) + smoothing.mu * (smoothing.spread as number) >= residual * Math.abs(exact))
    smoothing.mu /= 2;
}

/** Sets the first smoothings, which leave the start strictly feasible. */
function smoothStart({ smooth, start }: Composite, sub: LevelSubproblem, most: number | undefined): void {
  const setTo = ({ smoothing, value }: SmoothOracle, excess: (exact: number) => number): void => {
    if (smoothing)
      smoothing.mu = excess(smoothing.exactly(() => value(start))) / (smoothing.spread as number);
  };
  setTo(smooth, (exact) => most ?? 0.1 * (Math.abs(exact) || 1));
  for (const { smooth, upper, l1Weight } of sub.rows)
    setTo(smooth, (exact) => Math.min(most ?? Infinity, (upper - exact - l1Weight * start.norm1()) / 2));
}

/** Whether the last step can be taken 1e30 times over, within the set and the constraints, with the objective still falling in step. */
function fallsForEver({ smooth, penalty }: Composite, { rows, x, u, s, z }: LevelSubproblem): boolean {
  penalty.prox(z, z.combine(1, u, 1e30, s), VANISHING_STEP);
  if (!(z.norm() > 1e29 * s.norm())) return false;
  if (!rows.every((row) => row.smooth.value(z) + row.l1Weight * z.norm1() <= row.upper)) return false;
  const [before, now, far] = [x, u, z].map((point) => smooth.value(point) + penalty.value(point));
  return now < before && far - now < 1e29 * (now - before);
}

function solverOf(
  session: Session,
  sub: LevelSubproblem,
  options: LevelConstrainedOptions,
): SubproblemSolver {
  const { subproblem, inexact } = options;
  if (subproblem === "interiorPoint") return (accuracy) => followPath(session, sub, accuracy);
  if (subproblem === "conex") return (accuracy) => conex(session, sub, accuracy);
  const newton = new DualNewton(session, sub);
  return (accuracy) => newton.solve(inexact ? accuracy : 0);
}

function* steps(session: Session, problem: Composite, options: LevelConstrainedOptions): Steps {
  const { smooth, penalty, start, findings } = problem;
  const { levels = 0.9, lipschitz, batchSize } = options;
  const sub = new LevelSubproblem(session, problem);
  const { rows, x, u, G, lambda } = sub;
  const estimator: Estimator | undefined = options.varianceReduction
    ? varianceReduced(session, smooth, x.length, batchSize, options.period)
    : options.stochastic
      ? sampled(smooth, batchSize)
      : undefined;
  const constants = options.constraintLipschitz as Float64Array | undefined;
  if (constants) sub.L.slice(rows.length - constants.length).load(constants);
  const search = new LevelStepSearch(session, problem, sub, solverOf(session, sub, options), {
    gamma: Boolean(lipschitz ?? estimator),
    L: Boolean(constants),
  });
  findings.multipliers = (out) => {
    for (const [i, { place, sign }] of rows.entries()) out.set(place, out.get(place) + sign * lambda.get(i));
  };
  smoothStart(problem, sub, options.smoothing);
  sub.linearize(u.copy(start));
  const gaps = rows.map(({ upper }, i) => (upper - sub.values.get(i)) / 2);
  let value = smooth.gradient(G, x);
  const [firstSlope, firstStep] = [G.norm(), initialStep(x, value, G)];
  sub.gamma =
    lipschitz ?? (estimator ? (yield* estimateLipschitz(session, problem, smooth)).value : 1 / firstStep);

  const left = (k: number): number => (levels === "harmonic" ? 1 / (k + 1) : levels ** k);
  // A step much longer than x would round away its digits, and would slow the inexact solvers.
  const longest = (options.subproblem ?? "dualNewton") === "dualNewton" ? 100 : 1;

  for (let k = 0, [reported, widest, best] = [0, x.norm(), Infinity]; ; k++) {
    const isReported = estimator?.(G, x, k) ?? true;
    if (!estimator && !lipschitz)
      sub.gamma = Math.max(sub.gamma, G.norm() / (longest * widest || Infinity), 1e-100 / firstStep);
    const accuracy = ((left(k) - left(k + 1)) * G.dot(G)) / (20 * sub.stiffness);
    const halt = yield* search.step(value, (i) => left(k) * gaps[i], accuracy);
    if (halt) return halt;
    if (k > 20 && u.norm() > 1.5 * widest && fallsForEver(problem, sub)) return { status: "unbounded" };
    widest = Math.max(widest, u.norm());
    const residual = sub.stiffness * sub.s.norm();
    if (isReported) {
      const own =
        smooth.smoothing?.exactly(() => smooth.value(u)) ??
        (Number.isNaN(search.value) ? smooth.value(u) : search.value);
      const objective = own + penalty.value(u);
      const slack = gaps.reduce((total, gap, i) => total + Math.abs(lambda.get(i) * gap) * left(k), 0);
      const estimate = residual + slack / (widest || 1);
      yield { point: u, objective, estimate, iterations: k + 1 - reported, supersedes: true };
      // The whole sum's constant can be too small for a batch.
      if (options.varianceReduction && !lipschitz && objective > best + 1e-12 * Math.abs(best))
        sub.gamma *= 2;
      [reported, best] = [k + 1, objective];
    }
    if (options.smoothing === undefined)
      for (const f of [smooth, ...rows.map((row) => row.smooth)])
        sharpen(f, u, residual / (Math.max(G.norm(), 0.01 * firstSlope) || 1));
    if (!estimator) value = smooth.gradient(G, u);
    if (!sub.linearize(u) || !G.isFinite()) return { status: "diverged" };
  }
}

function readSettings(given?: LevelConstrainedOptions): LevelConstrainedOptions {
  const options = readFields("levelConstrainedGradient", given, {
    levels: either(
      "harmonic",
      numberThat('between 0 and 1, or "harmonic"', (x) => x > 0 && x < 1),
    ),
    stochastic: checkBoolean,
    varianceReduction: checkBoolean,
    batchSize: integerFrom(1),
    period: integerFrom(1),
    subproblem: oneOf("dualNewton", "interiorPoint", "conex"),
    inexact: checkBoolean,
    smoothing: checkPositive,
    lipschitz: checkPositive,
    constraintLipschitz: readNonnegative,
  });
  const constraintLipschitz = optional("constraintLipschitz", options.constraintLipschitz, readNonnegative);
  return { ...options, constraintLipschitz };
}

/**
 * Minimizes under nonlinear `constraints`, convex or not, with every iterate feasible: Boob, Deng and Lan, "Level Constrained First Order
 * Methods for Function Constrained Optimization". Beyond the paper it searches for the constants and for a strictly feasible start, and
 * takes `linear` rows. Kinks are smoothed from above, so they too stay feasible. Theorem 8's levels are corrected. The default tolerance is
 * 1e-8; 1e-6 if inexact; and 1e-3 with harmonic levels, plain samples, kinks or `"conex"`.
 */
export function levelConstrainedGradient(options?: LevelConstrainedOptions): Method {
  const checked = readSettings(options);
  const { stochastic, varianceReduction, subproblem, constraintLipschitz } = checked;
  const isRough =
    checked.levels === "harmonic" || subproblem === "conex" || (stochastic && !varianceReduction);
  const method: Method = {
    ...registered(
      "levelConstrainedGradient",
      options,
      (stochastic || varianceReduction) && "samples",
      subproblem === "interiorPoint" && "smoothRows",
    ),
    footprint(n, { constraints = [], linear }) {
      const rows = constraints.length + 2 * (linear?.A.rows ?? 0);
      return { floats: rows * (4 * n + (subproblem === "interiorPoint" ? 12 : 3) * rows) };
    },
    prepare: findFeasibleStart,
    steps: (session, problem) => steps(session, problem, checked),
  };
  const specialize = ({ constraints = [] }: CheckedProblem): Method => {
    if (constraintLipschitz && constraintLipschitz.length !== constraints.length)
      throw shapeMismatch(
        `constraintLipschitz has length ${constraintLipschitz.length}, but there are ${constraints.length} constraints`,
      );
    const tolerance = Math.max(
      isRough ? 1e-3 : checked.inexact || subproblem === "interiorPoint" ? 1e-6 : 0,
      ...constraints.map(({ smooth }) => smooth?.traits.tolerance ?? 0),
    );
    return { ...method, defaults: { tolerance: tolerance || undefined } };
  };
  return { ...method, specialize };
}
