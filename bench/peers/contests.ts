// What is solved, by whom, and how an answer is judged. The objectives are computed here, outside every solver.

import { efficientFrontier, lasso, toRows } from "../../src/index";
import { nonnegativeData } from "../blocks";
import { dot, norm1, range, sum, times, transpose } from "../problems/algebra";
import { CURVES, curveData } from "../problems/curves";
import * as files from "../problems/data";
import { PROGRAMS } from "../problems/nonlinear";
import { phantom, withNoise } from "../problems/pictures";
import { generator, sparseProblem } from "../problems/random";
import { denseProblem } from "../regression";

/** Every field is a list of numbers, so that any language can read it. */
export type Data = Record<string, ArrayLike<number>>;

export interface Contest {
  name: string;
  task: string;
  peers: string[];
  /** How near the best known objective counts as solved. */
  accuracy?: number;
  /** For a nonconvex problem: each peer runs as it ships, and we must reach its objective. */
  isRace?: boolean;
  /** Everyone runs as they ship, and nothing is tightened. */
  isUntuned?: boolean;
  needsFiles?: boolean;
  prepare(size: (full: number) => number): { data: Data; judge(answer: Float64Array): number[] };
}

const flat = (rows: number[][]) => ({ rows: rows.length, cols: rows[0].length, data: rows.flat() });
const pieces = (answer: Float64Array, length: number): Float64Array[] =>
  range(answer.length / length).map((k) => answer.subarray(k * length, (k + 1) * length));

/** By columns, with repeated entries summed, as every peer wants it. */
function compressed({ rows, cols, row, col, data }) {
  const columns = range(cols).map(() => new Map<number, number>());
  for (let e = 0; e < data.length; e++)
    columns[col[e]].set(row[e], (columns[col[e]].get(row[e]) ?? 0) + data[e]);
  const entries = columns.flatMap((column) => [...column].sort((a, b) => a[0] - b[0]));
  const indptr = [0];
  for (const column of columns) indptr.push(indptr.at(-1) + column.size);
  return {
    format: "csc",
    rows,
    cols,
    indptr,
    indices: entries.map(([i]) => i),
    data: entries.map(([, value]) => value),
  };
}

/** An answer is the intercept and then the coefficients, for each λ. The logistic fits have no intercept, which liblinear would penalize. */
function regression(task: string, { X, y }) {
  const { rows, cols, indptr, indices, data } = X;
  const isLogistic = task === "logistic";
  const options = { lambda: 1e9, standardize: false, intercept: !isLogistic, onWarning() {} };
  const top = lasso(X, y, options).lambdaMax / (isLogistic ? 2 : 1);
  const lambdas = task === "path" ? range(100).map((k) => top * 0.01 ** (k / 99)) : [top / 50];
  const objective = (fit: Float64Array, k: number): number => {
    const eta = new Float64Array(rows).fill(fit[0]);
    for (let j = 0; j < cols; j++) {
      if (fit[j + 1] === 0) continue;
      if (indptr) for (let e = indptr[j]; e < indptr[j + 1]; e++) eta[indices[e]] += data[e] * fit[j + 1];
      else for (let i = 0; i < rows; i++) eta[i] += data[i * cols + j] * fit[j + 1];
    }
    const losses = eta.map((value, i) =>
      isLogistic ? Math.log1p(Math.exp(-y[i] * value)) : (value - y[i]) ** 2 / 2,
    );
    return sum(losses) / rows + lambdas[k] * norm1(fit.subarray(1));
  };
  return {
    data: { shape: [rows, cols], X: data, ...(indptr && { indptr, indices }), y, lambdas },
    judge: (answer) => pieces(answer, cols + 1).map(objective),
  };
}

/** λ is chosen on the first `rows` rows, by ten folds. An answer is the intercept and then the coefficients, and is judged on the other rows. */
function choice(task: string, { X: { cols, data }, y }, rows: number) {
  const unseen = pieces(Float64Array.from(data.slice(rows * cols)), cols);
  const judge = (fit: Float64Array): number[] => {
    const losses = times(unseen, fit.subarray(1)).map((product, i) => {
      const [eta, target] = [fit[0] + product, y[rows + i]];
      return task === "chooseLogistic" ? Math.log1p(Math.exp(-target * eta)) : (eta - target) ** 2;
    });
    return [sum(losses)];
  };
  return { data: { shape: [rows, cols], X: data.slice(0, rows * cols), y: y.slice(0, rows) }, judge };
}

/** The pixels and their products in pairs: 2,080 columns, highly correlated. */
function digitProducts() {
  const { X, y } = files.readTable("digits.csv");
  return {
    X: flat(X.map((row) => row.flatMap((a, j) => row.slice(j).map((b, k) => (k ? (a * b) / 256 : a / 16))))),
    y,
  };
}

