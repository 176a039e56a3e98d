// From the user's description of a composite problem to its oracles.

import { readVector } from "../core/arrays";
import { checkKeys, checkKind, optional } from "../core/checks";
import type { FeasibleSet, Penalty, Smooth } from "../core/descriptions";
import { MinimandError } from "../core/errors";
import type { Box, Composite, PenaltyOracle, SetOracle, SmoothOracle } from "../core/oracles";
import type { Session } from "../core/session";
import type { Vector } from "../core/vector";
import { bindSet } from "../sets/bind";
import { chooseStart, type Start } from "./warm-start";

/** Minimize smooth(x) + penalty(x) over x in the set. */
export interface Problem {
  smooth: Smooth;
  penalty?: Penalty;
  set?: FeasibleSet;
}

export function checkSmooth(name: string, smooth: Smooth | undefined): Smooth {
  return checkKind(name, smooth, "smooth", "leastSquares(A, b) or smoothFunction({ value, gradient })");
}

export function checkPenalty(name: string, penalty: Penalty): Penalty {
  return checkKind(name, penalty, "penalty", "l1Norm(0.1)");
}

export function checkSet(name: string, set: FeasibleSet): FeasibleSet {
  return checkKind(name, set, "set", "simplex()");
}

export function readProblem(given: Problem): Problem {
  const problem = checkKeys("the problem", given, ["smooth", "penalty", "set"], "part");
  const smooth = checkSmooth("smooth", problem.smooth);
  const penalty = optional("penalty", problem.penalty, checkPenalty);
  const set = optional("set", problem.set, checkSet);
  if (penalty && set && !penalty.sets.includes(set.name)) {
    const others = penalty.sets.length > 0 ? `; it has one on: ${penalty.sets.join(", ")}` : "";
    throw new MinimandError(
      "incompatible",
      `${penalty.name} has no exact prox on the set ${set.name}${others}. Drop one of the two`,
    );
  }
  return { smooth, penalty, set };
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

function indicator(set?: SetOracle): PenaltyOracle {
  return {
    isZero: true,
    value: () => 0,
    prox: (out, z) => (set?.project ? set.project(out, z) : out.copy(z)),
  };
}

/** The caller's function, shielded from the rounding that can carry a point just outside the set's bounds. */
function withinBounds(smooth: SmoothOracle, { lower, upper }: Box): SmoothOracle {
  const clipped = lower.clone();
  const inside = (x: Vector): Vector => clipped.clip(x, lower, upper);
  const { sample, hessianAt, gradientError } = smooth;
  return {
    value: (x) => smooth.value(inside(x)),
    gradient: (out, x) => smooth.gradient(out, inside(x)),
    sample: sample && ((out, x, batch) => sample(out, inside(x), batch)),
    hessianAt: hessianAt && ((x) => hessianAt(inside(x))),
    gradientError: gradientError && ((x, gradient) => gradientError(inside(x), gradient)),
  };
}

export function bindProblem(session: Session, problem: Problem, n: number, given: Start): Composite {
  const set = problem.set && bindSet(session, problem.set, n);
  const isConfined = problem.smooth.isCallback ?? false;
  const smooth = problem.smooth.bind(session, n, set?.bounds);
  const penalty = problem.penalty?.bind(session, n, set) ?? indicator(set);
  const prox: PenaltyOracle["prox"] = (out, z, step) => {
    session.counts.prox++;
    penalty.prox(out, z, step);
  };
  return {
    smooth: isConfined && set?.bounds ? withinBounds(smooth, set.bounds) : smooth,
    penalty: { ...penalty, prox },
    set,
    start: chooseStart(session, n, set, given),
    activeSet: given.activeSet,
    isWarm: (given.x0 ?? given.activeSet) !== undefined,
    isConfined,
    findings: {},
  };
}
