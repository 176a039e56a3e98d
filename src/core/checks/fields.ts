// Checks that take a parameter, for the tables of `readFields`.

import { checkChoice, checkInteger, checkNumber } from "./values";

type Check<T> = (name: string, value: unknown) => T;

export function oneOf<C extends string>(...choices: readonly C[]): Check<C> {
  return (name, value) => checkChoice(name, value, choices);
}

export function integerFrom(least: number, most?: number): Check<number> {
  return (name, value) => checkInteger(name, value, least, most);
}

/** `rule` completes the sentence "it must be …". */
export function numberThat(rule: string, holds: (x: number) => boolean): Check<number> {
  return (name, value) => checkNumber(name, value, rule, holds);
}

export function numberAbove(least: number): Check<number> {
  return numberThat(`above ${least}`, (x) => x > least);
}

/** Lets a keyword, or Infinity, pass in place of the usual kind of value. */
export function either<V>(
  keyword: string | number,
  check: (name: string, value: V) => unknown,
): (name: string, value: V) => unknown {
  return (name, value) => (value === keyword ? value : check(name, value));
}

/** Lets null pass, for an option where it means the default. */
export function orNull<T>(check: Check<T>): Check<T | null> {
  return (name, value) => (value === null ? null : check(name, value));
}
