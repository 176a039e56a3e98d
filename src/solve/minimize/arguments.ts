// The forms in which `minimize` may be called, and the right call for those that come from other libraries.

import {
  incompatible,
  invalidType,
  isList,
  MinimandError,
  SOLVE_OPTIONS,
  show,
  wrongType,
} from "../../core/checks";
import type { MethodName } from "../../methods/registry";
import { METHODS } from "../../methods/registry";
import type { MinimizeOptions } from "./plan";
import { MINIMIZE_OPTIONS } from "./plan";
import type { Problem } from "./problem";
import { PROBLEM_PARTS } from "./problem";

const gradientHint = "pass minimize({ smooth: smoothFunction({ value, gradient }) }, { x0 })";
const boundsHint = "pass minimize({ smooth, set: box(lower, upper) }, { x0 }), with null for no bound";

/** What to write in place of a key that is foreign, or in the wrong one of the two objects. */
function hintFor(key: string, isOption: boolean): string | undefined {
  if (["jac", "grad", "gradient"].includes(key)) return gradientHint;
  if (["bounds", "lower", "upper"].includes(key)) return boundsHint;
  if (isOption)
    return PROBLEM_PARTS.includes(key)
      ? `it is a part of the problem: minimize({ smooth, ${key} }, { x0 })`
      : undefined;
  if (["f", "fun", "value", "objective"].includes(key)) return "pass minimize({ smooth: f }, { x0 })";
  return [...MINIMIZE_OPTIONS, ...Object.keys(SOLVE_OPTIONS)].includes(key)
    ? `it goes in the second argument: minimize({ smooth }, { ${key} })`
    : undefined;
}

/** The names that other libraries give to our methods, in lower case and without hyphens. */
const FOREIGN_METHODS: Record<string, MethodName> = { bfgs: "lbfgs", lbfgsb: "panoc", slsqp: "sqp" };

function refuseMethodName(given: string): never {
  const key = given.toLowerCase().replace(/[-_ ]/g, "");
  const name =
    Object.keys(METHODS).find((known) => known.toLowerCase() === key) ??
    (Object.hasOwn(FOREIGN_METHODS, key) && FOREIGN_METHODS[key]);
  const remedy = name
    ? `import { ${name} } and pass method: ${name}()`
    : "leave it out, or pass one such as method: fista()";
  throw invalidType(`method is ${show(given)}; it must be the result of a call: ${remedy}`);
}

const isFields = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !isList(value);

/** From (problem, options) or (f, x0, options). */
export function readArguments([first, second, third]: unknown[]): [Problem, MinimizeOptions | undefined] {
  const isFunction = typeof first === "function" || (isFields(first) && first.kind === "smooth");
  const problem = isFunction ? { smooth: first } : first;
  let options = second;
  if (isList(second)) {
    if (!isFunction) throw invalidType("the start of a problem is an option: minimize(problem, { x0 })");
    if (third !== undefined && !isFields(third)) throw wrongType("options", third, "an object");
    if (third?.x0 !== undefined) throw incompatible("x0 is given twice; pass only one");
    options = { ...third, x0: second };
  }
  for (const [fields, isOption] of [
    [problem, false],
    [options, true],
  ] as const) {
    for (const key of isFields(fields) ? Object.keys(fields) : []) {
      const hint = hintFor(key, isOption);
      if (hint)
        throw new MinimandError(
          "unknown-option",
          `${isOption ? "minimize has no option" : "the problem has no part"} "${key}"; ${hint}`,
        );
    }
  }
  if (isFields(options) && typeof options.method === "string") refuseMethodName(options.method);
  return [problem as Problem, options as MinimizeOptions | undefined];
}
