// A table, and the building of one from its cells.

import { emptyInput, outOfRange, show } from "../../core/checks";
import { badFile, option } from "../options";
import { isDash, isDate, isFailure, isMissing, type Mark, readNumeral } from "./numerals";

export interface Column {
  name: string;
  /** A column of numbers with some text among them is still `"number"`, and has a `problem`. */
  kind: "number" | "text" | "date";
  /** NaN where a cell is missing, or is text. */
  numbers: Float64Array;
  /** Where there is text: the distinct texts, and for each row the index of its own, or −1. */
  texts?: string[];
  codes?: Int32Array;
  /** By row, the digits that a number would lose: those with a leading 0, or too many. */
  spellings?: Map<number, string>;
  /** Set if its numbers have decimal commas, or if a point before three digits was only guessed to be a decimal one. */
  decimal?: "," | "guessed";
  /** Why it cannot be used as numbers, with the place. */
  problem?: string;
  /** Set for the unnamed row labels that pandas and R write. */
  isIndex?: boolean;
}

export interface Table {
  rows: number;
  columns: Column[];
  /** Where each row is in the file: its line, or the number of its record. */
  places: Int32Array;
  placeName: "line" | "record" | "row";
  /** What was guessed, left out or changed on the way. Show these to the user. */
  notes: string[];
}

export type Places = Pick<Table, "places" | "placeName">;

export function placeOf({ places, placeName }: Places, row: number, column: string): string {
  return `${placeName} ${places[row]}, column ${show(column)}`;
}

/** A cell as text, or undefined if it is missing. */
export function textAt({ numbers, texts, codes, spellings }: Column, row: number): string | undefined {
  return codes && codes[row] >= 0
    ? texts?.[codes[row]]
    : Number.isNaN(numbers[row])
      ? undefined
      : (spellings?.get(row) ?? String(numbers[row]));
}

export const foldName = (name: string): string =>
  name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_]+/g, " ")
    .trim();

/** All but the row labels. */
export function dataColumns({ columns }: Pick<Table, "columns">): Column[] {
  return columns.filter(({ isIndex }) => !isIndex);
}

/** The column of this name, in any letter case; or else at this position, counted from 1, or from −1 at the end. */
export function findColumn(
  { columns }: Pick<Table, "columns">,
  name: string | number,
  allowsPosition = true,
): Column {
  const exact = columns.filter((column) => column.name === name);
  const matches =
    exact.length > 0
      ? exact
      : columns.filter((column) => typeof name === "string" && foldName(column.name) === foldName(name));
  if (matches.length > 1)
    throw badFile(
      `${matches.length} columns are named ${show(name)}. Give its position instead, or rename them`,
    );
  const named = dataColumns({ columns });
  const position = allowsPosition && /^-?[1-9]\d*$/.test(String(name)) ? Number(name) : undefined;
  const column = matches[0] ?? (position && named.at(position > 0 ? position - 1 : position));
  if (column) return column;
  const names = named.slice(0, 30).map((column) => show(column.name));
  throw outOfRange(
    `there is no column ${show(name)}. The columns are ${names.join(", ")}${named.length > 30 ? ", …" : ""}`,
  );
}

/** The first cell of some kind. */
interface FirstOccurrence {
  readonly row: number;
  readonly text: string;
}

export class ColumnBuilder {
  private readonly numbers: Float64Array;
  private codes: Int32Array | undefined;
  private readonly texts = new Map<string, number>();
  private readonly decimals: Partial<Record<Mark, FirstOccurrence>> = {};
  private readonly units = new Map<string, FirstOccurrence>();
  /** For each row, the code of a mark that may be a decimal or a thousands one. */
  private unsure: Uint8Array | undefined;
  private readonly doubts: Partial<Record<Mark, FirstOccurrence>> = {};
  private readonly spellings = new Map<number, string>();
  private lastUnit: string | undefined;

  constructor(
    readonly name: string,
    private readonly capacity: number,
  ) {
    this.numbers = new Float64Array(capacity).fill(NaN);
  }

  /** The decimal marks that it has shown. */
  get marks(): Mark[] {
    return Object.keys(this.decimals) as Mark[];
  }

  setNumber(row: number, value: number): void {
    this.numbers[row] = value;
  }

