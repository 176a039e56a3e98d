// Smooth functions made from others.

import { checkPositive, MinimandError } from "../../core/checks";
import type {
  Box,
  FeasibleSet,
  Operator,
  Penalty,
  PenaltyOracle,
  Smooth,
  SmoothOracle,
  SmoothTraits,
} from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { bindSet } from "../../sets/bind";
import { exactlyProjectable } from "../../sets/projections/projectable";
import { bindPenalty, checkDimension, checkSmooth, isConvexSet } from "../bind";
import { createSmoothing } from "../losses/smoothed-losses";
import { exactPenalty, scaledPenalty, translatedLevels } from "./penalty-calculus";
import { penaltySum } from "./penalty-sum";
import { scaledSmoothOracle } from "./scaled-oracles";

export const ZERO_ORACLE: SmoothOracle = {
  isConvex: true,
  value: () => 0,
  gradient: (out, x) => out.fill(0).dot(x),
};
export const ZERO_FUNCTION: Smooth = {
  kind: "smooth",
  name: "zero",
  traits: {},
  bind: () => ZERO_ORACLE,
};

/** ⟨cost, x⟩ */
export function linearFunction(cost: Float64Array): Smooth {
  return {
    kind: "smooth",
    name: "cost",
    dimension: cost.length,
    traits: {},
    bind(session) {
      const c = session.vectorOf(cost);
      const gradient = (out: Vector, x: Vector): number => {
        session.counts.gradient++;
        return out.copy(c).dot(x);
      };
      return {
        isConvex: true,
        value: (x) => c.dot(x),
        gradient,
        hessianDiagonal: (out) => Boolean(out.fill(0)),
      };
    },
  };
}

/** What a function made of these inherits. */
function derived(name: string, parts: readonly Smooth[], traits?: SmoothTraits): Omit<Smooth, "bind"> {
  if (parts.length === 0) throw new MinimandError("empty-input", `${name} needs at least one function`);
  const kinked = parts.find((part, k) => checkSmooth(`argument ${k + 1} of ${name}`, part).traits.hasKinks);
  if (kinked)
    throw new MinimandError("incompatible", `${name} needs smooth functions, but ${kinked.name} has kinks`);
  const dimension = parts.find((part) => part.dimension)?.dimension;
  for (const part of parts) if (dimension) checkDimension(part, dimension);
  return {
    kind: "smooth",
    name,
    dimension,
    traits: {
      isCallback: parts.some((part) => part.traits.isCallback),
      hasDomain: parts.some((part) => part.traits.hasDomain),
      tolerance: Math.max(...parts.map((part) => part.traits.tolerance ?? 0)) || undefined,
      ...traits,
    },
    footprint: parts,
  };
}

/** How far an inexact gradient is from the truth at x. It overwrites `spare`. */
function errorAt(f: SmoothOracle, x: Vector, spare: Vector, units?: Vector): number {
  if (!f.gradientError) return 0;
  f.gradient(spare, x);
  return f.gradientError(x, spare, units);
}

function addOracles(f: SmoothOracle, g: SmoothOracle, spare: Vector): SmoothOracle {
  return {
    terms: [f, g],
    isShifted: f.isShifted || g.isShifted,
    isConvex: f.isConvex && g.isConvex,
    quadratic: f.quadratic && g.quadratic && "costly",
    value: (x) => f.value(x) + g.value(x),
    gradient(out, x) {
      const value = f.gradient(out, x) + g.gradient(spare, x);
      out.add(1, spare);
      return value;
    },
    gradientError:
      (f.gradientError ?? g.gradientError) &&
      ((x, _, units) => errorAt(f, x, spare, units) + errorAt(g, x, spare, units)),
    sharpen: () => [f.sharpen?.(), g.sharpen?.()].includes(true),
    hessianDiagonal: (out) =>
      Boolean(f.hessianDiagonal?.(out) && g.hessianDiagonal?.(spare) && out.add(1, spare)),
  };
}

