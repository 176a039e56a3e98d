// How each loss reads the targets y.

import { checkList, readNonnegative } from "../../core/arrays";
import { checkPositive, optional, wrongType } from "../../core/checks";
import { MinimandError, show } from "../../core/errors";
import { readTargets } from "../../functions/linear-model";
import { robustDeviation } from "../../functions/robust";
import {
  huberRows,
  logisticRows,
  poissonRows,
  type RowLossOf,
  squaredRows,
} from "../../functions/row-losses";
import { absoluteRows, censoredRows } from "../../functions/smoothed-losses";
import { type MatrixSource, perRow } from "../../linalg/matrix-input";
import type { Label, RegressionFit } from "./types";

export interface Response {
  /** What a fit records about its loss. */
  readonly fields: Pick<RegressionFit, "loss" | "classes" | "delta">;
  readonly y: Float64Array;
  readonly lossOf: RowLossOf;
  /** Whether the intercept can absorb a shift of y. Centring y then protects the digits of the residuals. */
  readonly isShiftable: boolean;
  /** For a loss with no minimizer unless y > 0 somewhere or y ≤ 0 somewhere: the names of those two kinds of row. */
  readonly strata?: readonly [notPositive: string | undefined, positive: string];
}

export interface ResponseContext {
  readonly X: MatrixSource;
  readonly weights?: Float64Array;
  readonly delta?: number;
}

export type ResponseReader = (y: unknown, context: ResponseContext) => Response;

function liveRows(values: Float64Array, weights?: Float64Array): Float64Array {
  return values.filter((_, i) => !weights || weights[i] > 0);
}

export const squaredResponse: ResponseReader = (y, { X }) => ({
  fields: { loss: "squared" },
  y: readTargets("y", y, X),
  lossOf: squaredRows,
  isShiftable: true,
});

function readLabels(y: unknown, X: MatrixSource): Label[] {
  const labels = Array.from(checkList("y", y, perRow(X)), (label) =>
    typeof label === "bigint" ? Number(label) : label,
  );
  for (const [i, label] of labels.entries()) {
    if (typeof label !== "string" && typeof label !== "boolean" && !Number.isFinite(label)) {
      if (typeof label === "number") throw new MinimandError("not-finite", `y[${i}] is ${label}`);
      throw wrongType(`y[${i}]`, label, "a label: text, a number or a boolean");
    }
    if (typeof label !== typeof labels[0])
      throw wrongType(`y[${i}]`, label, `a ${typeof labels[0]}, as y[0] is`);
  }
  return labels as Label[];
}

export const logisticResponse: ResponseReader = (y, { X, weights }) => {
  const labels = readLabels(y, X);
  const classes = [...new Set(labels.filter((_, i) => !weights || weights[i] > 0))].sort((a, b) =>
    a < b ? -1 : 1,
  );
  if (classes.length !== 2) {
    const found =
      classes.length === 1
        ? `a single class, ${show(classes[0])}`
        : `${classes.length} classes, among them ${classes.slice(0, 3).map(show).join(", ")}`;
    throw new MinimandError(
      "invalid-data",
      `y has ${found}${weights ? ", in the rows with weight" : ""}; the logistic loss needs exactly two`,
    );
  }
  return {
    fields: { loss: "logistic", classes: [classes[0], classes[1]] },
    y: Float64Array.from(labels, (label) => (label === classes[1] ? 1 : -1)),
    lossOf: logisticRows,
    isShiftable: false,
    strata: [`the class ${show(classes[0])}`, `the class ${show(classes[1])}`],
  };
};

export const poissonResponse: ResponseReader = (given, { X, weights }) => {
  const y = readNonnegative("y", given, perRow(X));
  if (liveRows(y, weights).every((count) => count === 0)) {
    throw new MinimandError(
      "invalid-data",
      "y is zero everywhere, so no Poisson model fits best; it needs a positive count",
    );
  }
  return {
    fields: { loss: "poisson" },
    y,
    lossOf: poissonRows,
    isShiftable: false,
    strata: [undefined, "a positive count"],
  };
};

export const huberResponse: ResponseReader = (given, context) => {
  const y = readTargets("y", given, context.X);
  const delta =
    optional("delta", context.delta, checkPositive) ?? 1.345 * robustDeviation(liveRows(y, context.weights));
  return { fields: { loss: "huber", delta }, y, lossOf: huberRows(delta), isShiftable: true };
};

export const absoluteResponse: ResponseReader = (y, { X }) => ({
  fields: { loss: "absolute" },
  y: readTargets("y", y, X),
  lossOf: absoluteRows,
  isShiftable: true,
});

export const censoredResponse: ResponseReader = (y, { X }) => ({
  fields: { loss: "censored" },
  y: readNonnegative("y", y, perRow(X)),
  lossOf: censoredRows,
  isShiftable: false,
});
