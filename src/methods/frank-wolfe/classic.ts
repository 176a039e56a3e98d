// The Frank-Wolfe methods that differ only in their choice of move.

import { checkBoolean, checkPositive, readFields } from "../../core/checks";
import type { AtomList, Composite, Method, SetOracle } from "../../core/oracles";
import type { Limits, Session, Steps } from "../../core/runtime";
import { type MethodName, registered } from "../registry";
import { ActiveSet } from "./iteration/active-set";
import { atomsFootprint, atomsOf } from "./iteration/atoms";
import { FrankWolfeIteration } from "./iteration/iteration";
import { type CustomStep, checkStepRule, createStepRule, type StepRuleName } from "./iteration/step-rules";
import type { Variant } from "./iteration/variants";

export interface FrankWolfeOptions {
  /** Default `"exact"` for a quadratic, and otherwise `"adaptive"`. */
  step?: StepRuleName | CustomStep;
  /** A Lipschitz constant of the gradient, for the `"short"` rule or to start the `"adaptive"` one. */
  lipschitz?: number;
  /**
   * Reuses an active atom whenever it promises half of the last gap, and searches the set only otherwise. It pays
   * when the search is costly. See Braun, Pokutta and Zink, "Lazifying Conditional Gradient Algorithms". Default false.
   */
  lazy?: boolean;
}

function* steps(
  session: Session,
  problem: Composite,
  variant: Variant,
  { step, lipschitz, lazy }: FrankWolfeOptions,
): Steps {
  const { smooth, start, isWarm } = problem;
  const rule = createStepRule(step ?? (smooth.quadratic ? "exact" : "adaptive"), lipschitz);
  const set = problem.set as SetOracle;
  const iteration = new FrankWolfeIteration(session, smooth, set, start.length, { variant, rule, lazy });
  const { line } = iteration;
  problem.findings.details = (x) => iteration.describe(x);
  iteration.startAt(start, problem.activeSet);
  iteration.refresh();
  if (!isWarm) {
    iteration.startAtVertex(line.gradient);
    if (!iteration.refresh()) {
      // That vertex is outside the domain of f.
      iteration.startAt(start);
      iteration.refresh();
    }
  }
  for (let isNew = !isWarm; ; isNew = true) {
    const estimate = iteration.search();
    if (isNew) yield { point: line.x, objective: line.value, estimate };
    const halt = iteration.step();
    if (halt) return halt;
  }
}

/** The atoms of a start that no step has moved. */
export function describeStart(session: Session, problem: Composite): { activeSet?: AtomList } {
  const { set, start, activeSet } = problem;
  if (activeSet || set?.split) return activeSet ? { activeSet } : {};
  const active = new ActiveSet(session, atomsOf(session, start.length, set as SetOracle, 4));
  active.reset(start);
  return { activeSet: active.toList(start.length) };
}

function describe(
  name: MethodName,
  variant: Variant,
  given: FrankWolfeOptions | undefined,
  defaults?: Partial<Limits>,
): Method {
  const options = readFields(name, given, {
    step: checkStepRule,
    lipschitz: checkPositive,
    lazy: checkBoolean,
  });
  return {
    ...registered(name, options),
    footprint: atomsFootprint,
    defaults,
    steps: (session, problem) => steps(session, problem, variant, options),
  };
}

/**
 * The method of Frank and Wolfe, "An Algorithm for Quadratic Programming": step toward the vertex that minimizes
 * the linearized objective. It converges like 1/k, so its default tolerance is 1e-4.
 */
export function frankWolfe(options?: FrankWolfeOptions): Method {
  return describe("frankWolfe", "plain", options, { tolerance: 1e-4 });
}

/**
 * Frank-Wolfe that may also step away from its worst atom, which makes it converge linearly on a polytope for a
 * strongly convex objective. See Lacoste-Julien and Jaggi, "On the Global Linear Convergence of Frank-Wolfe
 * Optimization Variants".
 */
export function awayFrankWolfe(options?: FrankWolfeOptions): Method {
  return describe("awayFrankWolfe", "away", options);
}

/** Frank-Wolfe that moves weight straight from its worst atom to the best vertex. See `awayFrankWolfe` for the paper. */
export function pairwiseFrankWolfe(options?: FrankWolfeOptions): Method {
  return describe("pairwiseFrankWolfe", "pairwise", options);
}

/**
 * Pairwise steps among the active atoms, with a plain step only when that promises more, which keeps the atoms
 * few. See Tsuji, Tanaka and Pokutta, "Pairwise Conditional Gradients without Swap Steps and Sparser Kernel Herding".
 */
export function blendedPairwiseFrankWolfe(options?: FrankWolfeOptions): Method {
  return describe("blendedPairwiseFrankWolfe", "blended", options);
}
