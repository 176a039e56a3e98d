import { Option } from "commander";
import { type TrendOptions, trendFilter } from "../../index";
import { type Table, toDesign, writeCsv } from "../../io/index";
import { findColumn, placeOf, textAt } from "../../io/table/table";
import { missingFlag, numberFlag, pick } from "../flags";
import { type Invocation, needTable } from "../invocation";
import { formatNames, formatNumber, formatSome, printable } from "../render/text";
import type { Subcommand } from "../subcommand";
import { misuse } from "../terminal";

type TrendFlags = Pick<TrendOptions, "lambda" | "budget" | "order"> & { positions?: string };

/** Numbers, or ISO dates as years. */
function readPositions(table: Table, name: string): Float64Array {
  const column = findColumn(table, name);
  if (column.kind !== "date" && column.problem) throw misuse(column.problem);
  const positions = new Float64Array(table.rows).map((_, row) => {
    const text = textAt(column, row) ?? "";
    // Without a zone, a time would be read in this machine's own.
    const time = /^\d{4}-\d\d/.test(text)
      ? Date.parse(/[T ][\d:.]+$/.test(text) ? `${text.replace(" ", "T")}Z` : text)
      : NaN;
    return column.kind === "date" ? 1970 + time / (365.2425 * 864e5) : column.numbers[row];
  });
  const bad = positions.findIndex((position, row) => !(position > (positions[row - 1] ?? -Infinity)));
  if (bad < 0) return positions;
  throw misuse(
    `${placeOf(table, bad, column.name)}: ${Number.isNaN(positions[bad]) ? "a position must be a number, or a date like 2024-01-31" : "positions must rise from row to row"}`,
  );
}

function readSeries(job: Invocation<TrendFlags>, table: Table) {
  const { target, positions, missing } = job.flags;
  const along = positions === undefined ? undefined : findColumn(table, positions);
  const numeric = table.columns.filter(
    (column) => column.kind === "number" && !column.isIndex && column !== along,
  );
  if (target === undefined && numeric.length !== 1)
    throw misuse(
      `name the column of the series with --target. The columns of numbers are ${formatNames(numeric) || "none"}`,
    );
  const column = target === undefined ? numeric[0] : findColumn(table, target);
  if (column.kind !== "number") throw misuse(column.problem as string);
  const { X, rows, notes } = toDesign(
    { ...table, columns: [{ ...column, isIndex: false }] },
    { features: [1], missing },
  );
  job.note(...notes);
  // A dropped row keeps its place, and the trend runs through it.
  const y = new Float64Array(table.rows).fill(NaN);
  for (const [k, row] of rows.entries()) y[row] = X.data[k];
  const labels = along ?? table.columns.find(({ kind }) => kind === "date");
  return {
    name: column.name,
    y,
    positions: positions === undefined ? undefined : readPositions(table, positions),
    axis: along?.name,
    heading: labels?.name || "row",
    labelAt: (row: number): string | number =>
      labels?.kind === "number" ? labels.numbers[row] : ((labels && textAt(labels, row)) ?? row + 1),
  };
}

export const trendCommand: Subcommand<TrendFlags> = {
  name: "trend",
  summary: "fit steps, lines or parabolas to a series, and find its knots",
  example: "trend temperatures.csv --target temp --positions year --plot trend.svg",
  arguments: { "<file>": '"-" is standard input' },
  flags: [
    new Option("--target <name>", "the column of the series (default: the only one of numbers)"),
    new Option("--positions <name>", "a column of numbers or ISO dates (default: rows are evenly spaced)"),
    numberFlag("--order <number>", "1 for steps, 2 for lines, 3 for parabolas (default: 2)"),
    numberFlag("--lambda <number>", "more gives fewer knots (default: a hundredth of what leaves none)"),
    numberFlag("--budget <number>", "a bound on the sum of the changes instead"),
    missingFlag(),
    new Option("--output <file.csv>", "write the series and its trend"),
    new Option("--plot <file.svg>", "draw them"),
    new Option("--save <model.json>", "save the result"),
  ],
  async run(job, [file]) {
    const { flags } = job;
    const { name, y, positions, axis, heading, labelAt } = await job.read(file, (data) =>
      readSeries(job, needTable(data)),
    );
    const shape = { positions, order: flags.order };
    const lambda =
      flags.lambda ??
      (flags.budget === undefined
        ? (trendFilter(y, { ...shape, lambda: 0, onWarning() {} }).lambdaMax as number) / 100
        : undefined);
    const fit = trendFilter(y, { ...shape, lambda, ...pick(flags, ["budget"]), ...job.solving() });
    const x = positions ?? y.map((_, row) => row + 1);
    const knots = [...fit.knots];
    return {
      result: { target: name, ...(lambda !== undefined && { lambda }), ...fit },
      text: () => [
        printable(`${name}: ${y.length} points and ${knots.length} knots`),
        "",
        formatSome(
          [heading, "trend"],
          [...new Set([0, ...knots, y.length - 1])].map((row) => [labelAt(row), fit.x[row]]),
        ),
        "",
        `${lambda === undefined ? `budget ${flags.budget}` : `lambda ${formatNumber(lambda)}`}; objective ${formatNumber(fit.objective)}`,
      ],
      output: () =>
        writeCsv(
          [heading, name, "trend"],
          Array.from(y, (value, row) => [labelAt(row), value, fit.x[row]]),
        ),
      charts: () => [
        {
          title: `Trend of ${name}`,
          xLabel: axis ?? "row",
          yLabel: name,
          series: [
            { x, y, label: "series", style: "faint" },
            { x, y: fit.x, label: "trend" },
            {
              x: knots.map((row) => x[row]),
              y: knots.map((row) => fit.x[row]),
              label: "knots",
              style: "dots",
            },
          ],
        },
      ],
    };
  },
};