/** The sum of convex penalties. It has no prox of its own, so `minimize` splits it. */
export function sumOf(first: Penalty, ...rest: Penalty[]): Penalty;
/** The sum of smooth functions. `acceleratedGradientSliding` and `convexSplitting` treat the first apart from the rest. */
export function sumOf(...terms: Smooth[]): Smooth;
export function sumOf(...given: (Smooth | Penalty)[]): Smooth | Penalty {
  if (given[0]?.kind === "penalty")
    return penaltySum(given as Penalty[], (k) => `argument ${k + 1} of sumOf`);
  const terms = given as Smooth[];
  const first: SmoothTraits | undefined = terms[0]?.traits;
  return {
    ...derived("sumOf", terms, { isSum: terms.length > 1, hasHessian: first?.hasHessian && !first.isSum }),
    bind: (session: Session, n: number, bounds?: Box) =>
      terms
        .map((term) => term.bind(session, n, bounds))
        .reduceRight((rest, first) => addOracles(first, rest, session.vector(n))),
  };
}

/**
 * The largest of several smooth functions, which need not be convex. It has kinks, and `curvatureFreeDescent` minimizes
 * it by smoothing them ever less. The default tolerance is 1e-3.
 */
export function maximumOf(...functions: Smooth[]): Smooth {
  return {
    ...derived("maximumOf", functions, { hasKinks: true, isMaximum: true, tolerance: 1e-3 }),
    bind(session, n, bounds) {
      const oracles = functions.map((f) => f.bind(session, n, bounds));
      const count = oracles.length;
      const [[values, shares], spare] = [session.vectors(2, count), session.vector(n)];
      const smoothing = createSmoothing(1, 1 / 2);
      /** The largest ⟨values, y⟩ + μ(1 − ‖y‖²)/2 over the simplex. It leaves that y in `shares`. */
      const value = (x: Vector): number => {
        for (const [k, f] of oracles.entries()) values.set(k, f.value(x));
        if (!values.isFinite()) return NaN;
        const largest = values.get(values.argmax());
        session.kernels.projectSimplex(
          shares.ptr,
          shares.affine(1 / smoothing.mu, values.shift(-largest)).ptr,
          1,
          count,
        );
        return largest + values.dot(shares) + (smoothing.mu * (1 - shares.dot(shares))) / 2;
      };
      return {
        smoothing,
        isShifted: oracles.some((f) => f.isShifted),
        value,
        gradient(out, x) {
          const result = value(x);
          out.fill(0);
          for (const [k, f] of oracles.entries()) {
            if (!(shares.get(k) > 0)) continue;
            f.gradient(spare, x);
            out.add(shares.get(k), spare);
          }
          return result;
        },
        gradientError: oracles.some((f) => f.gradientError)
          ? (x, _, units) => Math.max(...oracles.map((f) => errorAt(f, x, spare, units)))
          : undefined,
      };
    },
  };
}

/** x ↦ factor × f(x) */
export function scaledSmooth(f: Smooth, factor: number): Smooth {
  const { dimension, traits } = checkSmooth("f", f);
  const composition = traits.composition && {
    ...traits.composition,
    outer: scaledPenalty(traits.composition.outer, factor),
  };
  return {
    kind: "smooth",
    name: "scaled",
    moved: { base: f },
    dimension,
    // The stored Hessian is that of f.
    traits: { ...traits, hasHessian: false, composition },
    footprint: f,
    bind: (session, n, bounds) => scaledSmoothOracle(session, f.bind(session, n, bounds), n, factor),
  };
}

/** x ↦ −f(x) */
export function negatedSmooth(f: Smooth): Smooth {
  return {
    ...derived(f.name, [f]),
    bind(session, n, bounds) {
      const oracle = f.bind(session, n, bounds);
      const { value, gradient, isShifted, quadratic } = scaledSmoothOracle(session, oracle, n, -1);
      const spare = session.vector(n);
      return {
        value,
        gradient,
        isShifted,
        quadratic,
        gradientError: oracle.gradientError && ((x, _, units) => errorAt(oracle, x, spare, units)),
      };
    },
  };
}

