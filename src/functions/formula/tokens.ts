// The words of a formula, and the errors that point at one.

import { type ErrorCode, MinimandError, outOfRange, show, wrongType } from "../../core/checks";

const MAX_LENGTH = 10_000;

export interface Token {
  readonly kind: "number" | "name" | "symbol" | "end";
  readonly text: string;
  /** Where it begins in the formula, from 0. */
  readonly at: number;
}

/** What a word processor makes of the operators. */
const SPELLINGS: Readonly<Record<string, string>> = {
  "**": "^",
  "−": "-",
  "–": "-",
  "×": "*",
  "·": "*",
  "÷": "/",
};

export function formulaError(
  source: string,
  { at }: Token,
  problem: string,
  code: ErrorCode = "invalid-data",
): MinimandError {
  const place =
    at < source.length
      ? `position ${at + 1} (${show(source.slice(at, at + 12))})`
      : `position ${at + 1} (its end)`;
  return new MinimandError(code, `the formula, at ${place}: ${problem}`);
}

/** A name in backticks may hold any other character, as a column's name may. The last token is the end. */
export function tokenize(argument: string, source: unknown): Token[] {
  if (typeof source !== "string") throw wrongType(argument, source, 'a formula, such as "a*exp(-b*x)"');
  if (source.length > MAX_LENGTH)
    throw outOfRange(`${argument} has ${source.length} characters; a formula may have ${MAX_LENGTH}`);
  const pattern =
    /((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|([\p{L}_][\p{L}\p{M}\p{Nd}_.]*)|`([^`]+)`|\*\*|\S/gu;
  const tokens = Array.from(
    source.matchAll(pattern),
    ({ 0: text, 1: number, 2: word, 3: quoted, index: at }): Token => {
      const name = word ?? quoted;
      return name
        ? { kind: "name", text: name, at }
        : { kind: number ? "number" : "symbol", text: SPELLINGS[text] ?? text, at };
    },
  );
  return [...tokens, { kind: "end", text: "", at: source.length }];
}
