// Which names of a formula are predictors, and which are parameters.

import { incompatible, invalidData, invalidType, shapeMismatch, show } from "../../core/checks";
import { checkNames, type Expression } from "../../functions/formula/parse";
import type { Parameters } from "./input";

export interface Roles {
  readonly variables: readonly string[];
  readonly parameters: readonly string[];
}

/** The order in which an array gives these parameters. Where two orders are plausible, it refuses to guess. */
function orderOf(names: readonly string[]): readonly string[] {
  const parts = names.map((name) => name.match(/^(\D*)(\d+)$/));
  if (parts.every((part) => part && part[1] === parts[0]?.[1]))
    return [...names].sort((a, b) => Number(a.replace(/\D/g, "")) - Number(b.replace(/\D/g, "")));
  if (names.every((name, k) => k === 0 || names[k - 1].toLowerCase() <= name.toLowerCase())) return names;
  throw invalidType(
    `start is an array, but the order of the formula's parameters is not plain; name them, as { ${names.map((name) => `${name}: …`).join(", ")} }`,
  );
}

/** A lone vector is called x, or else t, or else by the one name that the start leaves over. */
function loneVariable(used: readonly string[], keys: readonly string[] | undefined): string {
  const others = used.filter((name) => !keys?.includes(name));
  const name = keys && others.length === 1 ? others[0] : ["x", "t"].find((usual) => others.includes(usual));
  if (name) return name;
  throw invalidData(
    others.length === 0
      ? "the formula has no name for the predictor: each of its names is a parameter"
      : `the formula does not show which of ${others.join(", ")} is the predictor; call it x, or pass x as { ${others.at(-1)}: […] }`,
  );
}

/** `predictors` are the names that x has. */
export function assignRoles(
  expression: Expression,
  predictors: readonly string[],
  start: Parameters | undefined,
): Roles {
  const used = expression.names.map(({ text }) => text);
  const keys = start?.keys;
  const both = keys?.find((key) => predictors.includes(key));
  if (both !== undefined) throw incompatible(`${show(both)} names both a parameter and a predictor`);
  const offered = predictors.length > 0 ? predictors : [loneVariable(used, keys)];
  if (keys) checkNames(expression, [...keys, ...offered], "; a parameter needs a value in start");
  const variables = offered.filter((name) => used.includes(name));
  if (variables.length === 0)
    throw invalidData(
      `the formula uses none of the predictors, which are ${offered.slice(0, 30).join(", ")}`,
    );
  const idle = keys?.find((key) => !used.includes(key));
  if (idle !== undefined) throw invalidData(`start has ${show(idle)}, which the formula does not use`);
  const parameters = keys ?? used.filter((name) => !variables.includes(name));
  if (parameters.length === 0) throw invalidData("the formula has no parameter to fit");
  if (start && start.values.length !== parameters.length)
    throw shapeMismatch(
      `start has length ${start.values.length}, but the formula has the parameters ${parameters.join(", ")}`,
    );
  return { variables, parameters: start && !keys ? orderOf(parameters) : parameters };
}
