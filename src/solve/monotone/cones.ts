// Constraints −g(x) ∈ K, and the inclusion that their multipliers make.

import { isList, readVector, type VectorInput } from "../../core/arrays";
import { receive } from "../../core/callback";
import { checkChoice, checkFunction, checkInteger, checkKeys, wrongType } from "../../core/checks";
import type { FeasibleSet } from "../../core/descriptions";
import { MinimandError } from "../../core/errors";
import type { Session } from "../../core/session";
import type { Vector } from "../../core/vector";
import { type OperatorInput, readOperator } from "../../linalg/operator";
import type { Violations } from "../../methods/constrained/hopelessness";
import { type Inclusion, secantOf } from "../../methods/monotone/inclusion";
import { bindSet, setBytes } from "../../sets/bind";
import { box } from "../../sets/box";
import { secondOrderCone } from "../../sets/linear";
import { psdCone } from "../../sets/spectral";
import { bindInequality, type ConstraintInput, inequalityBytes, readConstraint } from "../inequalities";

/** A second-order cone holds (t, u) with ‖u‖ ≤ t. A semidefinite one holds a whole symmetric matrix, row by row. */
export type Cone = "zero" | "nonnegative" | "secondOrder" | "semidefinite";

export type ConicConstraint =
  /** b − Ax is in the cone. */
  | { A: OperatorInput; b: VectorInput; cone: Cone }
  /** −g(x) is in the cone. Each callback fills `out`: with g(x), and with the transposed Jacobian of g at x times y. */
  | {
      size: number;
      value(x: Float64Array, out: Float64Array): void;
      applyTransposed(x: Float64Array, y: Float64Array, out: Float64Array): void;
      cone: Cone;
    }
  /** As in `minimize`, but smooth and convex. */
  | ConstraintInput;

interface ConeMap {
  value(out: Vector, x: Vector): Vector;
  applyTransposed(out: Vector, x: Vector, y: Vector): Vector;
}

export interface ConeConstraint {
  readonly size: number;
  /** The number of unknowns, if it fixes that. */
  readonly dimension?: number;
  readonly dual: FeasibleSet;
  bytes(n: number): number;
  bind(session: Session, n: number): ConeMap;
}

function dualOf(name: string, cone: Cone): FeasibleSet {
  const duals = { zero: box, nonnegative: () => box(0), secondOrder: secondOrderCone, semidefinite: psdCone };
  return duals[checkChoice(`${name}.cone`, cone, Object.keys(duals) as Cone[])]();
}

function readConic(name: string, given: ConicConstraint): ConeConstraint {
  if ("A" in Object(given)) {
    const fields = checkKeys(
      name,
      given as Extract<ConicConstraint, { A: unknown }>,
      ["A", "b", "cone"],
      "field",
    );
    const A = readOperator(`${name}.A`, fields.A);
    const b = readVector(`${name}.b`, fields.b, { length: A.rows, because: `${name}.A has ${A.rows} rows` });
    const bind = (session: Session, n: number): ConeMap => {
      if (A.cols !== n)
        throw new MinimandError(
          "shape-mismatch",
          `${name}.A has ${A.cols} columns, but there are ${n} unknowns`,
        );
      const [matrix, offset] = [A.bind(session), session.vectorOf(b)];
      return {
        value: (out, x) => matrix.apply(out, x).add(-1, offset),
        applyTransposed: (out, _, y) => matrix.applyTransposed(out, y),
      };
    };
    return {
      size: A.rows,
      dimension: A.cols,
      dual: dualOf(name, fields.cone),
      bytes: () => A.bytes + 8 * A.rows,
      bind,
    };
  }
  if ("value" in Object(given)) {
    const fields = checkKeys(
      name,
      given as Extract<ConicConstraint, { size: number }>,
      ["size", "value", "applyTransposed", "cone"],
      "field",
    );
    const size = checkInteger(`${name}.size`, fields.size, 1);
    for (const key of ["value", "applyTransposed"] as const) checkFunction(`${name}.${key}`, fields[key]);
    const bind = (_: Session, n: number): ConeMap => {
      const [levels, slopes] = [new Float64Array(size), new Float64Array(n)];
      return {
        value: (out, x) =>
          receive(out, `${name}.value`, levels, (target) => fields.value(x.toArray(), target)),
        applyTransposed: (out, x, y) =>
          receive(out, `${name}.applyTransposed`, slopes, (target) =>
            fields.applyTransposed(x.toArray(), y.toArray(), target),
          ),
      };
    };
    return { size, dual: dualOf(name, fields.cone), bytes: () => 0, bind };
  }
  const row = readConstraint(name, given as ConstraintInput);
  if (row.penalty || row.smooth?.hasKinks)
    throw new MinimandError("incompatible", `${name} has kinks. Write it with a cone, or use minimize`);
  const bind = (session: Session, n: number): ConeMap => {
    const { smooth, upper } = bindInequality(session, row, n, (f) => f.bind(session, n));
    return {
      value: (out, x) => out.fill(smooth.value(x) - upper),
      applyTransposed(out, x, y) {
        if (y.get(0) === 0) return out.fill(0);
        smooth.gradient(out, x);
        return out.scale(y.get(0));
      },
    };
  };
  return {
    size: 1,
    dimension: row.smooth?.dimension,
    dual: box(0),
    bytes: (n) => inequalityBytes([row], n),
    bind,
  };
}

