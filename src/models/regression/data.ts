// The checked inputs that every regression model starts from.

import { type Bounds, readBounds, readNonnegative } from "../../core/checks/arrays";
import { MinimandError } from "../../core/checks/errors";
import { checkBoolean, optional } from "../../core/checks/values";
import { type MatrixSource, perColumn, perRow, readMatrixSource } from "../../linalg/input/matrix-input";
import type { Response, ResponseReader } from "./responses";
import type { DesignOptions } from "./types";

export const DESIGN_OPTIONS: readonly (keyof DesignOptions)[] = [
  "intercept",
  "standardize",
  "weights",
  "penaltyFactors",
  "lower",
  "upper",
];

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
  options: DesignOptions & { delta?: number },
  readResponse: ResponseReader,
): RegressionData {
  const X = readMatrixSource("X", matrix);
  const weights = optional("weights", options.weights, (name, list) =>
    readNonnegative(name, list, perRow(X)),
  );
  if (weights?.every((weight) => weight === 0))
    throw new MinimandError("invalid-data", "weights are all zero");
  return {
    X,
    response: readResponse(y, { X, weights, delta: options.delta }),
    hasIntercept: optional("intercept", options.intercept, checkBoolean) ?? true,
    standardize: optional("standardize", options.standardize, checkBoolean) ?? true,
    weights,
    factors: optional("penaltyFactors", options.penaltyFactors, (name, list) =>
      readNonnegative(name, list, perColumn(X)),
    ),
    bounds:
      options.lower === undefined && options.upper === undefined
        ? undefined
        : readBounds(options, perColumn(X)),
  };
}
