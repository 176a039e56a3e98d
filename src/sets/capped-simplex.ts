import {
  checkInteger,
  checkNonnegative,
  checkPositive,
  isList,
  MinimandError,
  readNonnegative,
  type VectorInput,
} from "../core/checks";
import type { Box, FeasibleSet, SetOracle } from "../core/oracles";
import type { Session } from "../core/runtime";
import { uniformBox } from "./box";
import { weightedBudget, weightedL1Ball } from "./weighted";

/** Σx = total within bounds. Its vertex search needs the lower bounds finite. */
export function budgetOracle(
  session: Session,
  bounds: Box,
  total: number,
): Required<Pick<SetOracle, "project" | "findVertex" | "center" | "bounds">> {
  const { kernels } = session;
  const { lower, upper } = bounds;
  const n = lower.length;
  const queue = session.indices(n);
  const project: NonNullable<SetOracle["project"]> = (out, z) => {
    kernels.projectBudget(out.ptr, z.ptr, lower.ptr, upper.ptr, total, n);
    // A far z leaves the sum off by its own rounding; the second pass works at the scale of the set.
    if (Math.abs(out.sum() - total) > 1e-14 * out.norm1())
      kernels.projectBudget(out.ptr, out.ptr, lower.ptr, upper.ptr, total, n);
  };
  return {
    bounds,
    project,
    findVertex: (out, direction) =>
      kernels.budgetVertex(out.ptr, queue.ptr, direction.ptr, lower.ptr, upper.ptr, total, n),
    center: (out) => project(out, out.fill(0)),
  };
}

/** 0 ≤ x ≤ cap and Σx = total, which is 1 by default. `cap` is one number, or one for each coordinate. */
export function cappedSimplex(cap: number | VectorInput, total = 1): FeasibleSet {
  const caps = isList(cap) ? readNonnegative("cap", cap) : checkNonnegative("cap", cap);
  checkPositive("total", total);
  return {
    kind: "set",
    name: "cappedSimplex",
    dimension: typeof caps === "number" ? undefined : caps.length,
    traits: { isNonnegative: true, hasProjection: true, hasVertices: true },
    bind(session, n) {
      const bounds = uniformBox(session, n, 0, typeof caps === "number" ? caps : 0);
      if (typeof caps !== "number") bounds.upper.load(caps);
      const room = bounds.upper.sum();
      if (room < total * (1 - 1e-14))
        throw new MinimandError(
          "invalid-data",
          `cappedSimplex is empty: its caps add up to ${room}, less than the total ${total}`,
        );
      return {
        ...budgetOracle(session, bounds, total),
        projectionIn: (units) => weightedBudget(units, bounds, total),
        diameter: Math.sqrt(2 * total * Math.min(bounds.upper.normInf(), total)),
      };
    },
  };
}

/** The convex hull of the points with at most k nonzeros, each ±radius: ‖x‖∞ ≤ radius and ‖x‖₁ ≤ k × radius. */
export function kSparsePolytope(k: number, radius = 1): FeasibleSet {
  checkInteger("k", k, 1);
  checkPositive("radius", radius);
  return {
    kind: "set",
    name: "kSparsePolytope",
    traits: { isSignSymmetric: true, hasProjection: true, hasVertices: true },
    bind(session, n) {
      // The sizes of a point on the boundary lie on a capped simplex.
      const sizes = budgetOracle(session, uniformBox(session, n, 0, radius), Math.min(k, n) * radius);
      const [magnitudes, clipped] = session.vectors(2, n);
      return {
        bounds: uniformBox(session, n, -radius, radius),
        diameter: 2 * radius * Math.sqrt(Math.min(k, n)),
        project(out, z) {
          clipped.clip(magnitudes.magnitude(z), sizes.bounds.lower, sizes.bounds.upper);
          if (clipped.sum() > k * radius) sizes.project(clipped, magnitudes);
          out.magnitude(clipped, z);
        },
        projectionIn: (units) => weightedL1Ball(units, k * radius, radius),
        findVertex(out, direction) {
          sizes.findVertex(out, magnitudes.magnitude(direction).scale(-1));
          out.magnitude(out, direction).scale(-1);
        },
        center: (out) => out.fill(0),
      };
    },
  };
}
