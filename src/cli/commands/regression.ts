// lasso, logistic, regress and subset.

import { Option } from "commander";
import { type L0Options, l0Regression, type RegressionOptions, regression } from "../../index";
import type { LossName } from "../../models/regression/losses/table";
import { lossNames, lossOf, lossParameters } from "../../models/regression/losses/table";
import { COLUMN_FLAGS, numberFlag, pick } from "../flags";
import { describeFit, pathChart, validationChart } from "../render/regression";
import type { Subcommand } from "../subcommand";
import { misuse } from "../terminal";
import { readTrainingData } from "./training-data";

type RegressionFlags = Omit<RegressionOptions, "loss"> &
  Pick<L0Options, "nonzeros"> & { loss?: string; targetFile?: string };

const SAMPLE_FILE = { "<file>": 'a table, a matrix or a LIBSVM file; "-" is standard input' };

function sampleFlags(plot: string): Option[] {
  return [
    new Option("--target <name>", "the column to predict, by name or position"),
    new Option("--target-file <file>", "a file of one column to predict instead"),
    ...COLUMN_FLAGS,
    numberFlag("--folds <count>", "for cross-validation (default: 10)"),
    new Option("--no-intercept", "fit no intercept"),
    new Option("--save <model.json>", "save the model, for predict"),
    new Option("--plot <file.svg>", plot),
  ];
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
    arguments: SAMPLE_FILE,
    flags: [
      ...sampleFlags("draw the path, and any cross-validation curve"),
      numberFlag("--lambda <number>", "the weight of the penalty (default: by cross-validation)"),
      numberFlag("--l1-ratio <share>", "below 1, an elastic net"),
      new Option("--no-standardize", "penalize the coefficients on their own scale"),
      ...more,
    ],
    async run(job, [file]) {
      const { flags } = job;
      const chosen = (loss ?? flags.loss ?? "squared") as NonNullable<RegressionOptions["loss"]>;
      const sample = await readTrainingData(job, file, chosen);
      const options = {
        ...pick(flags, [
          "lambda",
          "l1Ratio",
          "folds",
          "intercept",
          "standardize",
          "penalty",
          "gamma",
          ...(lossParameters() as "delta"[]),
        ]),
        loss: chosen,
        ...job.solving(),
      };
      const fit = regression(sample.X, sample.y, options);
      const { validation } = fit;
      return {
        result: { ...sample.names, ...fit },
        text: () => describeFit(fit, sample),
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
      new Option("--loss <name>", "(default: squared)").choices(lossNames("penalized")),
      new Option("--penalty <name>", "(default: l1)").choices(["l1", "elasticNet", "scad", "mcp"]),
      numberFlag("--gamma <number>", "for scad and mcp"),
      ...lossNames("penalized").flatMap((loss) => {
        const { parameter } = lossOf(loss);
        return parameter ? [numberFlag(`--${parameter.name} <number>`, `for the ${loss} loss`)] : [];
      }),
    ],
  ),
  {
    name: "subset",
    summary: "fit the best few features",
    example: "subset houses.csv --target price --nonzeros 3",
    arguments: SAMPLE_FILE,
    flags: [
      ...sampleFlags("draw the cross-validation curve"),
      numberFlag("--nonzeros <count>", "the most features to use (default: by cross-validation)"),
      numberFlag("--lambda <number>", "the price of each feature instead"),
      new Option("--loss <name>", "(default: squared)").choices(lossNames("subset")),
    ],
    async run(job, [file]) {
      const { flags } = job;
      if (flags.plot && (flags.nonzeros ?? flags.lambda) !== undefined)
        throw misuse("--plot draws the cross-validation curve, so leave out --nonzeros and --lambda");
      const sample = await readTrainingData(job, file, (flags.loss ?? "squared") as LossName);
      const fit = l0Regression(sample.X, sample.y, {
        ...pick(flags, ["nonzeros", "lambda", "folds", "intercept"]),
        loss: flags.loss as L0Options["loss"],
        ...job.solving(),
      });
      const { validation } = fit;
      return {
        result: { ...sample.names, ...fit },
        text: () => describeFit(fit, sample),
        charts: () =>
          validation ? [validationChart(validation.sizes, validation, "features", fit.nonzeros)] : [],
      };
    },
  },
];
