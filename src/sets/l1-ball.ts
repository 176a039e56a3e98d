import { checkNonnegative } from "../core/checks";
import type { FeasibleSet } from "../core/descriptions";

/** ‖x‖₁ ≤ radius, which is 1 by default. */
export function l1Ball(radius = 1): FeasibleSet {
  checkNonnegative("radius", radius);
  return {
    kind: "set",
    name: "l1Ball",
    hasProjection: true,
    hasVertices: true,
    hasAxes: radius > 0,
    bind: ({ kernels }, n) => ({
      axes: radius > 0 ? { radius, signed: true } : undefined,
      project: (out, z) => kernels.projectL1Ball(out.ptr, z.ptr, radius, n),
      findVertex(out, direction) {
        const j = kernels.argmaxAbs(direction.ptr, n);
        const entry = direction.get(j) > 0 ? -radius : radius;
        out.fill(0).set(j, entry);
      },
      center: (out) => out.fill(0),
    }),
  };
}
