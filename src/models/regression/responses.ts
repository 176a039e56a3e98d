// How each loss reads the targets y.

import { checkList, readNonnegative } from "../../core/checks/arrays";
import { MinimandError, show } from "../../core/checks/errors";
import { checkPositive, optional, wrongType } from "../../core/checks/values";
import { readTargets } from "../../functions/losses/linear-model";
import { median, robustDeviation } from "../../functions/losses/robust";
import {
  huberRows,
  logisticRows,
  poissonRows,
  type RowLossOf,
  squaredRows,
} from "../../functions/losses/row-losses";
import { absoluteRows, censoredRows } from "../../functions/losses/smoothed-losses";
import { type MatrixSource, perRow } from "../../linalg/input/matrix-input";
import type { Label, RegressionFit } from "./types";

export interface Response {
  /** What a fit records about its loss. */
  readonly fields: Pick<RegressionFit, "loss" | "classes" | "delta">;
  readonly y: Float64Array;
  readonly lossOf: RowLossOf;
  /** A typical y, if the intercept can absorb a shift. Taking it out protects the digits of the residuals. */
  readonly level?: number;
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
  return weights ? values.filter((_, i) => weights[i] > 0) : values;
}

function shiftable(given: unknown, { X, weights }: ResponseContext): Pick<Response, "y" | "level"> {
  const y = readTargets("y", given, X);
  // The median of a few rows is enough, and no outlier can drag it away.
  const live = liveRows(y, weights);
  const stride = Math.ceil(live.length / 64);
  return { y, level: median(live.filter((_, i) => i % stride === 0)) };
}

export const squaredResponse: ResponseReader = (y, context) => ({
  fields: { loss: "squared" },
  ...shiftable(y, context),
  lossOf: squaredRows,
});

function readLabels(y: unknown, X: MatrixSource): Label[] {
  const list = checkList("y", y, perRow(X));
  const labels = new Array<unknown>(list.length);
  for (let i = 0; i < list.length; i++) {
    const label = typeof list[i] === "bigint" ? Number(list[i]) : list[i];
    labels[i] = label;
    if (typeof label !== "string" && typeof label !== "boolean" && !Number.isFinite(label)) {
      if (typeof label === "number") throw new MinimandError("not-finite", `y[${i}] is ${label}`);
      throw wrongType(`y[${i}]`, label, "a label: text, a number or a boolean");
    }
    if (typeof label !== typeof labels[0])
      throw wrongType(`y[${i}]`, label, `a ${typeof labels[0]}, as y[0] is`);
  }
  return labels as Label[];
}

function classesOf(labels: Label[], weights?: Float64Array): Label[] {
  const classes = new Set<Label>();
  // Two labels are usual, and comparing with them is far quicker than asking the set.
  let [last, other]: (Label | undefined)[] = [];
  for (let i = 0; i < labels.length; i++) {
    if (labels[i] === last || labels[i] === other || weights?.[i] === 0) continue;
    [last, other] = [labels[i], last];
    classes.add(labels[i]);
  }
  return [...classes].sort((a, b) => (a < b ? -1 : 1));
}

export const logisticResponse: ResponseReader = (y, { X, weights }) => {
  const labels = readLabels(y, X);
  const classes = classesOf(labels, weights);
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
  const signs = new Float64Array(labels.length);
  for (let i = 0; i < signs.length; i++) signs[i] = labels[i] === classes[1] ? 1 : -1;
  return {
    fields: { loss: "logistic", classes: [classes[0], classes[1]] },
    y: signs,
    lossOf: logisticRows,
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
    strata: [undefined, "a positive count"],
  };
};

export const huberResponse: ResponseReader = (given, context) => {
  const { y, level } = shiftable(given, context);
  const delta =
    optional("delta", context.delta, checkPositive) ?? 1.345 * robustDeviation(liveRows(y, context.weights));
  return { fields: { loss: "huber", delta }, y, level, lossOf: huberRows(delta) };
};

export const absoluteResponse: ResponseReader = (y, context) => ({
  fields: { loss: "absolute" },
  ...shiftable(y, context),
  lossOf: absoluteRows,
});

export const censoredResponse: ResponseReader = (y, { X }) => ({
  fields: { loss: "censored" },
  y: readNonnegative("y", y, perRow(X)),
  lossOf: censoredRows,
});
