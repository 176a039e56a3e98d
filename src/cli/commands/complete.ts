import { Option } from "commander";
import {
  type CompletionOptions,
  completedMatrix,
  completeMatrix,
  type ObservedInput,
  topEntries,
  toRows,
} from "../../index";
import { type Data, type Table, toDesign, writeCsv } from "../../io/index";
import { dataColumns, findColumn, placeOf, textAt } from "../../io/table/table";
import { listFlag, missingFlag, numberFlag, pick } from "../flags";
import type { Invocation } from "../invocation";
import { formatNumber, formatTable } from "../render/text";
import type { Subcommand } from "../subcommand";
import { misuse } from "../terminal";

type CompletionFlags = Pick<CompletionOptions, "rank" | "lambda" | "lower" | "upper"> & {
  columns?: string[];
  wide?: boolean;
  top?: number;
  row?: string;
};

export interface RatingNames {
  rowNames: readonly string[];
  colNames: readonly string[];
  /** For a list of ratings: the names of its user and item columns. */
  keys?: string[];
}

type Ratings = RatingNames & { observed: ObservedInput };

export function labelsIn(table: Table, name: string): string[] {
  const column = findColumn(table, name);
  return Array.from({ length: table.rows }, (_, row) => {
    const label = textAt(column, row);
    if (label === undefined) throw misuse(`${placeOf(table, row, column.name)}: the value is missing`);
    return label;
  });
}

function fromList(job: Invocation<CompletionFlags>, table: Table, names: string[]): Ratings {
  if (names.length !== 3) throw misuse("--columns takes three names: the user, the item and the rating");
  const keys = names.slice(0, 2).map((name) => findColumn(table, name).name);
  const rating = findColumn(table, names[2]);
  if (rating.kind !== "number") throw misuse(rating.problem as string);
  const { X, rows, notes } = toDesign(table, { features: [rating.name], missing: job.flags.missing });
  job.note(...notes);
  const [[row, rowNames], [col, colNames]] = keys.map((key) => {
    const [labels, indices] = [labelsIn(table, key), new Map<string, number>()];
    const places = rows.map(
      (at) => indices.get(labels[at]) ?? indices.set(labels[at], indices.size).size - 1,
    );
    return [places, [...indices.keys()]] as const;
  });
  return {
    keys,
    rowNames,
    colNames,
    observed: { format: "coo", rows: rowNames.length, cols: colNames.length, row, col, data: X.data },
  };
}

function fromGrid(job: Invocation<CompletionFlags>, table: Table): Ratings {
  const labels =
    table.columns[0].isIndex || table.columns[0].kind !== "number" ? table.columns[0] : undefined;
  const columns = table.columns.filter((column) => column !== labels);
  const problem = columns.find((column) => column.problem)?.problem;
  if (problem) throw misuse(problem);
  job.note(...table.notes);
  return {
    rowNames: Array.from(
      { length: table.rows },
      (_, row) => (labels && textAt(labels, row)) ?? String(row + 1),
    ),
    colNames: columns.map(({ name }) => name),
    observed: {
      rows: table.rows,
      columns: columns.length,
      get: (i: number, j: number) => columns[j].numbers[i],
    },
  };
}

function readRatings(job: Invocation<CompletionFlags>, data: Data): Ratings {
  const { table } = data;
  if (!table)
    return {
      observed: data.X,
      rowNames: Array.from({ length: data.X.rows }, (_, row) => String(row + 1)),
      colNames: data.features,
    };
  const { columns, wide } = job.flags;
  const named = dataColumns(table);
  const hasHoles = named.map(({ numbers, kind }) => kind === "number" && numbers.some(Number.isNaN));
  const names = columns?.flatMap((text) => text.split(","));
  if (names) return fromList(job, table, names);
  if (wide) return fromGrid(job, table);
  const isList =
    named.length === 3 &&
    !hasHoles[0] &&
    !hasHoles[1] &&
    named.slice(0, 2).every(({ kind, numbers }) => kind !== "number" || numbers.every(Number.isInteger));
  if (isList) return fromList(job, table, ["1", "2", "3"]);
  if (hasHoles.includes(true)) return fromGrid(job, table);
  throw misuse(
    "it has no holes to fill. If each row is one rating, name its columns with --columns user,item,rating",
  );
}

export const completeCommand: Subcommand<CompletionFlags> = {
  name: "complete",
  summary: "fill in a table with holes, or recommend from rows of user, item and rating",
  example: "complete ratings.csv --row alice",
  arguments: { "<file>": '"-" is standard input' },
  flags: [
    listFlag("--columns <user,item,rating>", "the columns of a list of ratings (default: its only three)"),
    new Option("--wide", "the file is the matrix itself, though it has three columns"),
    numberFlag("--rank <count>", "of the factors (default: 10)"),
    numberFlag("--lambda <number>", "the ridge weight (default: chosen on held-out entries)"),
    numberFlag("--lower <number>", "the least prediction"),
    numberFlag("--upper <number>", "the greatest prediction"),
    missingFlag(),
    new Option("--row <name>", "print the top items for this user"),
    numberFlag("--top <count>", "how many (default: 10)"),
    new Option("--output <file.csv>", "write the filled table, or every user's top items"),
    new Option("--save <model.json>", "save the model, for predict"),
  ],
  async run(job, [file]) {
    const { flags } = job;
    const { observed, isSparse, ...names } = await job.read(file, (data) => ({
      ...readRatings(job, data),
      isSparse: !data.table,
    }));
    const { rowNames, colNames, keys } = names;
    const row = flags.row === undefined ? undefined : rowNames.indexOf(flags.row);
    if (row === -1) throw misuse(`--row is "${flags.row}", which is not in the file`);
    const fit = completeMatrix(observed, {
      rank: 10,
      ...pick(flags, ["rank", "lambda", "lower", "upper"]),
      ...job.solving(),
      onWarning: (warning) =>
        job.note(
          warning.replace(/^observed\[(\d+)\]\[(\d+)\]/, (_, i, j) => `(${rowNames[i]}, ${colNames[j]})`),
        ),
    });
    const topOf = (i: number): [string, number][] => {
      const { cols, values } = topEntries(fit, i, { count: flags.top });
      return Array.from(cols, (j, k) => [colNames[j], values[k]]);
    };
    const top = row === undefined ? undefined : topOf(row);
    return {
      result: { ...names, ...fit, ...(top && { top: top.map(([item, value]) => ({ item, value })) }) },
      text: () => [
        `${rowNames.length} by ${colNames.length}, with ${fit.observed.indices.length} entries observed`,
        ...(top ? ["", formatTable(["item", "prediction"], top), ""] : []),
        `rank ${fit.rank}; lambda ${formatNumber(fit.lambda)}`,
      ],
      output() {
        if (keys || isSparse)
          return writeCsv(
            [...(keys ?? ["row", "column"]), "prediction"],
            rowNames.flatMap((name, i) => topOf(i).map((entry) => [name, ...entry])),
          );
        const { get } = observed as { get(i: number, j: number): number };
        return writeCsv(
          ["", ...colNames],
          toRows(completedMatrix(fit)).map((cells, i) => [
            rowNames[i],
            ...cells.map((value, j) => (Number.isNaN(get(i, j)) ? value : get(i, j))),
          ]),
        );
      },
    };
  },
};
