import { checkInteger, checkKind, checkList, incompatible } from "../core/checks";
import type { FeasibleSet, SetOracle } from "../core/oracles";
import { sumOver } from "../core/plain-arrays";
import type { Vector } from "../core/runtime";
import { bindSet } from "./bind";
import { uniformBox } from "./box";

/**
 * Consecutive blocks of x, each in its own set, given as [set, dimension]:
 * `productSet([[simplex(), 3], [box(0, 1), 2]])`. It has the projection and vertex search that all of them have.
 */
export function productSet(
  factors: readonly (readonly [set: FeasibleSet, dimension: number])[],
): FeasibleSet {
  let dimension = 0;
  const blocks = Array.from(checkList("factors", factors), (factor, k) => {
    const pair = checkList(`factors[${k}]`, factor, { length: 2, because: "a factor is [set, dimension]" });
    const set = checkKind(`factors[${k}][0]`, pair[0] as FeasibleSet, "set", "simplex()");
    const length = checkInteger(`factors[${k}][1]`, pair[1], 1);
    const start = dimension;
    dimension += length;
    return { set, length, of: (x: Vector): Vector => x.slice(start, start + length) };
  });
  const hasProjection = blocks.every(({ set }) => set.traits.hasProjection);
  const hasVertices = blocks.every(({ set }) => set.traits.hasVertices);
  if (!hasProjection && !hasVertices)
    throw incompatible("productSet needs factors that all have a projection, or all have a vertex search");
  return {
    kind: "set",
    name: "productSet",
    dimension,
    traits: {
      hasProjection,
      hasVertices,
      isNonconvex: blocks.some(({ set }) => set.traits.isManifold || set.traits.isNonconvex),
    },
    footprint: blocks.map(({ set }) => set.footprint),
    bind(session) {
      const parts = blocks.map(({ set, length, of }) => ({ of, oracle: bindSet(session, set, length) }));
      const bounds = uniformBox(session, dimension, -Infinity, Infinity);
      for (const { of, oracle } of parts) {
        if (!oracle.bounds) continue;
        of(bounds.lower).copy(oracle.bounds.lower);
        of(bounds.upper).copy(oracle.bounds.upper);
      }
      const each =
        (name: "project" | "findVertex"): SetOracle["project"] =>
        (out, x) => {
          for (const { of, oracle } of parts) oracle[name]?.(of(out), of(x));
        };
      return {
        bounds,
        diameter: Math.sqrt(sumOver(parts, ({ oracle }) => (oracle.diameter ?? NaN) ** 2)) || undefined,
        project: hasProjection ? each("project") : undefined,
        findVertex: hasVertices ? each("findVertex") : undefined,
        center(out) {
          for (const { of, oracle } of parts) oracle.center(of(out));
        },
      };
    },
  };
}
