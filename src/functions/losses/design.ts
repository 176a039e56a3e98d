// The A of a loss of Ax.

import type { Operator } from "../../core/oracles";
import { loadMatrix } from "../../linalg/input/load";
import { type MatrixInput, type MatrixSource, readMatrixSource } from "../../linalg/input/matrix-input";
import type { OperatorInput } from "../../linalg/operators/operator";

/** A stored matrix, whose rows and columns a method can use one by one, or an operator, which has only products. */
export type Design = MatrixSource | (Operator & { readonly name: string });

export function readDesign(A: OperatorInput): Design {
  return (A as Operator | undefined)?.kind === "operator"
    ? { ...(A as Operator), name: "A" }
    : readMatrixSource("A", A as MatrixInput);
}

export function operatorOf(design: Design): Operator {
  if ("bind" in design) return design;
  const { rows, cols } = design;
  return { kind: "operator", rows, cols, footprint: design, bind: (session) => loadMatrix(session, design) };
}
