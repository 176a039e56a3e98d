import type { CoordinatePenalty } from "../../core/oracles/coordinates";
import type { Columns, RowLoss } from "../../core/oracles/oracles";

/** Minimize unit × (loss(X w + intercept) + penalty(w)). */
export interface LinearProblem {
  readonly design: Columns;
  readonly loss: RowLoss;
  /** With its norms set. */
  readonly penalty: CoordinatePenalty;
  readonly hasIntercept: boolean;
  readonly unit: number;
}