/** An answer is W and then H, by rows. */
function factorization({ rows, cols, data }, rank: number) {
  const judge = (answer: Float64Array): number[] => {
    const Ht = transpose(toRows({ rows: rank, cols, data: answer.subarray(rows * rank) }));
    const misses = pieces(answer.subarray(0, rows * rank), rank).map((w, i) =>
      sum(Ht.map((h, j) => (dot(w, h) - data[i * cols + j]) ** 2)),
    );
    return [answer.every((value) => value >= 0) ? Math.sqrt(sum(misses)) : Infinity];
  };
  return { data: { shape: [rows, cols, rank], X: data }, judge };
}

function denoising(picture) {
  const { rows, cols, data } = withNoise(picture, 0.1);
  const lambda = 0.08;
  const term = (value: number, k: number, x: Float64Array): number =>
    (value - data[k]) ** 2 / 2 +
    lambda * Math.hypot((k + 1) % cols ? x[k + 1] - value : 0, (x[k + cols] ?? value) - value);
  return { data: { shape: [rows, cols], X: data, lambdas: [lambda] }, judge: (x) => [sum(x.map(term))] };
}

/** Weights that miss a constraint by over a millionth do not count. */
function portfolios(points: number) {
  const { mean, covariance, frontier } = files.readPortfolio(5);
  const targets =
    points > 1 ? efficientFrontier({ mean, covariance, points }).expectedReturns : [frontier[1000][0]];
  const variance = (w: Float64Array, k: number): number =>
    Math.max(
      Math.abs(norm1(w) - 1),
      Math.abs(sum(w) - 1),
      Math.abs(dot(w, mean) - targets[k]) / Math.max(...mean),
    ) <= 1e-6
      ? dot(w, times(covariance, w))
      : Infinity;
  return {
    data: { mean, X: covariance.flat(), targets },
    judge: (answer) => pieces(answer, mean.length).map(variance),
  };
}

/** The product is judged by one weighted sum of its entries. */
function product(rows: number, depth: number, cols: number) {
  const random = generator(1);
  const [X, y] = [rows * depth, depth * cols].map((length) => Float64Array.from({ length }, random.uniform));
  return {
    data: { shape: [rows, depth, cols], X, y },
    judge: (answer) => [sum(answer.map((value, k) => value * (1 + (k % 7))))],
  };
}

/** The folds are random, so errors on unseen rows within a few percent count as equal. */
const UNTUNED = { isUntuned: true, accuracy: 0.05 };
const STATISTICS = ["glmnet", "scikit-learn"];
const dense = (task: string, rows: number, cols: number, peers = STATISTICS): Contest => ({
  name: `${task}, ${rows.toLocaleString("en")} × ${cols.toLocaleString("en")}`,
  task,
  peers,
  prepare(size) {
    const { X, y, labels } = denseProblem(size(rows), size(cols));
    return regression(task, { X, y: task === "logistic" ? labels : y });
  },
});
const real = (name: string, task: string, peers: string[], prepare: Contest["prepare"]): Contest => ({
  name,
  task,
  peers,
  prepare,
  needsFiles: true,
});
const choosing = (model: "lasso" | "logistic", rows: number, cols: number): Contest => ({
  ...(model === "lasso" ? dense("chooseLasso", rows, cols) : dense("chooseLogistic", rows, cols, ["glmnet"])),
  name: `choosing λ, ${dense(model, rows, cols).name}`,
  ...UNTUNED,
  prepare(size) {
    const { X, y, labels } = denseProblem(size(rows) + size(2000), size(cols));
    return choice(this.task, { X, y: model === "logistic" ? labels : y }, size(rows));
  },
});
const digits = (rows?: number) => factorization(flat(files.readTable("digits.csv").X.slice(0, rows)), 10);

/** Every peer gets the Jacobian, written by hand. We get the formula, and then a function with no derivatives. */
const curves = (peers: string[]): Contest[] =>
  [
    [0, 100],
    [1, 1000],
    [2, 100_000],
  ].map(([index, rows]) => ({
    name: `curve, ${CURVES[index].name}, ${rows.toLocaleString("en")} rows`,
    task: "curve",
    peers: ["minimand, a function", ...peers],
    prepare(size) {
      const { value, start } = CURVES[index];
      const { x, y } = curveData(CURVES[index], size(rows));
      return {
        data: { shape: [x.length, 1, index], X: x, y, start },
        judge: (p) => [sum(x.map((entry, i) => (value(entry, p) - y[i]) ** 2))],
      };
    },
  }));

