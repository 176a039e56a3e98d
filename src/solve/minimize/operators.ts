// The oracles of a description, for use on their own.

import { checkPositive, MinimandError, readVector, type VectorInput } from "../../core/checks";
import type { FeasibleSet, Penalty } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { withSession } from "../../core/runtime/entry";
import { bindPenalty, checkPenalty } from "../../functions/bind";
import { bindSet } from "../../sets/bind";
import { exactlyProjectable } from "../../sets/projections/projectable";
import { checkSet } from "./problem";

function mapPoint(
  name: string,
  given: VectorInput,
  apply: (session: Session, out: Vector, x: Vector) => void,
): Float64Array {
  const x = readVector(name, given);
  return withSession({}, x.length, (session) => {
    const out = session.vector(x.length);
    apply(session, out, session.vectorOf(x));
    return out.toArray();
  });
}

/** The u that minimizes step × penalty(u) + ‖u − x‖²/2. */
export function prox(penalty: Penalty, x: VectorInput, step = 1): Float64Array {
  checkPenalty("penalty", penalty);
  checkPositive("step", step);
  return mapPoint("x", x, (session, out, z) => {
    const oracle = bindPenalty(session, penalty, z.length);
    if (oracle.dual) oracle.dual.settle(out, z, step);
    else oracle.prox(out, z, step);
  });
}

/** The point of the set nearest to x. */
export function project(set: FeasibleSet, x: VectorInput): Float64Array {
  const own = exactlyProjectable(checkSet("set", set));
  if (!own.traits.hasProjection) throw new MinimandError("incompatible", `${set.name} has no projection`);
  return mapPoint("x", x, (session, out, z) => bindSet(session, own, z.length).project?.(out, z));
}

/** A point v of the set that minimizes ⟨direction, v⟩. For a subspace plus a bounded part, a point of that part. */
export function findVertex(set: FeasibleSet, direction: VectorInput): Float64Array {
  if (!checkSet("set", set).traits.hasVertices && !set.traits.isSplit)
    throw new MinimandError("incompatible", `this ${set.name} has no vertex search`);
  return mapPoint("direction", direction, (session, out, g) => {
    const { split, findVertex: search } = bindSet(session, set, g.length);
    if (!split) return search?.(out, g);
    const [scores, vertex] = session.vectors(2, split.lift.cols);
    split.core.findVertex?.(vertex, split.lift.applyTransposed(scores, g));
    split.lift.apply(out, vertex);
  });
}
