import {
  type Bounds,
  type BoundsInput,
  checkNonnegative,
  isList,
  perVariable,
  readBounds,
  type SideInput,
} from "../core/checks";
import type { Box, FeasibleSet, SetOracle } from "../core/oracles";
import type { Session } from "../core/runtime";

export function uniformBox(session: Session, n: number, lower: number, upper: number): Box {
  return { lower: session.vector(n).fill(lower), upper: session.vector(n).fill(upper) };
}

export function loadBox(session: Session, { lower, upper }: Bounds): Box {
  return { lower: session.vectorOf(lower), upper: session.vectorOf(upper) };
}

function boxOracle({ kernels }: Session, bounds: Box, isBounded: boolean): SetOracle {
  const { lower, upper } = bounds;
  return {
    bounds,
    diameter: isBounded ? upper.distance(lower) : undefined,
    project: (out, z) => out.clip(z, lower, upper),
    findVertex: isBounded
      ? (out, direction) => kernels.boxVertex(out.ptr, direction.ptr, lower.ptr, upper.ptr, out.length)
      : undefined,
    center: (out) => out.clip(out.fill(0), lower, upper),
  };
}

/**
 * lower ≤ x ≤ upper. Each side is one number or one for each coordinate, and may be infinite or null:
 * `box(0)` is the nonnegative orthant. Frank-Wolfe methods need all bounds finite.
 */
export function box(lower: SideInput = -Infinity, upper: SideInput = Infinity): FeasibleSet {
  const length = isList(lower) ? lower.length : isList(upper) ? upper.length : 1;
  const checked = readBounds({ lower, upper } as BoundsInput, {
    length,
    because: `lower has length ${length}`,
  });
  const sides: BoundsInput = {
    lower: isList(lower) ? checked.lower : (lower ?? undefined),
    upper: isList(upper) ? checked.upper : (upper ?? undefined),
  };
  const isBounded = checked.lower.every(Number.isFinite) && checked.upper.every(Number.isFinite);
  return {
    kind: "set",
    name: "box",
    traits: {
      isBox: true,
      hasProjection: true,
      hasVertices: isBounded,
      hasUnequalBounds: [checked.lower, checked.upper].some((side) =>
        side.some((bound) => bound !== side[0]),
      ),
      excludesOrigin: checked.lower.some((bound) => bound > 0) || checked.upper.some((bound) => bound < 0),
    },
    bind(session, n) {
      const bounds = readBounds(sides, perVariable(n));
      return boxOracle(session, loadBox(session, bounds), isBounded);
    },
  };
}

/** ‖x‖∞ ≤ radius, which is 1 by default. */
export function maxNormBall(radius = 1): FeasibleSet {
  return box(-checkNonnegative("radius", radius), radius);
}