/** Both sides get the gradients. A missed constraint is charged at more than its multiplier, so no one gains by it. */
const programs: Contest[] = [
  [0, 10],
  [0, 1000],
  [1, 4],
  [2, 20],
  [2, 100],
].map(([index, n]) => {
  const { value, start, bounds, constraints } = PROGRAMS[index].ofSize(n);
  const miss = (x: Float64Array): number =>
    sum(constraints.map(({ value, upper }) => Math.max(-value(x), value(x) - upper, 0)));
  return {
    name: `program, ${PROGRAMS[index].name}, ${n.toLocaleString("en")} variables`,
    task: "program",
    peers: [constraints.length > 0 ? "scipy SLSQP" : "scipy L-BFGS-B"],
    prepare: () => ({
      data: { shape: [n, 1, index], X: start, lower: bounds[0], upper: bounds[1] },
      judge: (x) => [value(x) + miss(x)],
    }),
  };
});

export const nativeContests: Contest[] = [
  ...programs,
  ...curves(["scipy least_squares, lm", "scipy least_squares, trf"]),
  dense("lasso", 600, 4000),
  dense("lasso", 10_000, 500),
  real("lasso, digits with products, 1,797 × 2,080", "lasso", STATISTICS, () =>
    regression("lasso", digitProducts()),
  ),
  {
    name: "lasso, sparse 20,000 × 100,000",
    task: "lasso",
    peers: STATISTICS,
    prepare(size) {
      const { X, y } = sparseProblem(1, size(20_000), size(100_000), 100, size(500));
      return regression("lasso", {
        X: compressed({ ...X, row: X.indices.map((_, e) => e / 100), col: X.indices }),
        y,
      });
    },
  },
  dense("path", 400, 3000),
  dense("path", 5000, 300),
  real("path, digits with products", "path", STATISTICS, () => regression("path", digitProducts())),
  dense("logistic", 2000, 1500),
  real("logistic, Internet Advertisements, sparse", "logistic", STATISTICS, () =>
    regression("logistic", {
      X: compressed(files.readMatrixMarket("internetad_X.mtx")),
      y: files.readMatrixMarket("internetad_y.mtx").flat(),
    }),
  ),
  choosing("lasso", 600, 4000),
  choosing("lasso", 5000, 300),
  {
    ...real("choosing λ, lasso, 1,500 digits with products", "chooseLasso", STATISTICS, () =>
      choice("chooseLasso", digitProducts(), 1500),
    ),
    ...UNTUNED,
  },
  choosing("logistic", 2000, 1500),
  { ...real("nmf, digits, rank 10", "nmf", ["scikit-learn"], () => digits()), isRace: true },
  {
    name: "nmf, 2,000 × 1,000, rank 20",
    task: "nmf",
    peers: ["scikit-learn"],
    isRace: true,
    prepare: (size) => factorization(nonnegativeData(size(2000), size(1000), size(20)), size(20)),
  },
  {
    name: "denoising, 512 × 512, to 1e-4",
    task: "denoise",
    peers: ["scikit-image"],
    accuracy: 1e-4,
    prepare: (size) => denoising(files.isPresent ? files.readPicture("camera.png") : phantom(size(512))),
  },
  {
    name: "gemv, 2,000 × 500",
    task: "product",
    peers: ["OpenBLAS"],
    prepare: (size) => product(size(2000), size(500), 1),
  },
  {
    name: "gemm, 512³",
    task: "product",
    peers: ["OpenBLAS"],
    prepare: (size) => product(size(512), size(512), size(512)),
  },
];

const OPTIMIZERS = ["quadprog", "portfolio-allocation", "highs", "scs-solver"];
export const npmContests: Contest[] = [
  ...curves(["ml-levenberg-marquardt"]),
  dense("lasso", 200, 100, ["data-analysis-models"]),
  {
    ...real("nmf, 300 digits, rank 10", "nmf", ["ml-ngmca", "data-analysis-models"], () => digits(300)),
    isRace: true,
  },
  real("port5, one portfolio", "portfolio", OPTIMIZERS, () => portfolios(1)),
  real("port5, a frontier of 50", "portfolio", OPTIMIZERS, () => portfolios(50)),
  real("trend of snp500", "trend", ["scs-solver", "highs"], () => {
    const y = files.readLines("snp500.txt").map(Number);
    const term = (value: number, i: number, x: Float64Array): number =>
      (value - y[i]) ** 2 / 2 + (i > 1 ? 50 * Math.abs(value - 2 * x[i - 1] + x[i - 2]) : 0);
    return { data: { y, lambdas: [50] }, judge: (x) => [sum(x.map(term))] };
  }),
];
