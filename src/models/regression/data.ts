// The checked inputs that every regression model starts from.

import {
  type Bounds,
  checkBoolean,
  invalidData,
  optional,
  readBounds,
  readNonnegative,
} from "../../core/checks";
import type { RowLossOf } from "../../functions/losses/kernel-rows";
import { type MatrixSource, perColumn, perRow, readMatrixSource } from "../../linalg/input/matrix-input";
import type { Loss } from "./losses/table";
import type { Targets } from "./losses/targets";
import { liveRows } from "./losses/targets";
import type { DesignOptions, RegressionFit } from "./types";

export const DESIGN_OPTIONS: readonly (keyof DesignOptions)[] = [
  "intercept",
  "standardize",
  "weights",
  "penaltyFactors",
  "lower",
  "upper",
];

export interface Response extends Targets {
  /** What a fit records about its loss. */
  readonly fields: Pick<RegressionFit, "loss" | "classes" | "delta">;
  readonly lossOf: RowLossOf;
}

function readResponse(
  given: unknown,
  X: MatrixSource,
  weights: Float64Array | undefined,
  options: object,
  name: string,
  loss: Loss,
): Response {
  const { parameter, link } = loss;
  const targets = loss.targets(given, X, weights);
  const value = parameter?.read(Reflect.get(options, parameter.name), liveRows(targets.y, weights));
  const fields = {
    loss: name,
    ...(targets.classes && { classes: targets.classes }),
    ...(parameter && { [parameter.name]: value }),
    ...(link && { link }),
  };
  return { ...targets, fields: fields as Response["fields"], lossOf: loss.rows(value ?? NaN) };
}

export interface RegressionData {
  readonly X: MatrixSource;
  readonly response: Response;
  readonly hasIntercept: boolean;
  readonly standardize: boolean;
  readonly weights?: Float64Array;
  readonly factors?: Float64Array;
  readonly bounds?: Bounds;
}

export function readRegressionData(
  matrix: unknown,
  y: unknown,
  options: DesignOptions,
  lossName: string,
  loss: Loss,
): RegressionData {
  const X = readMatrixSource("X", matrix);
  const weights = optional("weights", options.weights, readNonnegative, perRow(X));
  if (weights?.every((weight) => weight === 0)) throw invalidData("weights are all zero");
  return {
    X,
    response: readResponse(y, X, weights, options, lossName, loss),
    hasIntercept: optional("intercept", options.intercept, checkBoolean) ?? true,
    standardize: optional("standardize", options.standardize, checkBoolean) ?? true,
    weights,
    factors: optional("penaltyFactors", options.penaltyFactors, readNonnegative, perColumn(X)),
    bounds:
      options.lower === undefined && options.upper === undefined
        ? undefined
        : readBounds(options, perColumn(X)),
  };
}
