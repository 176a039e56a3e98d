// How a table's columns become numbers.

import { show, wrongType } from "../../core/checks";
import { badFile, option } from "../options";
import { type Column, foldName, type Table, textAt } from "./table";

/** A column of numbers with their mean, or one of labels with the share of each. Those stand in for a missing value. */
export type ColumnCoding =
  { name: string; mean: number; decimal?: "," } | { name: string; levels: string[]; shares: number[] };

/** It is plain data, to be saved with a model. */
export type Coding = ColumnCoding[];

const MOST_LEVELS = 100;

/** Two levels need only one feature, which is for the second. */
export function levelsCoded(levels: readonly string[]): readonly string[] {
  return levels.length === 2 ? levels.slice(1) : levels;
}

export function featuresOf(coding: Coding): string[] {
  return coding.flatMap((column) =>
    "levels" in column ? levelsCoded(column.levels).map((level) => `${column.name}=${level}`) : [column.name],
  );
}

/** Why a column's numbers seem to be no measures, if they do. */
export function whySuspect({ name, kind, numbers, spellings }: Column): string | undefined {
  if (kind !== "number" || !numbers.every((value) => Number.isInteger(value) || Number.isNaN(value)))
    return undefined;
  for (const text of spellings?.values() ?? [])
    if (text.length > 4) return `it holds codes, like ${show(text)}`;
  const head = Array.from(numbers.subarray(0, 100), String);
  if (head.every((text) => /^(19|20)\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])$/.test(text))) return "it holds dates";
  return /(^|[ _.])(id|ID|Id)$|[a-z]I[dD]$/.test(name) && new Set(head).size === head.length
    ? "it is an identifier"
    : undefined;
}

/** Why a column is no use as a feature, if it is none. */
export function whyUnusable(column: Column, rows: number): string | undefined {
  if (column.kind === "date") return "it holds dates";
  if (column.kind === "number") return column.numbers.every(Number.isNaN) ? "it is empty" : undefined;
  const texts = column.texts as string[];
  const isFew = texts.length <= MOST_LEVELS && texts.length < Math.min(rows, Math.max(rows / 2, 10));
  // Measures such as "12 kg" are numbers to their writer, and must not be coded or dropped as names are.
  const units = new Set(
    texts.slice(0, 100).map((text) => /^[<>~]?\s?-?[\d.,]+(\s?\p{L}{1,5})\.?$/u.exec(text)?.[1]),
  );
  if (!units.has(undefined) && (!isFew || (units.size === 1 && texts.length > 2)))
    throw badFile(
      `${column.problem}. Remove the units, or name the column in ${option("exclude")} or ${option("categorical")}`,
    );
  return isFew ? undefined : `it has ${texts.length} different texts, like an identifier`;
}

/** Labels that differ only in letter case or spacing are one level. */
export function levelsOf(
  column: Column,
  rows: Int32Array,
  notes: string[],
): { levels: string[]; shares: number[] } {
  const counts = new Map<string, number>();
  for (const row of rows) {
    const text = textAt(column, row);
    if (text !== undefined) counts.set(text, (counts.get(text) ?? 0) + 1);
  }
  const merged = new Map<string, [level: string, count: number]>();
  for (const [text, count] of [...counts].sort((a, b) => b[1] - a[1])) {
    const [level, before] = merged.get(foldName(text)) ?? [text, 0];
    if (before > 0) notes.push(`In column ${show(column.name)}, ${show(text)} was read as ${show(level)}.`);
    merged.set(foldName(text), [level, before + count]);
  }
  const isNumeric = column.kind === "number" && !column.texts;
  const sorted = [...merged]
    .sort(([a], [b]) => (isNumeric ? Number(a) - Number(b) : a < b ? -1 : 1))
    .map(([, entry]) => entry);
  const total = sorted.reduce((sum, [, count]) => sum + count, 0);
  return { levels: sorted.map(([level]) => level), shares: sorted.map(([, count]) => count / total) };
}

/** Each row's number, or the index of its level. That is NaN where it is missing, and −1 for a level that the coding lacks. */
export function valuesOf(
  column: Column,
  coding: { name: string; levels?: readonly string[]; decimal?: string },
  table: Table,
): Float64Array {
  if (!coding.levels) {
    if (coding.decimal === "," && column.decimal === "guessed")
      throw badFile(
        `column ${show(column.name)} had decimal commas in the model's data, so a point here may be a thousands mark. Set ${option("decimal", ". or --decimal ,")}`,
      );
    if (!column.problem) return column.numbers;
    const isText = column.problem.endsWith("is not a number");
    throw badFile(
      `${column.problem}${isText ? `. Correct it, or name the column in ${option("exclude")} or ${option("categorical")}` : ""}`,
    );
  }
  const indices = new Map(coding.levels.map((level, k) => [foldName(level), k]));
  const known = new Map<string | undefined, number>([[undefined, NaN]]);
  return new Float64Array(table.rows).map((_, row) => {
    const text = textAt(column, row);
    if (!known.has(text)) known.set(text, indices.get(foldName(text as string)) ?? -1);
    return known.get(text) as number;
  });
}

export function checkCoding(coding: Coding): Coding {
  const isSound = (column: ColumnCoding): boolean =>
    typeof column?.name === "string" &&
    ("levels" in column
      ? Array.isArray(column.levels) &&
        column.levels.every((level) => typeof level === "string") &&
        Array.isArray(column.shares) &&
        column.shares.length === column.levels.length &&
        column.shares.every(Number.isFinite)
      : Number.isFinite(column.mean));
  if (!Array.isArray(coding) || coding.length === 0 || !coding.every(isSound))
    throw wrongType("coding", coding, "the coding from toDesign");
  return coding;
}
