import { Option } from "commander";
import {
  type Completion,
  type CurveFit,
  completedEntries,
  loadModel,
  type Matrix,
  type MatrixInput,
  predict,
  predictProbability,
  type RegressionFit,
  type Result,
} from "../../index";
import { applyCoding, type Coding, type Data, writeCsv } from "../../io/index";
import { missingFlag } from "../flags";
import { type Invocation, needTable } from "../invocation";
import { formatTable } from "../render/text";
import type { Answer, Subcommand } from "../subcommand";
import { misuse } from "../terminal";
import { labelsIn, type RatingNames } from "./complete";
import { predictorsOf } from "./curve-data";

type Saved = RegressionFit & { features?: string[]; coding?: Coding; target?: string };

/** Columns of answers, with a gap for each row that was dropped. */
function answerWith(
  columns: [heading: string, field: string, values: ArrayLike<string | number | boolean>][],
  rows: ArrayLike<number>,
  count: number,
): Answer {
  const full = columns.map(([, , values]) => {
    const column = new Array<string | number | boolean | null>(count).fill(null);
    for (let k = 0; k < rows.length; k++) column[rows[k]] = values[k];
    return column;
  });
  const headings = columns.map(([heading]) => heading);
  const lines = (): (typeof full)[0][] => full[0].map((_, row) => full.map((column) => column[row]));
  return {
    result: Object.fromEntries(columns.map(([, field], k) => [field, full[k]])),
    text: () => [
      formatTable(
        ["row", ...headings],
        lines().map((cells, row) => [
          row + 1,
          ...cells.map((cell) => (typeof cell === "number" ? cell : String(cell ?? ""))),
        ]),
      ),
    ],
    output: () => writeCsv(headings, lines()),
  };
}

function byRegression(job: Invocation, model: Saved, data: Data): Answer {
  const features = Array.isArray(model.features)
    ? model.features
    : Array.from(model.coef, (_, j) => `column${j + 1}`);
  let [X, fit] = [data.X as MatrixInput, model];
  let rows: Int32Array = Int32Array.from({ length: data.X?.rows ?? 0 }, (_, row) => row);
  if (data.table) {
    const coded = applyCoding(data.table, model.coding ?? features.map((name) => ({ name, mean: 0 })), {
      missing: job.flags.missing,
    });
    job.note(...coded.notes);
    ({ X, rows } = coded);
  } else {
    // A sparse file may stop short of the model's last feature, or go past it.
    const coefs = new Map(features.map((name, j) => [name, model.coef[j]]));
    const unknown = data.features.filter((name) => !coefs.has(name)).length;
    if (unknown === data.features.length)
      throw misuse("it is a sparse matrix, whose columns have none of the model's names");
    if (unknown > 0)
      job.note(`The model has no coefficient for ${unknown} of the file's columns, which count for nothing.`);
    fit = { ...model, coef: Float64Array.from(data.features, (name) => coefs.get(name) ?? 0) };
  }
  const probabilities: Parameters<typeof answerWith>[0] = fit.classes
    ? [[`probability of ${fit.classes[1]}`, "probabilities", predictProbability(fit, X)]]
    : [];
  return answerWith(
    [["prediction", "predictions", predict(fit, X)], ...probabilities],
    rows,
    data.table?.rows ?? rows.length,
  );
}

function byCompletion(model: Completion & RatingNames, data: Data): Answer {
  const table = needTable(data);
  if (!Array.isArray(model.keys))
    throw misuse("the model was not fitted to rows of user, item and rating, so it has no names to match");
  const [rows, cols] = [model.rowNames, model.colNames].map((names, side) => {
    const indices = new Map(names.map((name, k) => [name, k]));
    return labelsIn(table, (model.keys as string[])[side]).map((label) => indices.get(label) ?? -1);
  });
  const { mean = 0, rowOffsets, colOffsets, lower = -Infinity, upper = Infinity } = model;
  const values = rows.map((i, k) =>
    i >= 0 && cols[k] >= 0
      ? completedEntries(model, [[i, cols[k]]])[0]
      : Math.min(Math.max(mean + (rowOffsets?.[i] ?? 0) + (colOffsets?.[cols[k]] ?? 0), lower), upper),
  );
  return answerWith([["prediction", "predictions", values]], [...values.keys()], table.rows);
}

function byCurve(job: Invocation, model: CurveFit & { coding?: Coding }, data: Data): Answer {
  const table = needTable(data);
  const { variables } = model;
  if (model.formula === undefined || !Array.isArray(variables))
    throw misuse("the curve has no formula, so only a program that has its function can apply it");
  const coding = model.coding ?? variables.map((name) => ({ name, mean: 0 }));
  const { X, rows, notes } = applyCoding(table, coding, { missing: job.flags.missing });
  job.note(...notes);
  const values = predict(model, predictorsOf(X as Matrix, variables));
  const outside = values.filter((value) => !Number.isFinite(value)).length;
  if (outside > 0) job.note(`The formula has no finite value in ${outside} of the rows.`);
  return answerWith([["prediction", "predictions", values]], rows, table.rows);
}

export const predictCommand: Subcommand = {
  name: "predict",
  summary: "apply a saved model to new rows, whose columns are matched by name",
  example: "predict model.json new-houses.csv --output prices.csv",
  arguments: { "<model>": "from --save", "<file>": 'the new rows; "-" is standard input' },
  flags: [missingFlag(), new Option("--output <file.csv>", "write the predictions, one for each row")],
  async run(job, [modelFile, file]) {
    const model = await job.within(modelFile, (bytes) =>
      loadModel<Result>(new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-8").decode(bytes)),
    );
    if (!("coef" in model || "singularValues" in model || "parameters" in model))
      throw misuse(`${modelFile}: only a regression, a curve or a completion can predict`);
    const answer = await job.read(file, (data) =>
      "coef" in model
        ? byRegression(job, model as Saved, data)
        : "parameters" in model
          ? byCurve(job, model as CurveFit, data)
          : byCompletion(model as Completion & RatingNames, data),
    );
    const { output } = job.flags;
    return output ? { ...answer, text: () => [`Wrote the predictions to ${output}.`] } : answer;
  },
};
