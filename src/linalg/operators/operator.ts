// Linear maps as arguments: a matrix, or the caller's own products.

import {
  brief,
  checkFunction,
  checkInteger,
  checkKeys,
  finiteCallback,
  invalidData,
} from "../../core/checks";
import type { LinearOperator, Operator } from "../../core/oracles";
import { finish, type Session } from "../../core/runtime";
import { loadMatrix } from "../input/load";
import { type MatrixInput, readMatrixSource } from "../input/matrix-input";
import { eigenvalueBound, normalMap } from "./lanczos";

export type OperatorInput = MatrixInput | Operator;

/** Each callback fills `out`, which arrives zeroed. */
export interface CustomOperator {
  rows: number;
  cols: number;
  /** out = A x */
  apply(x: Float64Array, out: Float64Array): void;
  /** out = A'y */
  applyTransposed(y: Float64Array, out: Float64Array): void;
}

function checkAdjoint(session: Session, A: LinearOperator): LinearOperator {
  session.workspace.withScratch(() => {
    const [[x, back], [y, image]] = [session.vectors(2, A.cols), session.vectors(2, A.rows)];
    const there = A.apply(image, session.randomize(x)).dot(session.randomize(y));
    const again = A.applyTransposed(back, y).dot(x);
    if (Math.abs(there - again) > 1e-6 * (image.norm() * y.norm() + back.norm() * x.norm()))
      throw invalidData(
        `applyTransposed is not the transpose of apply: ⟨Ax, y⟩ is ${brief(there)}, but ⟨x, A'y⟩ is ${brief(again)}`,
      );
  });
  return A;
}

/** A matrix that is never stored, for `composed` and for linear constraints. A solve first checks that the two products agree. */
export function linearOperator(definition: CustomOperator): Operator {
  const products = ["apply", "applyTransposed"] as const;
  const given = checkKeys("linearOperator", definition, ["rows", "cols", ...products], "field");
  const [rows, cols] = [checkInteger("rows", given.rows, 1), checkInteger("cols", given.cols, 1)];
  const [apply, applyTransposed] = products.map((name) =>
    finiteCallback(name, checkFunction(name, given[name]).bind(given)),
  );
  return {
    kind: "operator",
    rows,
    cols,
    footprint: rows + cols,
    bind: (session) => checkAdjoint(session, { rows, cols, apply, applyTransposed }),
  };
}

export function readOperator(name: string, given: OperatorInput): Operator {
  if ((given as Operator | undefined)?.kind === "operator") return given as Operator;
  const source = readMatrixSource(name, given);
  const { rows, cols } = source;
  return { kind: "operator", rows, cols, footprint: source, bind: (session) => loadMatrix(session, source) };
}

export function identityOperator(n: number): LinearOperator {
  return { rows: n, cols: n, apply: (out, x) => out.copy(x), applyTransposed: (out, y) => out.copy(y) };
}

/** An upper bound on ‖A‖². */
export function squaredNormBound(session: Session, A: LinearOperator): number {
  return session.workspace.withScratch(() =>
    finish(eigenvalueBound(session, A.cols, normalMap(A, session.vector(A.rows)))),
  );
}
