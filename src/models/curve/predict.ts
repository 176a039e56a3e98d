import { checkFunction, invalidType, optional, shapeMismatch } from "../../core/checks";
import { withSession } from "../../core/runtime/entry";
import { readNames } from "../../functions/formula/formula";
import { checkNames, parse } from "../../functions/formula/parse";
import { type Curve, FITTED_FUNCTIONS, formulaCurve, functionCurve, type RowFunction } from "./curve";
import { readParameters, readPredictors } from "./input";
import type { CurveFit, CurveInput } from "./types";

export function isCurveFit(fit: unknown): fit is CurveFit {
  return typeof fit === "object" && fit !== null && "parameters" in fit && "variables" in fit;
}

/** The fitted curve at each x. The fit is checked, since it may have come from a file. */
export function predictCurve(fit: CurveFit, x: CurveInput, given: unknown): Float64Array {
  const { keys, values } = readParameters("fit.parameters", fit.parameters);
  const variables =
    Array.isArray(fit.variables) && fit.variables.length === 0 && fit.formula === undefined
      ? []
      : readNames("fit.variables", fit.variables);
  const predictors = readPredictors(x, variables);
  const model =
    optional("model", given as RowFunction | undefined, checkFunction) ??
    FITTED_FUNCTIONS.get(fit.parameters);
  let curve: Curve;
  if (model) {
    curve = functionCurve(model, keys, values.length, predictors);
  } else if (fit.formula === undefined) {
    throw invalidType(
      "this curve was fitted with a function, which a saved or cloned fit does not hold; call predict(fit, x, model)",
    );
  } else {
    const parameters = keys ?? readNames("fit.parameterNames", fit.parameterNames);
    const names = readNames("the fit", [...parameters, ...variables]);
    if (parameters.length !== values.length)
      throw shapeMismatch(
        `fit.parameters has length ${values.length}, but fit.parameterNames has ${parameters.length}`,
      );
    const expression = parse("fit.formula", fit.formula, names);
    checkNames(expression, names);
    curve = formulaCurve(expression, parameters, predictors);
  }
  return withSession({}, curve.footprint, (session) =>
    curve
      .bindValues(session)(session.vector(predictors.columns[0].length), session.vectorOf(values))
      .toArray(),
  );
}
