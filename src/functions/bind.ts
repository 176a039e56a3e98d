// What every user of a function or a penalty needs: its kind and dimension checked.

import { checkKind, shapeMismatch } from "../core/checks";
import type { FeasibleSet, Penalty, PenaltyOracle, PenaltyTraits, SetOracle, Smooth } from "../core/oracles";
import type { Session } from "../core/runtime";

export function checkSmooth(name: string, smooth: Smooth | undefined): Smooth {
  return checkKind(name, smooth, "smooth", "leastSquares(A, b) or smoothFunction({ value, gradient })");
}

export function checkPenalty(name: string, penalty: Penalty): Penalty {
  return checkKind(name, penalty, "penalty", "l1Norm(0.1)");
}

export function checkDimension({ name, dimension }: Smooth | Penalty, n: number): number {
  if ((dimension ?? n) !== n)
    throw shapeMismatch(`${name} has dimension ${dimension}, but is given ${n} variables`);
  return n;
}

/** Whether the penalty has an exact or an iterative prox on the set. */
export function hasProxOn({ proxOn = [] }: PenaltyTraits, set: FeasibleSet): boolean {
  return proxOn === "convex"
    ? Boolean(set.traits.hasProjection) && isConvexSet(set)
    : proxOn.some((kind) => set.traits[kind]);
}

export function isConvexSet(set: FeasibleSet): boolean {
  return !set.traits.isManifold && !set.traits.isNonconvex;
}

export function bindPenalty(session: Session, penalty: Penalty, n: number, set?: SetOracle): PenaltyOracle {
  const { isSeparable, l1Weight, ridgeWeight } = penalty.traits;
  return { ...penalty.bind(session, checkDimension(penalty, n), set), isSeparable, l1Weight, ridgeWeight };
}