  setText(row: number, cell: string): void {
    const text = cell.trim();
    const numeral = readNumeral(text);
    if (!numeral)
      return void (
        isMissing(text) ||
        this.setLabel(row, /^(true|false)$/i.test(text) ? text.toLowerCase() : text.normalize())
      );
    const { value, decimal, unsure, unit = "" } = numeral;
    this.numbers[row] = value;
    if (!decimal && !unsure && /^(0\d+|\d{16,})$/.test(text)) this.spellings.set(row, text);
    if (decimal) this.decimals[decimal] ??= { row, text };
    if (unsure) {
      this.unsure ??= new Uint8Array(this.capacity);
      this.unsure[row] = unsure.charCodeAt(0);
      this.doubts[unsure] ??= { row, text };
    }
    if (unit !== this.lastUnit && !this.units.has(unit)) this.units.set(unit, { row, text });
    this.lastUnit = unit;
  }

  setLabel(row: number, text: string): void {
    this.codes ??= new Int32Array(this.capacity).fill(-1);
    if (!this.texts.has(text)) this.texts.set(text, this.texts.size);
    this.codes[row] = this.texts.get(text) as number;
  }

  /** `decimal` is the caller's word. `shown` is the mark of the other columns, and `assumed` says what an unsure mark is where none can tell. */
  finish(
    rows: number,
    places: Places,
    decimal: Mark | undefined,
    shown: Mark | undefined,
    assumed: (unsure: Mark) => Mark | undefined,
  ): Column {
    const { name, decimals, doubts } = this;
    const numbers = this.numbers.subarray(0, rows);
    const problems: [FirstOccurrence | undefined, string][] = [];
    const later = (occurrences: FirstOccurrence[]): FirstOccurrence | undefined =>
      occurrences.sort((a, b) => a.row - b.row)[1];
    problems.push(
      decimal
        ? [decimals[decimal === "." ? "," : "."], `is not a number with the decimal mark "${decimal}"`]
        : [later(Object.values(decimals)), "has another decimal mark than the numbers above it"],
      [later([...this.units.values()]), "has another unit than the numbers above it"],
    );
    const known = decimal ?? this.marks[0] ?? shown;
    for (const unsure of [".", ","] as const) {
      const mark = doubts[unsure] && (known ?? assumed(unsure));
      if (!mark)
        problems.push([
          doubts[unsure],
          `may have a decimal mark or a thousands mark. Set ${option("decimal", `. or --decimal ,`)}`,
        ]);
      if (!mark || mark === unsure) continue;
      for (let row = 0; row < rows; row++)
        if (this.unsure?.[row] === unsure.charCodeAt(0)) numbers[row] = Math.round(1000 * numbers[row]);
    }
    if (this.units.has("%")) numbers.set(numbers.map((value) => Number((value / 100).toPrecision(15))));
    const infinite = numbers.findIndex((value) => Math.abs(value) === Infinity);
    if (infinite >= 0) problems.push([{ row: infinite, text: String(numbers[infinite]) }, "is not finite"]);

    const [texts, codes] = [[...this.texts.keys()], this.codes?.subarray(0, rows)];
    const isWord = texts.map((text) => !isDash(text));
    const words = codes?.reduce((total, code) => total + Number(isWord[code] ?? false), 0) ?? 0;
    const values = numbers.reduce((total, value) => total + Number(!Number.isNaN(value)), 0);
    const kind =
      (values >= words || texts.every(isFailure)) && (values > 0 || !codes)
        ? "number"
        : texts.slice(0, 100).filter(isDate).length > Math.min(texts.length, 100) / 2
          ? "date"
          : "text";
    const row = codes?.findIndex((code) => isWord[code]) ?? -1;
    if (codes && row >= 0) problems.push([{ row, text: texts[codes[row]] }, "is not a number"]);
    const [occurrence, complaint] =
      problems.find(([occurrence]) => occurrence && occurrence.row < rows) ?? [];
    return {
      name,
      kind,
      numbers,
      ...((words > 0 || kind !== "number") && { texts, codes }),
      ...(this.spellings.size > 0 && { spellings: this.spellings }),
      ...(known === "," ? { decimal: known } : !known && doubts["."] && { decimal: "guessed" as const }),
      ...(occurrence && {
        problem: `${placeOf(places, occurrence.row, name)}: ${show(occurrence.text)} ${complaint}`,
      }),
    };
  }
}

/** `assumed` says what an unsure mark is where no column can tell. */
export function finishTable(
  builders: ColumnBuilder[],
  places: Places,
  notes: string[],
  decimal: Mark | undefined,
  assumed: (unsure: Mark) => Mark | undefined,
): Table {
  const rows = places.places.length;
  if (rows === 0 || builders.length === 0) throw emptyInput("the file has no rows of data");
  const marks = [...new Set(builders.flatMap((builder) => builder.marks))];
  const shown = marks.length === 1 ? marks[0] : undefined;
  const guess = marks.length > 1 ? () => undefined : assumed;
  const columns = builders.map((builder) => builder.finish(rows, places, decimal, shown, guess));
  return { rows, columns, ...places, notes };
}
