import { Option } from "commander";
import { type NmfOptions, nmf, toRows } from "../../index";
import { type Data, toDesign, writeCsv } from "../../io/index";
import { findColumn, placeOf } from "../../io/table/table";
import { COLUMN_FLAGS, numberFlag, pick } from "../flags";
import type { Invocation } from "../invocation";
import { formatNumber, formatTable } from "../render/text";
import type { Subcommand } from "../subcommand";
import { misuse } from "../terminal";

type NmfFlags = Pick<NmfOptions, "rank" | "lambda" | "nonzeros">;

function readCounts(job: Invocation<NmfFlags>, data: Data) {
  const { table } = data;
  if (!table) return { X: data.X, features: data.features, rows: undefined };
  const { X, features, coding, rows, notes } = toDesign(table, job.columnsIn(table));
  job.note(...notes);
  for (const { name } of X.data.some((value) => value < 0) ? coding : []) {
    const { numbers } = findColumn(table, name);
    const row = rows.find((row) => numbers[row] < 0);
    if (row !== undefined)
      throw misuse(
        `${placeOf(table, row, name)}: ${numbers[row]} is negative, and nmf needs counts or other sizes`,
      );
  }
  return { X, features, rows };
}

export const nmfCommand: Subcommand<NmfFlags> = {
  name: "nmf",
  summary: "split a table of counts into nonnegative parts",
  example: "nmf counts.csv --rank 5 --output weights.csv",
  arguments: { "<file>": 'a table or a matrix; "-" is standard input' },
  flags: [
    numberFlag("--rank <count>", "the number of parts").makeOptionMandatory(),
    numberFlag("--lambda <number>", "an l1 penalty, for sparse factors"),
    numberFlag("--nonzeros <count>", "the most features in a part"),
    ...COLUMN_FLAGS,
    new Option("--output <file.csv>", "write each row's weights"),
    new Option("--save <model.json>", "save the result"),
  ],
  async run(job, [file]) {
    const { X, features, rows } = await job.read(file, (data) => readCounts(job, data));
    const fit = nmf(X, { ...pick(job.flags, ["rank", "lambda", "nonzeros"]), ...job.solving() });
    const parts = toRows(fit.H);
    const leading = (part: number[]): string =>
      [...part.keys()]
        .filter((j) => part[j] > 0)
        .sort((a, b) => part[b] - part[a])
        .slice(0, 6)
        .map((j) => features[j])
        .join(", ");
    return {
      result: { features, ...fit },
      text: () => [
        formatTable(
          ["part", "largest features"],
          parts.map((part, k) => [k + 1, leading(part)]),
        ),
        "",
        `error ${formatNumber(fit.error)}`,
      ],
      output: () =>
        writeCsv(
          ["row", ...parts.map((_, k) => `part${k + 1}`)],
          toRows(fit.W).map((weights, i) => [(rows?.[i] ?? i) + 1, ...weights]),
        ),
    };
  },
};
