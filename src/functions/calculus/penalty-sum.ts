import { emptyInput, incompatible } from "../../core/checks";
import type { Penalty } from "../../core/oracles";
import { checkDimension, checkPenalty } from "../bind";

/** The terms of a sum of penalties, or else the penalty alone. */
export function summandsOf(penalty?: Penalty): readonly Penalty[] {
  return penalty ? (penalty.traits.summands ?? [penalty]) : [];
}

export function refuseSum(penalty?: Penalty): void {
  if (penalty?.traits.summands)
    throw incompatible(
      "a sum of penalties has no prox. Only minimize takes one, as its penalty, with no linear or nonlinear constraints",
    );
}

/** x ↦ Σ hᵢ(x), for convex terms. `nameOf` says what the caller knows the kth term as. */
export function penaltySum(terms: readonly Penalty[], nameOf: (k: number) => string): Penalty {
  if (terms.length === 0)
    throw emptyInput("penalty is an empty array; give at least one penalty, or leave it out");
  const summands = Array.from(terms, (term, k) => summandsOf(checkPenalty(nameOf(k), term))).flat();
  if (summands.length === 1) return summands[0];
  const nonconvex = summands.find(({ traits }) => traits.isNonconvex || traits.isCount);
  if (nonconvex) throw incompatible(`a sum needs convex penalties, and ${nonconvex.name} is not convex`);
  const dimension = summands.find((term) => term.dimension)?.dimension;
  for (const term of summands) if (dimension) checkDimension(term, dimension);
  const sum: Penalty = {
    kind: "penalty",
    name: "sumOf",
    dimension,
    traits: { summands },
    footprint: summands,
    bind: () => refuseSum(sum) as never,
  };
  return sum;
}

/** A rule of the calculus, applied to each term. */
export function eachSummand(penalty: Penalty, rule: (term: Penalty) => Penalty): Penalty {
  return penaltySum(summandsOf(penalty).map(rule), () => "f");
}
