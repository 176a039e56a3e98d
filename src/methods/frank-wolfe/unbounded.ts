import { checkPositive, either, incompatible, oneOf, readFields } from "../../core/checks";
import { type Composite, combineAtoms, type Method, type Split } from "../../core/oracles";
import { dotDifferences, type Halt, type Session, type Steps, type Vector } from "../../core/runtime";
import { registered } from "../registry";
import { Backtracking, initialStep } from "../shared/backtracking";
import { computeLipschitz } from "../shared/smoothness";
import { correctiveSteps } from "./corrective";
import { atomsFootprint } from "./iteration/atoms";
import { FrankWolfeIteration } from "./iteration/iteration";
import {
  type CustomStep,
  checkStepRule,
  createStepRule,
  type StepRule,
  type StepRuleName,
} from "./iteration/step-rules";

export interface UnboundedFrankWolfeOptions {
  /**
   * `"plain"` and `"away"` are the paper's Algorithms 1 and 2. `"corrective"` minimizes exactly over all the active
   * atoms at each step, and needs least squares on a polytope. By default it is the last of these that applies.
   */
  variant?: "plain" | "away" | "corrective";
  /**
   * Default `"simple"` for the plain variant: 2/(k + 2), skipped if it would rise above the start. A line search makes
   * that variant worse near the boundary, so if no variant is named one is used only well inside the set. For the away variant the default is as in `awayFrankWolfe`.
   */
  step?: "simple" | StepRuleName | CustomStep;
  /** A Lipschitz constant of the gradient along the subspace. By default it is computed or searched for. */
  lipschitz?: number;
}

/** The code z of the start, within the core. */
function encodeStart(session: Session, { start, activeSet }: Composite, split: Split): Vector {
  const z = session.vector(split.lift.cols).fill(0);
  if (activeSet) return combineAtoms(z, activeSet);
  split.encode(z, start);
  // Differencing leaves rounding where there should be zeros.
  session.kernels.hardThreshold(z.ptr, z.ptr, 1e-12 * z.normInf(), z.length);
  split.core.project?.(z, z);
  return z;
}

function* alternatingSteps(
  session: Session,
  problem: Composite,
  split: Split,
  variant: "plain" | "away",
  options: UnboundedFrankWolfeOptions,
): Steps {
  const { smooth, start, isWarm, findings } = problem;
  const { lift, core, projectOnSubspace } = split;
  const [t, y, gradient, descent, trial, trialGradient] = session.vectors(6, start.length);
  const best = encodeStart(session, problem, split);
  projectOnSubspace(t, start);
  const startValue = smooth.gradient(gradient, start);

  const onCore = (out: Vector, z: Vector): number => {
    const value = smooth.gradient(trialGradient, lift.apply(trial, z).add(1, t));
    lift.applyTransposed(out, trialGradient);
    return value;
  };
  const simple: StepRule = (line, k) => (line.valueAt(2 / (k + 2)) <= startValue ? 2 / (k + 2) : 0);
  const { step = smooth.quadratic ? "exact" : "adaptive" } = options;
  const searched = step === "simple" ? simple : createStepRule(step);
  // A gap that is a fair share of the vertex's own score shows a point well inside the set, where a line search is far faster.
  const mixed: StepRule = (line, k) =>
    (-line.slope > 0.05 * Math.abs(line.gradient.dot(line.x) + line.slope) ? searched : simple)(line, k);
  const rule = variant === "away" || options.step ? searched : options.variant ? simple : mixed;
  const model = { quadratic: smooth.quadratic, gradient: onCore };
  const settings = { variant, rule, isChanging: true };
  const iteration = new FrankWolfeIteration(session, model, core, lift.cols, settings);
  if (variant === "away" && !isWarm)
    iteration.startAtVertex(lift.applyTransposed(iteration.line.gradient, gradient));
  else iteration.startAt(best, problem.activeSet);
  findings.details = (x) => iteration.describe(x.distanceSquared(y) === 0 ? iteration.x : best);

  const lipschitz =
    options.lipschitz ?? (yield* computeLipschitz(session, smooth, start.length, projectOnSubspace));
  const search = lipschitz
    ? new Backtracking(1 / lipschitz, "fixed")
    : new Backtracking(initialStep(start, startValue, gradient));
  const slopeChange = (): number => {
    smooth.gradient(trialGradient, trial);
    return dotDifferences(trialGradient, gradient, trial, y);
  };
  /** A gradient step along the subspace. */
  const subspaceStep = (): Halt | undefined => {
    const value = smooth.gradient(gradient, lift.apply(y, iteration.x).add(1, t));
    const squared = projectOnSubspace(descent, gradient).dot(descent);
    // What is left is rounding, as it always is if the subspace is empty.
    if (squared <= 1e-24 * gradient.dot(gradient)) return undefined;
    const halt = search.search(value, y.dot(y), (eta) => ({
      value: lipschitz ? value : smooth.value(trial.combine(1, y, -eta, descent)),
      slope: -eta * squared,
      lengthSquared: eta * eta * squared,
      slopeChange,
    }));
    t.add(-search.step, descent);
    y.add(-search.step, descent);
    return halt;
  };

  for (let lowest = startValue; ; ) {
    const halt = subspaceStep() ?? (iteration.refresh() ? undefined : { status: "diverged" as const });
    if (halt) return halt;
    const estimate = iteration.search() + projectOnSubspace(descent, trialGradient).norm() * y.norm();
    const { value } = iteration.line;
    if (value <= lowest) best.copy(iteration.x);
    lowest = Math.min(lowest, value);
    yield { point: y, objective: value, estimate };
    // The core may have no move to offer while the subspace still has.
    const refusal = iteration.step();
    if (refusal?.reason) return refusal;
  }
}

