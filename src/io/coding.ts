// How a table's columns become numbers.

import { wrongType } from "../core/checks";
import { show } from "../core/errors";
import { badFile, option } from "./options";
import { type Column, foldName, type Table, textAt } from "./table";

/** A column of numbers with their mean, or one of labels with the share of each. Those stand in for a missing value. */
export type ColumnCoding =
  { name: string; mean: number } | { name: string; levels: string[]; shares: number[] };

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

/** Why a column is no use as a feature, if it is none. */
export function whyUnusable(column: Column, rows: number): string | undefined {
  if (column.kind === "date") return "it holds dates";
  if (column.kind === "number") return column.numbers.every(Number.isNaN) ? "it is empty" : undefined;
  const texts = column.texts as string[];
  if (texts.length <= MOST_LEVELS && texts.length < Math.min(rows, Math.max(rows / 2, 10)))
    return rows > 4 || texts.length < rows ? undefined : "no value in it repeats";
  // Measures such as "12 kg" are numbers to their writer, and must not be dropped as names are.
  if (texts.slice(0, 100).every((text) => /^[<>~]?\s?-?[\d.,]+\s?\p{L}{1,5}\.?$/u.test(text)))
    throw badFile(`${column.problem}. Remove the units, or leave the column out with ${option("exclude")}`);
  return `it has ${texts.length} different texts, like an identifier`;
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
  coding: { name: string; levels?: readonly string[] },
  table: Table,
): Float64Array {
  if (!coding.levels) {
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
