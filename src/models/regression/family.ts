// From the names of a loss and a penalty to the things themselves.

import { MinimandError } from "../../core/checks/errors";
import { checkChoice } from "../../core/checks/values";
import { foldedConcaveTerms, groupTerms, readGamma } from "../../functions/penalties/coordinate-penalties";
import { checkBoundsHoldZero, readGroups } from "../../functions/penalties/groups";
import { perColumn } from "../../linalg/input/matrix-input";
import { type RegressionData, readRegressionData } from "./data";
import { l1Regularizer } from "./fit";
import type { Regularizer } from "./fitter";
import { huberResponse, logisticResponse, poissonResponse, squaredResponse } from "./responses";
import type { DesignOptions, FamilyOptions } from "./types";

export const FAMILY_OPTIONS: readonly (keyof FamilyOptions)[] = [
  "loss",
  "penalty",
  "l1Ratio",
  "gamma",
  "groups",
  "delta",
];

function groupRegularizer(labels: unknown, { X, factors, bounds }: RegressionData): Regularizer {
  const groups = readGroups(labels, perColumn(X));
  if (bounds) checkBoundsHoldZero(bounds, "the group penalty");
  for (const [first, ...rest] of factors ? groups : []) {
    const other = rest.find((j) => factors?.[j] !== factors?.[first]);
    if (other !== undefined)
      throw new MinimandError(
        "invalid-data",
        `penaltyFactors[${first}] and penaltyFactors[${other}] differ, but their columns are in one group`,
      );
  }
  return { fields: { penalty: "group" }, termsOf: groupTerms(groups, Math.sqrt) };
}

function foldedRegularizer(penalty: "scad" | "mcp", given: number | undefined): Regularizer {
  const gamma = readGamma(penalty, given);
  return { fields: { penalty, gamma }, termsOf: foldedConcaveTerms(penalty, gamma) };
}

export function readFamily(
  X: unknown,
  y: unknown,
  options: FamilyOptions & DesignOptions,
): [RegressionData, Regularizer] {
  const { l1Ratio, gamma, groups } = options;
  const implied = l1Ratio !== undefined ? "elasticNet" : groups !== undefined ? "group" : "l1";
  const loss = checkChoice("loss", options.loss ?? "squared", ["squared", "logistic", "poisson", "huber"]);
  const penalty = checkChoice("penalty", options.penalty ?? implied, [
    "l1",
    "elasticNet",
    "scad",
    "mcp",
    "group",
  ]);
  const applies = {
    l1Ratio: penalty === "elasticNet",
    gamma: penalty === "scad" || penalty === "mcp",
    groups: penalty === "group",
    delta: loss === "huber",
  };
  for (const [name, isUsed] of Object.entries(applies)) {
    if (!isUsed && options[name as keyof typeof applies] !== undefined) {
      throw new MinimandError(
        "incompatible",
        `${name} has no meaning for the loss "${loss}" with the penalty "${penalty}"`,
      );
    }
  }

  const readers = {
    squared: squaredResponse,
    logistic: logisticResponse,
    poisson: poissonResponse,
    huber: huberResponse,
  };
  const data = readRegressionData(X, y, options, readers[loss]);
  if (penalty === "group") return [data, groupRegularizer(groups, data)];
  if (penalty === "scad" || penalty === "mcp") return [data, foldedRegularizer(penalty, gamma)];
  return [data, l1Regularizer(penalty === "l1" ? undefined : (l1Ratio ?? 0.5))];
}
