import { checkPositive } from "../core/checks";
import type { FeasibleSet } from "../core/descriptions";
import type { SetOracle } from "../core/oracles";
import type { Session } from "../core/session";
import { uniformBox } from "./box";

export function simplexOracle(session: Session, n: number, radius = 1): SetOracle {
  return {
    axes: { radius, signed: false },
    bounds: uniformBox(session, n, 0, radius),
    project: (out, z) => session.kernels.projectSimplex(out.ptr, z.ptr, radius, n),
    findVertex(out, direction) {
      const j = direction.argmin();
      out.fill(0).set(j, radius);
    },
    center: (out) => out.fill(radius / n),
  };
}

/** x ≥ 0 and Σx = radius, which is 1 by default. */
export function simplex(radius = 1): FeasibleSet {
  checkPositive("radius", radius);
  return {
    kind: "set",
    name: "simplex",
    hasProjection: true,
    hasVertices: true,
    hasAxes: true,
    bind: (session, n) => simplexOracle(session, n, radius),
  };
}
