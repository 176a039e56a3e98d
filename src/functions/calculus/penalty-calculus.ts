// Penalties made from others.

import { checkInteger, checkList, MinimandError } from "../../core/checks";
import type { FeasibleSet, LevelShape, Operator, Penalty } from "../../core/oracles";
import type { Vector } from "../../core/runtime";
import { squaredNormBound } from "../../linalg/operators/operator";
import { bindSet } from "../../sets/bind";
import { exactlyProjectable } from "../../sets/projections/projectable";
import { checkDimension, checkPenalty, isConvexSet } from "../bind";
import { normSupport, supportOracle } from "./dual-prox";
import { refuseSum } from "./penalty-sum";
import { scaledPenaltyOracle } from "./scaled-oracles";

/** Refuses the penalties that only their own methods can handle. */
export function exactPenalty(owner: string, h: Penalty): Penalty {
  if (checkPenalty(`the argument of ${owner}`, h).traits.isInexact || h.traits.isCount)
    throw new MinimandError(
      "incompatible",
      `${owner} cannot take ${h.name}, ${h.traits.isCount ? "which needs methods of its own" : "whose prox is iterative"}`,
    );
  refuseSum(h);
  return h;
}

/** x ↦ factor × h(x) */
export function scaledPenalty(h: Penalty, factor: number): Penalty {
  const { l1Weight, ridgeWeight, hasCoordinates, isNonconvex } = h.traits;
  return {
    kind: "penalty",
    name: "scaled",
    moved: { base: h },
    dimension: h.dimension,
    traits: {
      ...h.traits,
      l1Weight: l1Weight && factor * l1Weight,
      ridgeWeight: ridgeWeight && factor * ridgeWeight,
      // A multiple of SCAD is no SCAD, and so has no table of coordinate terms.
      hasCoordinates: hasCoordinates && !isNonconvex,
    },
    footprint: h,
    bind: (session, n, set) => scaledPenaltyOracle(session, h.bind(session, n, set), n, factor),
  };
}

export function translatedLevels(levels: LevelShape | undefined, by: Float64Array): LevelShape | undefined {
  return levels && { ...levels, shift: by.map((entry, i) => entry + (levels.shift?.[i] ?? 0)) };
}

/** x ↦ h(x − shift) */
export function translatedPenalty(h: Penalty, shift: Float64Array): Penalty {
  const { isNonconvex, isSeparable, levels } = exactPenalty("translated", h).traits;
  return {
    kind: "penalty",
    name: "translated",
    moved: { base: h, shift },
    dimension: checkDimension(h, shift.length),
    traits: { isNonconvex, isSeparable, levels: translatedLevels(levels, shift) },
    footprint: h,
    bind(session, n) {
      const oracle = h.bind(session, n);
      const [by, point] = [session.vectorOf(shift), session.vector(n)];
      return {
        concavity: oracle.concavity,
        value: (x) => oracle.value(point.difference(x, by)),
        prox(out, z, step) {
          oracle.prox(out, point.difference(z, by), step);
          out.add(1, by);
        },
      };
    },
  };
}

/** x ↦ h(Ax) */
export function composedPenalty(h: Penalty, operator: Operator): Penalty {
  if (!exactPenalty("composed", h).traits.isNorm)
    throw new MinimandError(
      "incompatible",
      `composed needs a norm, and ${h.name} is none. Compose its moreauEnvelope instead`,
    );
  const rows = checkDimension(h, operator.rows);
  return {
    kind: "penalty",
    name: "composed",
    dimension: operator.cols,
    traits: { proxOn: "convex", isInexact: true },
    footprint: [operator, h],
    bind(session, _, set) {
      const A = operator.bind(session);
      return supportOracle(
        session,
        normSupport(session, h.bind(session, rows), A, squaredNormBound(session, A)),
        set,
      );
    },
  };
}

/** 0 on a set, and Infinity off it. */
function indicatorOf(set: FeasibleSet): Penalty {
  if (!set.traits.hasProjection)
    throw new MinimandError("incompatible", `separableSum needs a projection, and ${set.name} has none`);
  return {
    kind: "penalty",
    name: set.name,
    dimension: set.dimension,
    traits: { isNonconvex: !isConvexSet(set), isSeparable: set.traits.isBox },
    footprint: set,
    bind(session, n) {
      const oracle = bindSet(session, set, n);
      // Most values are asked at the last projection, and so need no other.
      const nearest = session.vector(n).fill(NaN);
      return {
        value(x) {
          if (x.distanceSquared(nearest) !== 0) oracle.project?.(nearest, x);
          return x.distanceSquared(nearest) <= 1e-20 * x.dot(x) ? 0 : Infinity;
        },
        prox(out, z) {
          oracle.project?.(nearest, z);
          out.copy(nearest);
        },
      };
    },
  };
}

