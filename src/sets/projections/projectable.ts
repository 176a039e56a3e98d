// Projections that cost a solve of their own. A set gains one only on request, so that its default method stays a vertex search.

import type { FeasibleSet, SetOracle, Split } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { nearestMixture, type Projection } from "./nearest-mixture";

/** The part in the subspace stays, and the rest goes to the nearest point of the bounded part. */
function projectionOnSplit(
  session: Session,
  n: number,
  { lift, core, projectOnSubspace }: Split,
): Projection {
  const [[scores, corner], [free, rest]] = [session.vectors(2, lift.cols), session.vectors(2, n)];
  const nearest = nearestMixture(session, n, (out, direction) => {
    core.findVertex?.(corner, lift.applyTransposed(scores, direction));
    lift.apply(out, corner);
  });
  return (out, z) => {
    nearest(out, rest.difference(z, projectOnSubspace(free, z)));
    out.add(1, free);
  };
}

function projections(
  session: Session,
  n: number,
  oracle: SetOracle,
): Pick<SetOracle, "project" | "projectionIn"> {
  const { projector, split, findVertex, vertexCount = Infinity } = oracle;
  if (projector) return { project: projector() };
  if (!findVertex) return { project: projectionOnSplit(session, n, split as Split) };
  const capacity = Math.min(n + 1, vertexCount);
  return {
    project: nearestMixture(session, n, findVertex, capacity),
    projectionIn(units) {
      const spare = units.clone();
      const search = (out: Vector, direction: Vector): void => {
        findVertex(out, spare.quotient(direction, units));
        out.quotient(out, units);
      };
      return nearestMixture(session, n, search, capacity);
    },
  };
}

/** The same set with a projection, if it has one or one can be made from its vertex search. Any other set is returned as it is. */
export function projectable(set: FeasibleSet): FeasibleSet {
  const { hasProjection, hasVertices, isSplit, isManifold } = set.traits;
  if (hasProjection || isManifold || !(hasVertices || isSplit)) return set;
  return {
    ...set,
    traits: { ...set.traits, hasProjection: true },
    bind(session, n) {
      const oracle = set.bind(session, n);
      return { ...oracle, ...projections(session, n, oracle) };
    },
  };
}

/** The same, but only where that projection is exact. */
export function exactlyProjectable(set: FeasibleSet): FeasibleSet {
  return set.traits.hasCostlyProjection ? projectable(set) : set;
}