/** x ↦ f(x − shift) */
export function translatedSmooth(f: Smooth, shift: Float64Array): Smooth {
  const { levels } = checkSmooth("f", f).traits;
  return {
    ...derived("translated", [f], { levels: translatedLevels(levels, shift) }),
    moved: { base: f, shift },
    dimension: checkDimension(f, shift.length),
    bind(session, n, bounds) {
      const [by, point, spare] = [session.vectorOf(shift), ...session.vectors(2, n)];
      const oracle = f.bind(
        session,
        n,
        bounds && { lower: bounds.lower.clone().add(-1, by), upper: bounds.upper.clone().add(-1, by) },
      );
      return {
        isConvex: oracle.isConvex,
        quadratic: oracle.quadratic && "costly",
        isShifted: true,
        value: (x) => oracle.value(point.difference(x, by)),
        gradient: (out, x) => oracle.gradient(out, point.difference(x, by)),
        hessianBound: oracle.hessianBound,
        gradientError:
          oracle.gradientError && ((x, _, units) => errorAt(oracle, point.difference(x, by), spare, units)),
        sharpen: oracle.sharpen,
        hessianDiagonal: oracle.hessianDiagonal,
      };
    },
  };
}

/** x ↦ f(Ax) */
export function composedSmooth(f: Smooth, operator: Operator): Smooth {
  const rows = checkDimension(f, operator.rows);
  return {
    ...derived("composed", [f]),
    dimension: operator.cols,
    footprint: [operator, f],
    bind(session) {
      const [A, oracle] = [operator.bind(session), f.bind(session, rows)];
      const [image, slopes] = session.vectors(2, rows);
      const { hessianBound } = oracle;
      const column = session.vector(operator.cols);
      /** The errors in the slopes are as good as random, so one vector of that size stands for them. */
      const gradientError: SmoothOracle["gradientError"] = (x, _, units) => {
        const error = errorAt(oracle, A.apply(image, x), slopes);
        A.applyTransposed(column, session.randomize(slopes).scale(error / slopes.norm()));
        return 2 * (units ? column.product(column, units) : column).norm();
      };
      return {
        isConvex: oracle.isConvex,
        quadratic: oracle.quadratic && "costly",
        isShifted: oracle.isShifted,
        value: (x) => oracle.value(A.apply(image, x)),
        gradient(out, x) {
          const value = oracle.gradient(slopes, A.apply(image, x));
          A.applyTransposed(out, slopes);
          return value;
        },
        hessianBound:
          hessianBound && ((out, d) => A.applyTransposed(out, hessianBound(slopes, A.apply(image, d)))),
        gradientError: oracle.gradientError && gradientError,
        sharpen: oracle.sharpen,
      };
    },
  };
}

function proxOf(
  session: Session,
  h: Penalty | FeasibleSet,
  n: number,
): Pick<PenaltyOracle, "value" | "prox"> {
  if (h.kind === "penalty") return bindPenalty(session, h, n);
  const set = bindSet(session, exactlyProjectable(h), n);
  return { value: () => 0, prox: (out, z) => set.project?.(out, z) };
}

/**
 * The least h(u) + ‖u − x‖²/2μ over u, with μ = 1 by default: a smooth stand-in for a convex penalty h, with the same
 * minimizers. For a convex set it is the squared distance over 2μ.
 */
export function moreauEnvelope(h: Penalty | FeasibleSet, mu = 1): Smooth {
  checkPositive("mu", mu);
  const isUsable =
    h?.kind === "set"
      ? exactlyProjectable(h).traits.hasProjection && isConvexSet(h)
      : !exactPenalty("moreauEnvelope", h).traits.isNonconvex;
  if (!isUsable)
    throw new MinimandError(
      "incompatible",
      `moreauEnvelope needs a convex penalty, or a convex set with a projection, and ${h.name} is neither`,
    );
  return {
    kind: "smooth",
    name: "moreauEnvelope",
    dimension: h.dimension,
    traits: {},
    footprint: h,
    bind(session, n) {
      const oracle = proxOf(session, h, n);
      const nearest = session.vector(n);
      const value = (x: Vector): number => {
        session.counts.prox++;
        oracle.prox(nearest, x, mu);
        return oracle.value(nearest) + nearest.distanceSquared(x) / (2 * mu);
      };
      return {
        isConvex: true,
        value,
        gradient(out, x) {
          const result = value(x);
          out.difference(x, nearest).scale(1 / mu);
          return result;
        },
        hessianBound: (out, d) => out.affine(1 / mu, d),
      };
    },
  };
}
