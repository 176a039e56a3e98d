// From the user's description of a composite problem to its oracles.

import { checkKeys, checkKind, MinimandError, optional, readVector } from "../../core/checks";
import type {
  Box,
  CheckedProblem,
  Composite,
  FeasibleSet,
  Penalty,
  PenaltyOracle,
  SetGeometry,
  SetOracle,
  Smooth,
  SmoothOracle,
} from "../../core/oracles";
import type { Footprint, Session, Vector } from "../../core/runtime";
import { bindPenalty, checkPenalty, hasProxOn, isConvexSet } from "../../functions/bind";
import { refuseSum } from "../../functions/calculus/penalty-sum";
import type { SmoothInput } from "../../functions/losses/smooth-function";
import { readSmooth } from "../../functions/losses/smooth-function";
import { initialStep } from "../../methods/shared/backtracking";
import { bindSet } from "../../sets/bind";
import {
  bindInequality,
  type ConstraintInput,
  checkConstraintPairing,
  combineInequalities,
  readConstraints,
} from "../constraints/inequalities";
import { bindLinear, type LinearInput, readLinear } from "../constraints/linear";
import { noProjection } from "./needs";
import { chooseStart, type Start } from "./warm-start";

/** Minimize smooth(x) + penalty(x) over x in the set. */
export interface Problem {
  smooth: Smooth;
  penalty?: Penalty;
  set?: FeasibleSet;
  /** Further constraints lower ≤ Ax ≤ upper. Each side is one number or one for each row, and may be left out. */
  linear?: LinearInput;
  /** Further inequalities, which need not be linear or convex. */
  constraints?: readonly ConstraintInput[];
}

/** The same, where `smooth` may be a plain function of x. */
export type ProblemInput = Omit<Problem, "smooth"> & { smooth: SmoothInput };

export const PROBLEM_PARTS: readonly string[] = ["smooth", "penalty", "set", "linear", "constraints"];

export function checkSet(name: string, set: FeasibleSet): FeasibleSet {
  return checkKind(name, set, "set", "simplex()");
}

const SETS_OF_KIND: Record<keyof SetGeometry, string> = {
  isBox: "box",
  isNonnegative: "simplex, cappedSimplex",
  isSignSymmetric: "l1Ball, l2Ball, lpBall, kSparsePolytope",
  isEuclideanBall: "l2Ball",
  isCone: "secondOrderCone, psdCone",
  hasTangentProx: "sphere, stiefel",
};

function checkPairing(penalty: Penalty, set: FeasibleSet): void {
  if (hasProxOn(penalty.traits, set)) return;
  const {
    name,
    traits: { proxOn = [], isNorm, isNonconvex },
  } = penalty;
  const isProjectable = set.traits.hasProjection && isConvexSet(set);
  const others =
    proxOn === "convex"
      ? "any convex set with a projection"
      : proxOn.map((kind) => SETS_OF_KIND[kind]).join(", ");
  const remedy =
    isNorm && isProjectable
      ? "For an iterative prox, pass composed(penalty, I) with an identity matrix I"
      : isNonconvex || penalty.traits.isInexact
        ? "Drop one of the two"
        : "Smooth the penalty instead: pass sumOf(smooth, moreauEnvelope(penalty, mu)) with a small mu";
  throw new MinimandError(
    "incompatible",
    `${name} has no exact prox on the set ${set.name}${others && `; it has one on: ${others}`}. ${remedy}`,
  );
}

export function readProblem(given: Problem): CheckedProblem {
  const problem = checkKeys("the problem", given, PROBLEM_PARTS, "part");
  const smooth = readSmooth("smooth", problem.smooth);
  const penalty = optional("penalty", problem.penalty, checkPenalty);
  const set = optional("set", problem.set, checkSet);
  refuseSum(penalty);
  if (penalty && set) checkPairing(penalty, set);
  const linear = optional("linear", problem.linear, readLinear);
  const parts = {
    smooth,
    penalty,
    set,
    linear,
    constraints: optional("constraints", problem.constraints, readConstraints),
  };
  checkConstraintPairing(parts);
  return parts;
}

/** A point of the function's dimension. */
export function readPoint(name: string, point: unknown, { dimension, name: owner }: Smooth): Float64Array {
  return readVector(
    name,
    point,
    dimension === undefined
      ? undefined
      : { length: dimension, because: `${owner} has dimension ${dimension}` },
  );
}