/**
 * The sum of a penalty on each consecutive block of x, given as [penalty, dimension]: `separableSum([[l1Norm(), 3], [l2Norm(), 2]])`.
 * A set in place of a penalty keeps its block there.
 */
export function separableSum(
  terms: readonly (readonly [term: Penalty | FeasibleSet, dimension: number])[],
): Penalty {
  let dimension = 0;
  const blocks = Array.from(checkList("terms", terms), (term, k) => {
    const pair = checkList(`terms[${k}]`, term, { length: 2, because: "a term is [penalty, dimension]" });
    const given = pair[0] as Penalty | FeasibleSet;
    const penalty =
      given?.kind === "set" ? indicatorOf(exactlyProjectable(given)) : exactPenalty("separableSum", given);
    const [start, length] = [dimension, checkDimension(penalty, checkInteger(`terms[${k}][1]`, pair[1], 1))];
    dimension += length;
    return { penalty, length, of: (x: Vector): Vector => x.slice(start, start + length) };
  });
  return {
    kind: "penalty",
    name: "separableSum",
    dimension,
    traits: {
      isSeparable: blocks.every(({ penalty }) => penalty.traits.isSeparable),
      isNorm: blocks.every(({ penalty }) => penalty.traits.isNorm),
      isNonconvex: blocks.some(({ penalty }) => penalty.traits.isNonconvex),
    },
    footprint: blocks.map(({ penalty }) => penalty.footprint),
    bind(session) {
      const parts = blocks.map(({ penalty, length, of }) => ({ of, oracle: penalty.bind(session, length) }));
      return {
        concavity: parts.reduce((most, { oracle }) => Math.max(most, oracle.concavity ?? 0), 0),
        value: (x) => parts.reduce((total, { of, oracle }) => total + oracle.value(of(x)), 0),
        prox(out, z, step) {
          for (const { of, oracle } of parts) oracle.prox(of(out), of(z), step);
        },
      };
    },
  };
}

function supportFunction(set: FeasibleSet): Penalty {
  if (!set.traits.hasProjection || !set.traits.hasVertices || !isConvexSet(set))
    throw new MinimandError(
      "incompatible",
      `conjugate needs a set with a projection and a vertex search, and ${set.name} lacks one`,
    );
  return {
    kind: "penalty",
    name: "conjugate",
    dimension: set.dimension,
    traits: {},
    footprint: set,
    bind(session, n) {
      const oracle = bindSet(session, set, n);
      const [point, direction] = session.vectors(2, n);
      return {
        value(y) {
          oracle.findVertex?.(point, direction.affine(-1, y));
          return point.dot(y);
        },
        prox(out, z, step) {
          oracle.project?.(point, point.affine(1 / step, z));
          out.combine(1, z, -step, point);
        },
      };
    },
  };
}

/**
 * The convex conjugate y ↦ max over x of ⟨x, y⟩ − h(x), of a norm, a power of the Euclidean norm or `logBarrier`. For a
 * bounded convex set it is the largest ⟨x, y⟩ over the set. The prox follows from Moreau's identity.
 */
export function conjugate(h: Penalty | FeasibleSet): Penalty {
  if (h?.kind === "set") return supportFunction(exactlyProjectable(h));
  if (!exactPenalty("conjugate", h).traits.isNorm && !h.traits.hasConjugate)
    throw new MinimandError("incompatible", `the conjugate of ${h.name} has no closed form here`);
  return {
    kind: "penalty",
    name: "conjugate",
    dimension: h.dimension,
    traits: { hasConjugate: true },
    footprint: h,
    bind(session, n) {
      const oracle = h.bind(session, n);
      const point = session.vector(n);
      /** A norm's conjugate is 0 on its dual ball, which is what its prox takes to 0. */
      const indicator = (y: Vector): number => {
        oracle.prox(point, y, 1);
        return point.norm() <= 1e-8 * y.norm() ? 0 : Infinity;
      };
      return {
        value: oracle.conjugate ?? indicator,
        conjugate: oracle.value,
        prox(out, z, step) {
          if (oracle.conjugateProx) return oracle.conjugateProx(out, z, step);
          if (h.traits.isNorm) {
            oracle.prox(point, z, 1);
            // A second pass takes off what rounding left outside the ball, when z is far from it.
            oracle.prox(point, out.difference(z, point), 1);
            out.add(-1, point);
            return;
          }
          oracle.prox(point, point.affine(1 / step, z), 1 / step);
          out.combine(1, z, -step, point);
        },
      };
    },
  };
}
