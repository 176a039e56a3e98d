// lasso, logistic, regress and subset.

import { type Command, Option } from "commander";
import {
  type L0Fit,
  type L0Options,
  l0Regression,
  type MatrixInput,
  type RegressionFit,
  type RegressionOptions,
  regression,
  regularizationPath,
} from "../../index";
import { type Coding, type Data, readTable, toDesign } from "../../io/index";
import { addColumnFlags, type Invocation, numberFlag, pick, type Subcommand, verdictOf } from "../job";
import type { Chart } from "../render/svg";
import { formatNumber, formatSome, printable } from "../render/text";
import { misuse } from "../terminal";

type RegressionFlags = Omit<RegressionOptions, "loss"> &
  Pick<L0Options, "nonzeros"> & { loss?: string; targetFile?: string };

interface TrainingData {
  readonly X: MatrixInput;
  readonly y: Float64Array | string[];
  readonly rows: number;
  /** What a saved model needs to read new rows. */
  readonly names: { target: string; features: string[]; coding?: Coding };
}

async function readSample(
  job: Invocation<RegressionFlags>,
  path: string,
  labels: boolean,
): Promise<TrainingData> {
  const { target, targetFile } = job.flags;
  if (target !== undefined && targetFile !== undefined)
    throw misuse("--target and --target-file each give the target; pass only one");
  const apart =
    targetFile === undefined
      ? undefined
      : await job.within(targetFile, (bytes) => {
          const table = readTable(bytes, pick(job.flags, ["encoding", "decimal", "maxBytes"]));
          const columns = table.columns.filter(({ isIndex }) => !isIndex);
          if (columns.length > 1) throw misuse(`it has ${columns.length} columns; a target has one`);
          return { ...table, columns };
        });
  const checkLength = (rows: number): void => {
    if (apart && apart.rows !== rows)
      throw misuse(`it has ${rows} rows, but ${targetFile} has ${apart.rows}`);
  };
  return job.read(path, (data: Data): TrainingData => {
    if (data.table) {
      const { table } = data;
      checkLength(table.rows);
      if (!apart && target === undefined)
        throw misuse(
          `name the column to predict with --target. The columns are ${table.columns
            .filter(({ isIndex }) => !isIndex)
            .slice(0, 30)
            .map(({ name }) => name)
            .join(", ")}`,
        );
      const columns = apart ? [...table.columns, { ...apart.columns[0], name: "(target)" }] : table.columns;
      const design = toDesign(
        { ...table, columns },
        { ...job.columnsIn(table), target: target ?? -1, labels },
      );
      job.note(...design.notes);
      return {
        X: design.X,
        y: design.y as TrainingData["y"],
        rows: design.rows.length,
        names: { target: design.target as string, features: design.features, coding: design.coding },
      };
    }
    const stray = (["target", "features", "exclude", "categorical"] as const).find(
      (name) => job.flags[name] !== undefined,
    );
    if (stray || !(apart ?? data.y))
      throw misuse(
        `it is a sparse matrix, so ${stray ? `it takes no --${stray}` : "give its target with --target-file"}`,
      );
    checkLength(data.X.rows);
    const filler = { name: "", kind: "number" as const, numbers: new Float64Array(data.X.rows) };
    const y = apart
      ? toDesign({ ...apart, columns: [...apart.columns, filler] }, { target: 1, labels }).y
      : data.y;
    return {
      X: data.X,
      y: y as TrainingData["y"],
      rows: data.X.rows,
      names: { target: "(target)", features: data.features },
    };
  });
}

function describe(fit: RegressionFit | L0Fit, { names, rows }: TrainingData): string {
  const { features, target } = names;
  const used = features.map((name, j) => [name, fit.coef[j]]).filter(([, coef]) => coef !== 0);
  const goal = fit.classes ? `log-odds of ${target} = ${fit.classes[1]}` : target;
  const choice = fit.lambda === undefined ? `${used.length} nonzeros` : `lambda ${formatNumber(fit.lambda)}`;
  return [
    printable(`${goal}, from ${used.length} of ${features.length} features and ${rows} rows`),
    "",
    formatSome(["feature", "coefficient"], [["(intercept)", fit.intercept], ...used]),
    "",
    `${choice}${fit.validation ? ", chosen by cross-validation" : ""}; objective ${formatNumber(fit.objective)}`,
    verdictOf(fit),
  ].join("\n");
}

function validationChart(
  x: ArrayLike<number>,
  { scores, standardErrors }: { scores: Float64Array; standardErrors: Float64Array },
  xLabel: string,
  marker: number,
): Chart {
  const band = (sign: number) => ({
    x,
    y: scores.map((score, k) => score + sign * standardErrors[k]),
    style: "faint" as const,
  });
  const series = [
    { x, y: scores, label: "held-out error" },
    { ...band(1), label: "± one standard error" },
    band(-1),
  ];
  return {
    title: "Cross-validation",
    xLabel,
    yLabel: "mean squared error or deviance",
    isLogarithmic: xLabel === "lambda",
    series,
    marker,
  };
}

