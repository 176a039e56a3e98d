// The rules that apply to smooth functions and penalties alike.

import { readVector, type VectorInput } from "../../core/checks/arrays";
import { checkPositive } from "../../core/checks/values";
import type { Penalty, Smooth } from "../../core/oracles/descriptions";
import { type OperatorInput, readOperator } from "../../linalg/operators/operator";
import { checkSmooth } from "../bind";
import { composedPenalty, movedPenalty } from "./penalty-calculus";
import { composedSmooth, movedSmooth } from "./smooth-calculus";

function moved<F extends Smooth | Penalty>(name: string, f: F, factor: number, shift?: Float64Array): F {
  return (
    f?.kind === "penalty" ? movedPenalty(name, f, factor, shift) : movedSmooth(name, f, factor, shift)
  ) as F;
}

/** x ↦ factor × f(x), for a positive factor. */
export function scaled<F extends Smooth | Penalty>(f: F, factor: number): F {
  return moved("scaled", f, checkPositive("factor", factor));
}

/** x ↦ f(x − shift) */
export function translated<F extends Smooth | Penalty>(f: F, shift: VectorInput): F {
  return moved("translated", f, 1, readVector("shift", shift));
}

/**
 * x ↦ f(Ax), for a matrix or a `linearOperator`. A penalty must be a norm. Its prox is then iterative, and can be combined
 * with any convex set that has a projection.
 */
export function composed<F extends Smooth | Penalty>(f: F, A: OperatorInput): F {
  const operator = readOperator("A", A);
  return (
    f?.kind === "penalty" ? composedPenalty(f, operator) : composedSmooth(checkSmooth("f", f), operator)
  ) as F;
}
