// The rules that apply to smooth functions and penalties alike.

import { checkPositive, readVector, type VectorInput } from "../../core/checks";
import type { Penalty, Smooth } from "../../core/oracles";
import { type OperatorInput, readOperator } from "../../linalg/operators/operator";
import { checkSmooth } from "../bind";
import { composedPenalty, scaledPenalty, translatedPenalty } from "./penalty-calculus";
import { eachSummand } from "./penalty-sum";
import { composedSmooth, scaledSmooth, translatedSmooth } from "./smooth-calculus";

/** x ↦ factor × f(x), for a positive factor. It goes wherever f goes. */
export function scaled<F extends Smooth | Penalty>(f: F, factor: number): F {
  checkPositive("factor", factor);
  return (
    f?.kind === "penalty" ? eachSummand(f, (h) => scaledPenalty(h, factor)) : scaledSmooth(f, factor)
  ) as F;
}

/** x ↦ f(x − shift) */
export function translated<F extends Smooth | Penalty>(f: F, shift: VectorInput): F {
  const by = readVector("shift", shift);
  return (
    f?.kind === "penalty" ? eachSummand(f, (h) => translatedPenalty(h, by)) : translatedSmooth(f, by)
  ) as F;
}

/**
 * x ↦ f(Ax), for a matrix or a `linearOperator`. A penalty must be a norm. Its prox is then iterative, and can be combined
 * with any convex set that has a projection.
 */
export function composed<F extends Smooth | Penalty>(f: F, A: OperatorInput): F {
  const operator = readOperator("A", A);
  return (
    f?.kind === "penalty"
      ? eachSummand(f, (h) => composedPenalty(h, operator))
      : composedSmooth(checkSmooth("f", f), operator)
  ) as F;
}