function pathChart(
  { X, y, names }: TrainingData,
  fit: RegressionFit,
  { lambda, folds, ...options }: RegressionOptions,
): Chart {
  const { lambdas, fits } = regularizationPath(X, y, options);
  const sizes = names.features.map((_, j) =>
    fits.reduce((total, { coef }) => total + Number(coef[j] !== 0), 0),
  );
  // The first to enter get names.
  const order = [...sizes.keys()]
    .filter((j) => sizes[j] > 0)
    .sort((a, b) => sizes[b] - sizes[a])
    .slice(0, 200);
  const series = order.map((j, rank) => ({
    x: lambdas,
    y: fits.map(({ coef }) => coef[j]),
    ...(rank < 10 ? { label: names.features[j] } : { style: "faint" as const }),
  }));
  return {
    title: `Coefficients for ${names.target}`,
    xLabel: "lambda",
    yLabel: "coefficient",
    isLogarithmic: true,
    series: [...series.slice(10), ...series.slice(0, 10)],
    marker: fit.lambda,
  };
}

function addSampleFlags(command: Command, plot: string): Command {
  command
    .argument("<file>", 'a table, a matrix or a LIBSVM file; "-" is standard input')
    .option("--target <name>", "the column to predict, by name or position")
    .option("--target-file <file>", "a file of one column to predict instead");
  return addColumnFlags(command)
    .addOption(numberFlag("--folds <count>", "for cross-validation (default: 10)"))
    .option("--no-intercept", "fit no intercept")
    .option("--save <model.json>", "save the model, for predict")
    .option("--plot <file.svg>", plot);
}

function penalized(
  name: string,
  summary: string,
  example: string,
  loss: string | undefined,
  more: Option[] = [],
): Subcommand<RegressionFlags> {
  return {
    name,
    summary,
    example,
    define(command) {
      addSampleFlags(command, "draw the path, and any cross-validation curve")
        .addOption(
          numberFlag("--lambda <number>", "the weight of the penalty (default: by cross-validation)"),
        )
        .addOption(numberFlag("--l1-ratio <share>", "below 1, an elastic net"))
        .option("--no-standardize", "penalize the coefficients on their own scale");
      for (const flag of more) command.addOption(flag);
    },
    async run(job, [file]) {
      const { flags } = job;
      const chosen = (loss ?? flags.loss) as RegressionOptions["loss"];
      const sample = await readSample(job, file, chosen === "logistic");
      const options = {
        ...pick(flags, [
          "lambda",
          "l1Ratio",
          "folds",
          "intercept",
          "standardize",
          "penalty",
          "gamma",
          "delta",
        ]),
        loss: chosen,
        ...job.solving(),
      };
      const fit = regression(sample.X, sample.y, options);
      const { validation } = fit;
      return {
        result: { ...sample.names, ...fit },
        text: () => describe(fit, sample),
        charts: () => [
          pathChart(sample, fit, options),
          ...(validation ? [validationChart(validation.lambdas, validation, "lambda", fit.lambda)] : []),
        ],
      };
    },
  };
}

export const regressionCommands: Subcommand<RegressionFlags>[] = [
  penalized(
    "lasso",
    "fit a sparse linear model",
    "lasso houses.csv --target price --save model.json",
    "squared",
  ),
  penalized(
    "logistic",
    "fit a sparse classifier of two classes",
    "logistic patients.csv --target outcome --missing drop",
    "logistic",
  ),
  penalized(
    "regress",
    "fit with another loss or penalty",
    "regress claims.csv --target count --loss poisson --penalty mcp",
    undefined,
    [
      new Option("--loss <name>", "(default: squared)").choices(["squared", "logistic", "poisson", "huber"]),
      new Option("--penalty <name>", "(default: l1)").choices(["l1", "elasticNet", "scad", "mcp"]),
      numberFlag("--gamma <number>", "for scad and mcp"),
      numberFlag("--delta <number>", "for the huber loss"),
    ],
  ),
  {
    name: "subset",
    summary: "fit the best few features",
    example: "subset houses.csv --target price --nonzeros 3",
    define(command) {
      addSampleFlags(command, "draw the cross-validation curve")
        .addOption(
          numberFlag("--nonzeros <count>", "the most features to use (default: by cross-validation)"),
        )
        .addOption(numberFlag("--lambda <number>", "the price of each feature instead"))
        .addOption(
          new Option("--loss <name>", "(default: squared)").choices([
            "squared",
            "logistic",
            "absolute",
            "censored",
          ]),
        );
    },
    async run(job, [file]) {
      const { flags } = job;
      if (flags.plot && (flags.nonzeros ?? flags.lambda) !== undefined)
        throw misuse("--plot draws the cross-validation curve, so leave out --nonzeros and --lambda");
      const sample = await readSample(job, file, flags.loss === "logistic");
      const fit = l0Regression(sample.X, sample.y, {
        ...pick(flags, ["nonzeros", "lambda", "folds", "intercept"]),
        loss: flags.loss as L0Options["loss"],
        ...job.solving(),
      });
      const { validation } = fit;
      return {
        result: { ...sample.names, ...fit },
        text: () => describe(fit, sample),
        charts: () =>
          validation ? [validationChart(validation.sizes, validation, "features", fit.nonzeros)] : [],
      };
    },
  },
];
