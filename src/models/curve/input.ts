// The predictors, the parameters and their bounds, as the caller gives them.

import {
  type Bounds,
  checkFinite,
  checkKeys,
  invalidType,
  isList,
  type Length,
  outOfRange,
  readBounds,
  readVector,
  shapeMismatch,
  show,
  wrongType,
} from "../../core/checks";
import type { CurveBound, CurveInput, CurveParameters, CurveStart } from "./types";

export interface Predictors {
  /** Empty for one vector with no name. */
  readonly names: readonly string[];
  readonly columns: readonly Float64Array[];
}

export interface Parameters {
  /** Absent if they are given in order. */
  readonly keys?: readonly string[];
  readonly values: Float64Array;
}

/** The names of the predictors, before any is read. */
export function predictorNames(x: CurveInput): string[] {
  if (Array.isArray(x) && isList(x[0]))
    throw invalidType(
      "x is an array of rows; give several predictors by name, as { t: [1, 2], dose: [5, 9] }",
    );
  if (isList(x)) return [];
  if (typeof x !== "object" || x === null || Object.keys(x).length === 0)
    throw wrongType("x", x, "an array of numbers, or an object of such arrays");
  return Object.keys(x);
}

/** Copies of the predictors of these names. A lone vector stands for the only one. */
export function readPredictors(x: CurveInput, names: readonly string[], expected?: Length): Predictors {
  const given = predictorNames(x);
  if (given.length === 0 && names.length <= 1) return { names, columns: [readVector("x", x, expected)] };
  if (names.length === 0) throw wrongType("x", x, "an array of numbers, as it was in the fit");
  const columns = names.map((name) => {
    if (!given.includes(name))
      throw shapeMismatch(`x has no vector ${show(name)}; the model reads ${names.join(", ")}`);
    const column = readVector(`x.${name}`, (x as Record<string, unknown>)[name], expected);
    expected ??= { length: column.length, because: `x.${name} has length ${column.length}` };
    return column;
  });
  return { names, columns };
}

export function readParameters(argument: string, given: CurveStart | undefined): Parameters {
  if (isList(given)) return { values: readVector(argument, given) };
  if (typeof given !== "object" || given === null || Object.keys(given).length === 0)
    throw wrongType(argument, given, "a value for each parameter, such as { a: 1, b: 0.1 } or [1, 0.1]");
  const entries = Object.entries(given);
  return {
    keys: entries.map(([key]) => key),
    values: Float64Array.from(entries, ([key, value]) => checkFinite(`${argument}.${key}`, value)),
  };
}

export function shaped(keys: readonly string[] | undefined, values: Float64Array): CurveParameters {
  return keys ? Object.fromEntries(keys.map((key, j) => [key, values[j]])) : values;
}

/** `labels` are the parameters' names. */
export function readCurveBounds(
  given: { lower?: CurveBound; upper?: CurveBound },
  labels: readonly string[],
): Bounds | undefined {
  if (given.lower === undefined && given.upper === undefined) return undefined;
  const [lower, upper] = (["lower", "upper"] as const).map((side) => {
    const bound = given[side];
    if (typeof bound !== "object" || bound === null || isList(bound))
      return bound as number | ArrayLike<number> | undefined;
    const byName = new Map<string, unknown>(Object.entries(checkKeys(side, bound, labels, "parameter")));
    const none = side === "lower" ? -Infinity : Infinity;
    return labels.map((label) =>
      (byName.get(label) ?? none) === none ? none : checkFinite(`${side}.${label}`, byName.get(label)),
    );
  });
  const expected = { length: labels.length, because: `the model has ${labels.length} parameters` };
  const [low, high] = [readBounds({ lower }, expected).lower, readBounds({ upper }, expected).upper];
  const j = low.findIndex((bound, k) => bound > high[k]);
  if (j >= 0)
    throw outOfRange(
      `the lower bound of ${labels[j]} is ${low[j]}, above its upper bound, which is ${high[j]}`,
    );
  return { lower: low, upper: high };
}
