// Which problems `minimize` splits, and by which method.

import { checkKeys, checkKind, incompatible, optional } from "../../core/checks";
import type { CheckedProblem, FeasibleSet, Method, Penalty, Smooth } from "../../core/oracles";
import { checkPenalty, hasProxOn } from "../../functions/bind";
import { penaltySum, summandsOf } from "../../functions/calculus/penalty-sum";
import { ZERO_FUNCTION } from "../../functions/calculus/smooth-calculus";
import type { SmoothInput } from "../../functions/losses/smooth-function";
import { readSmooth } from "../../functions/losses/smooth-function";
import { METHODS, type MethodName, registered } from "../../methods/registry";
import { admm } from "../../methods/splitting/admm";
import { chambollePock } from "../../methods/splitting/chambolle-pock";
import { davisYin } from "../../methods/splitting/davis-yin";
import { FACTORED_LIMIT } from "../../methods/splitting/normal-equations";
import { exactlyProjectable } from "../../sets/projections/projectable";
import { objection } from "../minimize/needs";
import { checkSet, PROBLEM_PARTS, type Problem } from "../minimize/problem";

/** Minimize smooth(x) + the sum of the penalties over x in the set. */
export interface PenalizedProblem extends Omit<Problem, "smooth" | "penalty"> {
  /** Default: 0. */
  smooth?: SmoothInput;
  /** An array stands for the sum of its entries, which must then be convex. */
  penalty: Penalty | readonly Penalty[];
}

/** The problem with one penalty, and with a function if it has a penalty. */
export function normalizeProblem(given: Problem | PenalizedProblem): Problem {
  const parts = checkKeys("the problem", given as Problem, PROBLEM_PARTS, "part");
  const { smooth, penalty, set, linear, constraints } = parts;
  return {
    smooth:
      smooth === undefined && penalty
        ? { ...ZERO_FUNCTION, traits: { isQuadratic: true, isZero: true } }
        : (smooth as Smooth),
    penalty: Array.isArray(penalty) ? penaltySum(penalty, (k) => `penalty[${k}]`) : penalty,
    set,
    linear,
    constraints,
  };
}

/** Whether one prox takes in both. Some penalties have one on only some boxes. */
export function sharesProx({ traits }: Penalty, set: FeasibleSet): boolean {
  return (
    hasProxOn(traits, set) &&
    !(traits.needsEqualBounds && set.traits.hasUnequalBounds) &&
    !(traits.needsOrigin && set.traits.excludesOrigin)
  );
}

function servingMethods(problem: CheckedProblem, isSplitting: boolean): MethodName[] {
  return (Object.keys(METHODS) as MethodName[]).filter((name) => {
    const method = registered(name);
    return Boolean(method.isSplitting) === isSplitting && !objection(method, problem);
  });
}

/** The problem, if it is one for a splitting method: if one was chosen, or one serves and no other can. */
export function readSplitProblem(given: Problem, chosen?: Method): CheckedProblem | undefined {
  if (given.linear !== undefined || (given.constraints !== undefined && given.constraints?.length !== 0))
    return undefined;
  const smooth = readSmooth("smooth", given.smooth);
  const [penalty, set] = [
    optional("penalty", given.penalty, checkPenalty),
    optional("set", given.set, checkSet),
  ];
  const problem = { smooth, penalty, set };
  const isSum = penalty?.traits.summands !== undefined;
  const lacksProx = isSum || (penalty && set && !sharesProx(penalty, set));
  const isWanted = chosen
    ? chosen.isSplitting
    : smooth.traits.isZero || (smooth.traits.hasKinks && servingMethods(problem, false).length === 0);
  if (!lacksProx && !isWanted) return undefined;
  const serving = servingMethods(problem, true);
  if (serving.length === 0 && isSum)
    throw incompatible(`no method takes this problem: ${objection(chambollePock(), problem)}`);
  if (serving.length === 0) return undefined;
  if (chosen === undefined) return problem;
  checkKind("method", chosen, "method", "admm()");
  const refusal = chosen.isSplitting
    ? objection(chosen, problem)
    : `${chosen.name} needs one prox, but ${isSum ? "a sum of penalties has none" : `${penalty?.name} has no exact prox on the set ${set?.name}`}`;
  if (!refusal) return problem;
  if (!lacksProx) return undefined;
  throw incompatible(`${refusal}. These methods would serve: ${serving.join(", ")}`);
}

/** A method, and the one to use instead if the variables differ in size and the problem cannot be rescaled. */
export interface SplittingChoice {
  readonly usual: Method;
  readonly forUnevenUnits?: Method;
}

/** A factorization pays wherever there is a small matrix to factor. One that only bounds the curvature may be loose, and pays only by evening the units. */
export function chooseSplitting(problem: CheckedProblem, n: number): SplittingChoice {
  const { smooth, penalty } = problem;
  const hasOperator = smooth.traits.hasKinks || summandsOf(penalty).some(({ traits }) => traits.isInexact);
  const usual = hasOperator ? chambollePock() : davisYin();
  if (n > FACTORED_LIMIT || (smooth.traits.isZero && !hasOperator) || objection(admm(), problem))
    return { usual };
  return smooth.traits.hasCurvatureBound ? { usual, forUnevenUnits: admm() } : { usual: admm() };
}

/** The problem with its set's costly projection, if that is all that the chosen method lacks. */
export function projectableFor(chosen: Method | undefined, problem: CheckedProblem): CheckedProblem {
  if (chosen?.kind !== "method" || !problem.set?.traits.hasCostlyProjection || !objection(chosen, problem))
    return problem;
  const projected = { ...problem, set: exactlyProjectable(problem.set) };
  return objection(chosen, projected) ? problem : projected;
}
