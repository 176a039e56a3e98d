// Constraints −g(x) ∈ K, as the caller writes them.

import {
  checkChoice,
  checkFunction,
  checkInteger,
  checkKeys,
  incompatible,
  isList,
  MinimandError,
  readVector,
  receive,
  type VectorInput,
  wrongType,
} from "../../core/checks";
import type { FeasibleSet, LinearOperator } from "../../core/oracles";
import type { Footprint, Session, Vector } from "../../core/runtime";
import { type OperatorInput, readOperator } from "../../linalg/operators/operator";
import { box } from "../../sets/box";
import { secondOrderCone } from "../../sets/linear";
import { psdCone } from "../../sets/spectral";
import { bindInequality, type ConstraintInput, readConstraint } from "../constraints/inequalities";

/** A second-order cone holds (t, u) with ‖u‖ ≤ t. A semidefinite one holds a whole matrix, row by row, whose symmetric part counts. */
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

export interface ConeMap {
  /** Its Jacobian, if it is affine. */
  readonly matrix?: LinearOperator;
  value(out: Vector, x: Vector): Vector;
  applyTransposed(out: Vector, x: Vector, y: Vector): Vector;
}

export interface ConeConstraint {
  readonly size: number;
  /** The number of unknowns, if it fixes that. */
  readonly dimension?: number;
  readonly dual: FeasibleSet;
  readonly footprint?: Footprint;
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
        matrix,
        value: (out, x) => matrix.apply(out, x).add(-1, offset),
        applyTransposed: (out, _, y) => matrix.applyTransposed(out, y),
      };
    };
    return {
      size: A.rows,
      dimension: A.cols,
      dual: dualOf(name, fields.cone),
      footprint: A,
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
    return { size, dual: dualOf(name, fields.cone), bind };
  }
  const row = readConstraint(name, given as ConstraintInput);
  if (row.lower !== undefined)
    throw incompatible(
      `${name} has two sides, and so is not convex unless it is linear. Give it as { A, b, cone }, or use minimize`,
    );
  if (row.penalty || row.smooth?.traits.hasKinks)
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
    footprint: row.smooth,
    bind,
  };
}

export function readCones(name: string, given: readonly ConicConstraint[] = []): ConeConstraint[] {
  if (!isList(given)) throw wrongType(name, given, "an array");
  return Array.from(given, (entry, k) => readConic(`${name}[${k}]`, entry));
}

/** The number of multipliers. */
export function totalSize(cones: readonly ConeConstraint[]): number {
  return cones.reduce((total, { size }) => total + size, 0);
}
