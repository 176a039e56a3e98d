// The linear constraints of a problem.

import { type BoundsInput, readBounds } from "../core/arrays";
import { checkKeys } from "../core/checks";
import type { Parts } from "../core/descriptions";
import { MinimandError } from "../core/errors";
import type { LinearConstraints } from "../core/oracles";
import type { Session } from "../core/session";
import { type OperatorInput, readOperator, squaredNormBound } from "../linalg/operator";

export interface LinearInput extends BoundsInput {
  A: OperatorInput;
}

type Linear = NonNullable<Parts["linear"]>;

export function readLinear(name: string, given: LinearInput): Linear {
  const { A: matrix, lower, upper } = checkKeys(name, given, ["A", "lower", "upper"], "field");
  const A = readOperator(`${name}.A`, matrix);
  return {
    A,
    bounds: readBounds({ lower, upper }, { length: A.rows, because: `${name}.A has ${A.rows} rows` }),
  };
}

export function bindLinear(session: Session, { A, bounds }: Linear, n: number): LinearConstraints {
  if (A.cols !== n)
    throw new MinimandError(
      "shape-mismatch",
      `linear.A has ${A.cols} columns, but the problem has dimension ${n}`,
    );
  const operator = A.bind(session);
  const [lower, upper, nearest] = [
    session.vectorOf(bounds.lower),
    session.vectorOf(bounds.upper),
    session.vector(A.rows),
  ];
  return {
    operator,
    norm: Math.sqrt(squaredNormBound(session, operator)),
    violation: (out, x) => operator.apply(out, x).add(-1, nearest.clip(out, lower, upper)),
  };
}
