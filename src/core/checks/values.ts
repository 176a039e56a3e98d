// Checks on scalars and option objects. Each returns its value, typed, or throws a MinimandError.

import { invalidType, MinimandError, outOfRange, show } from "./errors";

/** The error for a value that is not a finite number. */
export function notFinite(name: string, value: unknown): MinimandError {
  return typeof value === "number"
    ? new MinimandError("not-finite", `${name} is ${value}`)
    : invalidType(`${name} is ${show(value)}, not a number`);
}

export function checkFinite(name: string, value: unknown): number {
  if (typeof value !== "number" || !Number.isFinite(value)) throw notFinite(name, value);
  return value;
}

/** `rule` completes the sentence "it must be …". */
export function checkNumber(
  name: string,
  value: unknown,
  rule: string,
  holds: (x: number) => boolean,
): number {
  const x = checkFinite(name, value);
  if (!holds(x)) throw outOfRange(`${name} is ${x}; it must be ${rule}`);
  return x;
}

export function checkPositive(name: string, value: unknown): number {
  return checkNumber(name, value, "positive", (x) => x > 0);
}

export function checkNonnegative(name: string, value: unknown): number {
  return checkNumber(name, value, "zero or positive", (x) => x >= 0);
}

export function checkShare(name: string, value: unknown): number {
  return checkNumber(name, value, "from 0 to 1", (x) => x >= 0 && x <= 1);
}

export function checkInteger(name: string, value: unknown, least: number, most = Infinity): number {
  const rule = most === Infinity ? `an integer of at least ${least}` : `an integer from ${least} to ${most}`;
  return checkNumber(name, value, rule, (x) => Number.isInteger(x) && x >= least && x <= most);
}

export function wrongType(name: string, value: unknown, expected: string): MinimandError {
  return invalidType(`${name} is ${show(value)}; it must be ${expected}`);
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value !== "boolean") throw wrongType(name, value, "true or false");
  return value;
}

export function checkFunction<F>(name: string, value: F): F {
  if (typeof value !== "function") throw wrongType(name, value, "a function");
  return value;
}

export function checkChoice<C extends string>(name: string, value: unknown, choices: readonly C[]): C {
  if (choices.includes(value as C)) return value as C;
  throw outOfRange(`${name} is ${show(value)}; it must be one of ${choices.map(show).join(", ")}`);
}

/** Checks a value that may be left out. Any further arguments go to the check. */
export function optional<V, Rest extends unknown[], T>(
  name: string,
  value: V | undefined,
  check: (name: string, value: V, ...rest: Rest) => T,
  ...rest: Rest
): T | undefined {
  return value === undefined ? undefined : check(name, value, ...rest);
}

/** Checks that `value` is one of the library's descriptions, made by a call such as `example`. */
export function checkKind<T extends { readonly kind: string }>(
  name: string,
  value: T | undefined,
  kind: T["kind"],
  example: string,
): T {
  if (value?.kind !== kind) throw wrongType(name, value, `the result of a call such as ${example}`);
  return value;
}

function editDistance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    above = row;
  }
  return above[b.length];
}

/** What other libraries call our options, where spelling alone would not find them. */
const FOREIGN_NAMES: ReadonlyMap<string, string> = /* @__PURE__ */ new Map([
  ["alpha", "lambda"],
  ["fitintercept", "intercept"],
  ["normalize", "standardize"],
  ["positive", "lower"],
  ["randomstate", "seed"],
  ["sampleweight", "weights"],
  ["family", "loss"],
  ["nfolds", "folds"],
  ["timeout", "timeLimit"],
]);

/** The known name that this one is most likely a slip for, if any is near. */
export function nearestName(name: string, known: readonly string[]): string | undefined {
  const typed = name.toLowerCase().replace(/[_.-]/g, "");
  const translated = FOREIGN_NAMES.get(typed);
  if (translated && known.includes(translated)) return translated;
  let nearest: string | undefined;
  let least = 1 + typed.length / 3;
  for (const candidate of known) {
    const lower = candidate.toLowerCase();
    const abbreviated = typed.length >= 3 && lower.startsWith(typed);
    const distance = abbreviated ? 1.5 : editDistance(typed, lower);
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  return nearest;
}

/** Checks that the object passed to `owner` has only known keys. Leaving it out is like passing `{}`. */
export function checkKeys<T extends object>(
  owner: string,
  value: T | undefined,
  known: readonly string[],
  noun = "option",
): T {
  if (value === undefined) return {} as T;
  if (typeof value !== "object" || value === null || Array.isArray(value) || ArrayBuffer.isView(value))
    throw invalidType(`${owner} takes an object of ${noun}s, but got ${show(value)}`);
  for (const key of Object.keys(value)) {
    if (known.includes(key)) continue;
    const nearest = nearestName(key, known);
    const hint = nearest ? `did you mean "${nearest}"?` : `it takes ${known.join(", ") || "none"}`;
    throw new MinimandError("unknown-option", `${owner} has no ${noun} ${show(key)}; ${hint}`);
  }
  return value;
}

/** For each option of an object, its check. */
export type Checks<O> = { readonly [Name in keyof O]-?: (name: string, value: never) => unknown };

/** A copy of the options passed to `owner`, which may have only the keys of `checks`. Each that is given has passed its check. */
export function readFields<O extends object>(owner: string, given: O | undefined, checks: Checks<O>): O {
  const fields = { ...checkKeys(owner, given, Object.keys(checks)) };
  for (const name of Object.keys(checks) as (keyof O & string)[])
    optional(name, fields[name] as never, checks[name]);
  return fields;
}