export function indicator(set?: SetOracle): PenaltyOracle {
  return {
    isZero: true,
    value: () => 0,
    prox: (out, z) => (set?.project ? set.project(out, z) : out.copy(z)),
  };
}

export function counted(session: Session, penalty: PenaltyOracle): PenaltyOracle {
  const prox: PenaltyOracle["prox"] = (out, z, step) => {
    session.counts.prox++;
    penalty.prox(out, z, step);
  };
  return { ...penalty, prox };
}

/** The caller's function, shielded from the rounding that can carry a point just outside the set's bounds. */
function withinBounds(smooth: SmoothOracle, box: Box): SmoothOracle {
  const { lower, upper } = box;
  const clipped = lower.clone();
  const inside = (x: Vector): Vector => clipped.clip(x, lower, upper);
  const { sample, hessianAt, gradientError, terms, smoothing } = smooth;
  return {
    smoothing,
    residuals: smooth.residuals,
    terms: terms && [{ ...terms[0], ...withinBounds(terms[0], box) }, withinBounds(terms[1], box)],
    value: (x) => smooth.value(inside(x)),
    gradient: (out, x) => smooth.gradient(out, inside(x)),
    sample: sample && ((out, x, batch) => sample(out, inside(x), batch)),
    hessianAt: hessianAt && ((x) => hessianAt(inside(x))),
    gradientError: gradientError && ((x, gradient, units) => gradientError(inside(x), gradient, units)),
    sharpen: smooth.sharpen,
  };
}

/** The caller's function, with a gradient that is infinite on the edge of the set, as entropy's is, taken from just inside instead. */
function withFiniteSlopes(smooth: SmoothOracle, set: SetOracle, inside: Vector): SmoothOracle {
  const edge = inside.clone();
  return {
    ...smooth,
    gradient(out, x) {
      const value = smooth.gradient(out, x);
      if (!Number.isFinite(value) || out.isFinite()) return value;
      set.center(inside);
      inside.extrapolate(x, -1e-14, inside);
      // The centre of a box may lie on its edge.
      const margin = 1e-15 * (x.normInf() || 1);
      if (set.isBox && set.bounds)
        inside.clip(x, edge.affine(1, set.bounds.lower, margin), out.affine(1, set.bounds.upper, -margin));
      smooth.gradient(out, inside);
      return value;
    },
  };
}

export function bindProblem(session: Session, problem: CheckedProblem, n: number, given: Start): Composite {
  const set = problem.set && bindSet(session, problem.set, n);
  const isConfined = problem.smooth.traits.isCallback ?? false;
  const bindSmooth = (f: Smooth): SmoothOracle => {
    const oracle = f.bind(session, n, set?.bounds);
    if (!f.traits.isCallback || !set) return oracle;
    return withFiniteSlopes(set.bounds ? withinBounds(oracle, set.bounds) : oracle, set, session.vector(n));
  };
  const smooth = bindSmooth(problem.smooth);
  const penalty = problem.penalty ? bindPenalty(session, problem.penalty, n, set) : indicator(set);
  const linear = problem.linear && bindLinear(session, problem.linear, n);
  const start = chooseStart(session, n, set, given);
  if (!(penalty.value(start) < Infinity)) {
    const gradient = session.vector(n);
    penalty.prox(start, start, initialStep(start, smooth.gradient(gradient, start), gradient));
  }
  const list = problem.constraints?.map((constraint) => bindInequality(session, constraint, n, bindSmooth));
  return {
    linear,
    inequalities: list && combineInequalities(session, list, counted(session, penalty), set),
    lacksProx: Boolean(noProjection(problem)),
    hasNonconvexProx: problem.penalty?.traits.isNonconvex || problem.set?.traits.isNonconvex,
    smooth,
    penalty: counted(session, penalty),
    set,
    start,
    activeSet: given.activeSet,
    isWarm: (given.x0 ?? given.activeSet) !== undefined,
    isConfined,
    findings: {},
  };
}

export function footprintOf({ smooth, penalty, set, linear, constraints = [] }: CheckedProblem): Footprint {
  return [smooth, penalty, set, linear?.A, constraints.map((row) => [row.smooth, row.penalty])];
}