/**
 * Frank-Wolfe on a subspace plus a bounded set, with a gradient step along the subspace before each move: Wang, Lu and
 * Mazumder, "Frank-Wolfe Methods with an Unbounded Feasible Region and Applications to Structured Learning". That step is
 * 1/L along the subspace, not the 2/L of the paper's experiments, which can cycle for ever. The atoms that it returns are
 * those of the bounded norm: for a trend, its knots. The default tolerance is 1e-8 for the corrective variant, else 1e-4.
 */
export function unboundedFrankWolfe(options?: UnboundedFrankWolfeOptions): Method {
  const checked = readFields("unboundedFrankWolfe", options, {
    variant: oneOf("plain", "away", "corrective"),
    step: either("simple", checkStepRule),
    lipschitz: checkPositive,
  });
  const chosen = checked.variant;
  if (chosen === "away" && checked.step === "simple")
    throw incompatible('the step "simple" is for the plain variant only');
  if (chosen === "corrective" && (checked.step ?? checked.lipschitz) !== undefined)
    throw incompatible("the corrective variant has no step to set");

  const withVariant = (variant: "plain" | "away" | "corrective"): Method => ({
    ...registered("unboundedFrankWolfe", options, variant === "corrective" && "leastSquares"),
    footprint: atomsFootprint,
    defaults: variant === "corrective" ? { patience: 20 } : { tolerance: 1e-4, patience: 10_000 },
    steps(session, problem) {
      const split = problem.set?.split as Split;
      return variant === "corrective"
        ? correctiveSteps(session, problem, split, encodeStart(session, problem, split))
        : alternatingSteps(session, problem, split, variant, checked);
    },
  });
  if (chosen) return withVariant(chosen);
  return {
    ...withVariant("plain"),
    specialize({ smooth, set }) {
      if (!set?.traits.hasAxes || checked.step === "simple") return withVariant("plain");
      const isLeastSquares = smooth.traits.isQuadratic && smooth.traits.rows !== undefined;
      return withVariant(
        isLeastSquares && (checked.step ?? checked.lipschitz) === undefined ? "corrective" : "away",
      );
    },
  };
}
