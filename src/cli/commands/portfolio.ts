import { Option } from "commander";
import { efficientFrontier, type PortfolioProblem, portfolio, toRows } from "../../index";
import { type Table, toDesign, writeCsv } from "../../io/index";
import { textAt } from "../../io/table/table";
import { COLUMN_FLAGS, numberFlag, pick } from "../flags";
import { type Invocation, needTable } from "../invocation";
import type { Series } from "../render/svg";
import { formatNumber, formatSome } from "../render/text";
import type { Subcommand } from "../subcommand";
import { misuse } from "../terminal";

type PortfolioFlags = Pick<PortfolioProblem, "targetReturn" | "riskAversion" | "lower" | "upper"> & {
  prices?: boolean;
  returns?: boolean;
};

/** Goes by ISO dates, or else by years, since 01/02 could be either of two days. */
function isNewestFirst(table: Table): boolean {
  const dates = table.columns.find(({ kind }) => kind === "date");
  const [first, last] = [0, table.rows - 1].map(
    (row) => /^\d{4}-.*|\d{4}/.exec((dates && textAt(dates, row)) ?? "")?.[0],
  );
  return first !== undefined && last !== undefined && first > last;
}

function readReturns(
  job: Invocation<PortfolioFlags>,
  table: Table,
): { assets: string[]; returns: number[][] } {
  const { X, features, coding, notes } = toDesign(table, job.columnsIn(table));
  const labels = coding.find((column) => "levels" in column);
  if (labels) throw misuse(`column "${labels.name}" is text. Leave it out with --exclude`);
  job.note(...notes);
  const { prices, returns } = job.flags;
  const rows = toRows(X);
  if (prices && isNewestFirst(table)) {
    job.note("The dates run from newest to oldest, so the rows were reversed.");
    rows.reverse();
  }
  const isPositive = features.map((_, j) => rows.every((row) => row[j] > 0));
  if (prices && (returns || isPositive.includes(false)))
    throw misuse(
      returns
        ? "pass only one of --prices and --returns"
        : `column "${features[isPositive.indexOf(false)]}" has a price that is not positive`,
    );
  const suspect = features.find((_, j) => isPositive[j] && rows.some((row) => row[j] > 0.5));
  if (suspect !== undefined && !prices && !returns)
    throw misuse(
      `column "${suspect}" looks like prices, or a count. Pass --prices or --returns, or leave it out with --exclude`,
    );
  if (rows.length < (prices ? 3 : 2)) throw misuse("it has too few rows for a covariance");
  return {
    assets: features,
    returns: prices ? rows.slice(1).map((row, t) => row.map((price, j) => price / rows[t][j] - 1)) : rows,
  };
}

export const portfolioCommand: Subcommand<PortfolioFlags> = {
  name: "portfolio",
  summary: "find the weights of least variance, from a column of returns for each asset",
  example: "portfolio prices.csv --prices --upper 0.2 --plot frontier.svg",
  arguments: { "<file>": 'a row for each period, oldest first; "-" is standard input' },
  flags: [
    new Option("--prices", "the cells are prices"),
    new Option("--returns", "the cells are returns, such as 0.02, though they look like prices"),
    numberFlag("--target-return <number>", "an expected return for each period, to meet exactly"),
    numberFlag("--risk-aversion <number>", "trades return against variance instead"),
    numberFlag("--lower <weight>", "for each asset (default: 0)"),
    numberFlag("--upper <weight>", "for each asset"),
    ...COLUMN_FLAGS,
    new Option("--output <file.csv>", "write the weights"),
    new Option("--plot <file.svg>", "draw the efficient frontier"),
    new Option("--save <model.json>", "save the result"),
  ],
  async run(job, [file]) {
    const { assets, returns } = await job.read(file, (data) => readReturns(job, needTable(data)));
    const series = assets.map((_, j) => Float64Array.from(returns, (row) => row[j]));
    const mean = series.map((values) => values.reduce((a, b) => a + b) / values.length);
    const centred = series.map((values, j) => values.map((value) => value - mean[j]));
    const covariance = centred.map((a) =>
      centred.map((b) => a.reduce((total, value, t) => total + value * b[t], 0) / (a.length - 1)),
    );
    const market = { mean, covariance, ...pick(job.flags, ["lower", "upper"]) };
    const fit = portfolio({ ...market, ...pick(job.flags, ["targetReturn", "riskAversion"]) }, job.solving());
    const weights = assets.map((name, j): [string, number] => [name, fit.weights[j]]);
    return {
      result: { assets, ...fit },
      text: () => [
        formatSome(
          ["asset", "weight"],
          weights.filter(([, weight]) => weight !== 0).sort((a, b) => b[1] - a[1]),
        ),
        "",
        `for each of ${returns.length} periods: expected return ${formatNumber(fit.expectedReturn)}; standard deviation ${formatNumber(Math.sqrt(fit.variance))}`,
      ],
      output: () => writeCsv(["asset", "weight"], weights),
      charts() {
        const { variances, expectedReturns } = efficientFrontier(market, job.solving());
        const series: Series[] = [
          { x: variances.map(Math.sqrt), y: expectedReturns, label: "frontier" },
          { x: [Math.sqrt(fit.variance)], y: [fit.expectedReturn], label: "this portfolio", style: "dots" },
          { x: covariance.map((row, j) => Math.sqrt(row[j])), y: mean, label: "assets", style: "dots" },
        ];
        return [
          { title: "Efficient frontier", xLabel: "standard deviation", yLabel: "expected return", series },
        ];
      },
    };
  },
};