export function readCones(name: string, given: readonly ConicConstraint[] = []): ConeConstraint[] {
  if (!isList(given)) throw wrongType(name, given, "an array");
  return Array.from(given, (entry, k) => readConic(`${name}[${k}]`, entry));
}

export function measureCones(cones: readonly ConeConstraint[], n: number): { size: number; bytes: number } {
  return cones.reduce(
    ({ size, bytes }, cone) => ({
      size: size + cone.size,
      bytes: bytes + cone.bytes(n) + setBytes(cone.dual, cone.size) + 16 * cone.size + 256,
    }),
    { size: 0, bytes: 0 },
  );
}

/** A constraint on the unknowns from `from` up to `to`. */
export interface PlacedCone {
  readonly cone: ConeConstraint;
  readonly from: number;
  readonly to: number;
}

/** The reductions of Section 4. One step length serves all, so each g is scaled to be as stiff as the rest of F. */
export function withCones(
  session: Session,
  base: Inclusion,
  placed: readonly PlacedCone[],
): Inclusion & Violations & { multipliersOf(point: Vector): Float64Array[] } {
  const { primal } = base;
  const [force, pull, ahead] = session.vectors(3, primal);
  let size = primal;
  const blocks = placed.map(({ cone, from, to }) => {
    const first = size;
    size += cone.size;
    const { project } = bindSet(session, cone.dual, cone.size);
    return {
      map: cone.bind(session, to - from),
      project(y: Vector): Vector {
        project?.(y, y);
        return y;
      },
      unknownsOf: (point: Vector): Vector => point.slice(from, to),
      multipliersOf: (point: Vector): Vector => point.slice(first, first + cone.size),
      spare: session.vector(cone.size),
      steepness: 0,
    };
  });
  const measureAt = (point: Vector): void => {
    for (const block of blocks) {
      const { map, unknownsOf, spare } = block;
      const steepness =
        map.applyTransposed(unknownsOf(pull), unknownsOf(point), session.randomize(spare)).norm() /
        spare.norm();
      if (steepness < Infinity) block.steepness = Math.max(block.steepness, steepness);
    }
  };
  measureAt(base.start);
  const distances = (of: (level: Vector, block: (typeof blocks)[0]) => Vector): number[] =>
    blocks
      .map(
        (block) =>
          of(block.map.value(block.spare, block.unknownsOf(base.start)), block).norm() / block.steepness,
      )
      .filter((d) => d > 0 && d < Infinity);
  const toBounds = Math.min(...distances((level) => level));
  const length =
    Math.max(base.start.norm(), ...distances((level, { project }) => project(level))) ||
    (toBounds < Infinity ? toBounds : 1);
  base.apply(force, base.start);
  const stiffness =
    Math.max(
      secantOf(
        base,
        base.start,
        force,
        force.normInf() ? ahead.copy(force) : session.randomize(ahead),
        0.1 * length,
      ),
      force.norm() / length,
    ) || 1;
  measureAt(ahead);
  for (const block of blocks) block.steepness ||= 1;

  const start = session.vector(size).fill(0);
  start.slice(0, primal).copy(base.start);
  return {
    start,
    primal,
    apply(out, point) {
      base.apply(out.slice(0, primal), point.slice(0, primal));
      for (const { map, unknownsOf, multipliersOf, steepness } of blocks) {
        unknownsOf(out).add(
          stiffness / steepness,
          map.applyTransposed(unknownsOf(pull), unknownsOf(point), multipliersOf(point)),
        );
        map.value(multipliersOf(out), unknownsOf(point)).scale(-stiffness / steepness);
      }
      return out;
    },
    resolve(out, z, step) {
      base.resolve(out.slice(0, primal), z.slice(0, primal), step);
      for (const { project, multipliersOf } of blocks) project(multipliersOf(out).copy(multipliersOf(z)));
    },
    violation(gradient, x) {
      gradient.fill(0);
      return blocks.reduce((total, { map, project, unknownsOf, spare, steepness }) => {
        project(map.value(spare, unknownsOf(x))).scale(1 / steepness);
        unknownsOf(gradient).add(1 / steepness, map.applyTransposed(unknownsOf(pull), unknownsOf(x), spare));
        return total + spare.dot(spare);
      }, 0);
    },
    multipliersOf: (point) =>
      blocks.map(({ multipliersOf, spare, steepness }) =>
        spare.affine(stiffness / steepness, multipliersOf(point)).toArray(),
      ),
  };
}
