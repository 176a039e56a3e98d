// A problem in the variables u = x/units.

import type { Composite, LinearOperator, PenaltyOracle, SetOracle, SmoothOracle } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { overlay } from "../../functions/calculus/scaled-oracles";
import { Rows } from "../constraints/linear";
import { counted, indicator } from "../minimize/problem";

export function scaledOperator(A: LinearOperator, units: Vector): LinearOperator {
  const x = units.clone();
  return {
    rows: A.rows,
    cols: A.cols,
    apply: (out, u) => A.apply(out, x.product(u, units)),
    applyTransposed: (out, y) => A.applyTransposed(out, y).product(out, units),
  };
}

export function smoothInUnits(f: SmoothOracle, units: Vector): SmoothOracle {
  const { hessianBound, hessianAt, sample, linearModel, gap, gradientError } = f;
  const [point, spare] = [units.clone(), units.clone()];
  const xOf = (u: Vector): Vector => point.product(u, units);
  return {
    isConvex: f.isConvex,
    isShifted: f.isShifted,
    gapScale: f.gapScale,
    smoothing: f.smoothing,
    quadratic: f.quadratic && "costly",
    linearModel: linearModel && { ...linearModel, matrix: scaledOperator(linearModel.matrix, units) },
    value: (u) => f.value(xOf(u)),
    gradient(out, u) {
      const value = f.gradient(out, xOf(u));
      out.product(out, units);
      return value;
    },
    hessianBound: hessianBound && ((out, d) => hessianBound(out, xOf(d)).product(out, units)),
    hessianAt:
      hessianAt &&
      ((u) => {
        const product = hessianAt(xOf(u));
        return (out, other) => product(out, xOf(other)).product(out, units);
      }),
    sample:
      sample &&
      ((out, u, batch) => {
        sample(out, xOf(u), batch);
        out.product(out, units);
      }),
    gap: gap && ((u, scale) => gap(xOf(u), scale)),
    gradientError:
      gradientError && ((u, gradient) => gradientError(xOf(u), spare.quotient(gradient, units), units)),
  };
}

/** Undefined if the set has a projection that it cannot take in these units. */
function setInUnits(set: SetOracle, units: Vector): SetOracle | undefined {
  const { findVertex, isBox } = set;
  const bounds = set.bounds && {
    lower: units.clone().quotient(set.bounds.lower, units),
    upper: units.clone().quotient(set.bounds.upper, units),
  };
  const project: SetOracle["project"] =
    isBox && bounds ? (out, z) => out.clip(z, bounds.lower, bounds.upper) : set.projectionIn?.(units);
  if (!project) return undefined;
  const spare = units.clone();
  return {
    bounds,
    isBox,
    project,
    center(out) {
      set.center(out);
      out.quotient(out, units);
    },
    findVertex:
      findVertex &&
      ((out, direction) => {
        findVertex(out, spare.quotient(direction, units));
        out.quotient(out, units);
      }),
  };
}

/** A separable penalty's prox takes one step length, so it is called once for each distinct unit. There are few, since they are powers of four. */
function separableInUnits(session: Session, h: PenaltyOracle, units: Vector): PenaltyOracle {
  const { gap, count } = h;
  const members = new Map<number, number[]>();
  for (const [i, unit] of units.toArray().entries()) members.get(unit)?.push(i) ?? members.set(unit, [i]);
  const groups = Array.from(members, ([unit, list]) => ({
    unit,
    indices: session.indices(list.length).load(list),
  }));
  const [point, other, image, picked] = session.vectors(4, units.length);
  const xOf = (u: Vector): Vector => point.product(u, units);
  const byGroups = (
    out: Vector,
    z: Vector,
    step: number,
    prox: (out: Vector, z: Vector, step: number) => unknown,
  ): void => {
    xOf(z);
    for (const { unit, indices } of groups) {
      prox(image, point, step * unit * unit);
      out.scatter(picked.gather(image, indices), indices);
    }
    out.quotient(out, units);
  };
  return {
    concavity: h.concavity && h.concavity * units.normInf() ** 2,
    value: (u) => h.value(xOf(u)),
    prox: (out, z, step) => byGroups(out, z, step, h.prox),
    gap: gap && ((u, gradient, lossGap) => gap(xOf(u), other.quotient(gradient, units), lossGap)),
    // A count has no slope, so its residual is in the units of the gradient that it is given.
    residual: count && ((u, gradient) => h.residual?.(xOf(u), gradient) as number),
    count:
      count &&
      overlay(count, {
        threshold(out, p, u, step) {
          other.product(u, units);
          byGroups(out, p, step, (target, z, length) => count.threshold(target, z, other, length));
          return count.threshold(image, xOf(out), other, 0);
        },
      }),
  };
}

/** The penalty and the set. Undefined if their prox cannot be taken in these units. */
export function proxInUnits(
  session: Session,
  { penalty, set, inequalities }: Composite,
  units: Vector,
): Pick<Composite, "penalty" | "set"> | undefined {
  const scaled = set && setInUnits(set, units);
  if ((set && !scaled) || inequalities?.list.some(({ l1Weight }) => l1Weight > 0)) return undefined;
  if (penalty.isZero) return { set: scaled, penalty: counted(session, indicator(scaled)) };
  return penalty.isSeparable && (!set || set.isBox)
    ? { set: scaled, penalty: separableInUnits(session, penalty, units) }
    : undefined;
}

/** The whole problem, from the start x. Undefined if its prox cannot be taken in these units. */
export function problemInUnits(
  session: Session,
  problem: Composite,
  units: Vector,
  x: Vector,
): Composite | undefined {
  const parts = proxInUnits(session, problem, units);
  if (!parts) return undefined;
  const { smooth, linear, inequalities } = problem;
  const start = x.clone().quotient(x, units);
  // A projection in the caller's units is exact only for the largest variables.
  parts.set?.project?.(start, start);
  return {
    ...problem,
    ...parts,
    start,
    smooth: smoothInUnits(smooth, units),
    linear: linear && new Rows(session, scaledOperator(linear.given.operator, units), linear.given.bounds),
    inequalities: inequalities && {
      list: inequalities.list.map((row) => ({ ...row, smooth: smoothInUnits(row.smooth, units) })),
      prox: (out, z, step) => parts.penalty.prox(out, z, step),
    },
    findings: {},
  };
}
