import { checkBoolean, checkKeys, checkPositive } from "../core/checks";
import type { FeasibleSet, SetOracle } from "../core/oracles";
import type { Session } from "../core/runtime";
import { uniformBox } from "./box";
import { weightedBudget } from "./weighted";

function simplexOracle(session: Session, n: number, radius: number, hasOrigin: boolean): SetOracle {
  const bounds = uniformBox(session, n, 0, radius);
  const { kernels } = session;
  return {
    axes: { radius, signed: false, hasOrigin },
    bounds,
    diameter: Math.SQRT2 * radius,
    project(out, z) {
      // Where the sum constraint does not bind, the answer is the positive part. Elsewhere it is as for equality.
      const isInside =
        hasOrigin &&
        z.get(z.argmax()) <= radius &&
        session.workspace.withScratch(
          () => session.vector(n).clip(z, bounds.lower, bounds.upper).sum() <= radius,
        );
      if (isInside) out.clip(z, bounds.lower, bounds.upper);
      else kernels.projectSimplex(out.ptr, z.ptr, radius, n);
    },
    projectionIn: (units) => weightedBudget(units, bounds, radius, hasOrigin),
    findVertex(out, direction) {
      const j = direction.argmin();
      out.fill(0).set(j, hasOrigin && direction.get(j) >= 0 ? 0 : radius);
    },
    center: (out) => out.fill(radius / (n + Number(hasOrigin))),
  };
}

/** x ≥ 0 and Σx = radius, which is 1 by default. With `atMost`, Σx ≤ radius. */
export function simplex(radius = 1, options?: { atMost?: boolean }): FeasibleSet {
  checkPositive("radius", radius);
  const atMost = checkBoolean("atMost", checkKeys("simplex", options, ["atMost"]).atMost ?? false);
  return {
    kind: "set",
    name: "simplex",
    traits: { isSimplex: true, isNonnegative: true, hasProjection: true, hasVertices: true, hasAxes: true },
    bind: (session, n) => simplexOracle(session, n, radius, atMost),
  };
}
