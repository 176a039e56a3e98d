// The JavaScript solvers. Each loads its library, puts the data in the form that it takes, and returns the call to time.

import { dot, range, sum } from "../problems/algebra";
import { CURVES } from "../problems/curves";
import { PROGRAMS } from "../problems/nonlinear";

type Data = Record<string, Float64Array>;
/** The call, at a tolerance or a count of iterations, and how to lay its result out as an answer. */
export type Entrant = (
  data: Data,
  locate: (file: string) => string,
) => Promise<[call: (effort: number) => unknown, layOut: (result) => ArrayLike<number>]>;

const nested = (values: Float64Array, cols: number): number[][] =>
  range(values.length / cols).map((i) => [...values.subarray(i * cols, (i + 1) * cols)]);
const joined = (lists): number[] => lists.flatMap((list) => [...list]);
const ours = () => import("../../dist/index.js");
/** An effort of 0 stands for the defaults. */
const optionsAt = (effort: number) => ({
  onWarning() {},
  ...(effort >= 1 ? { maxIterations: effort, tolerance: 0 } : effort && { tolerance: effort }),
});

const regression =
  (model: string): Entrant =>
  async ({ shape: [rows, cols], X: data, indptr, indices, y, lambdas }) => {
    const solve = (await ours())[model];
    const X = indptr
      ? {
          format: "csc",
          rows,
          cols,
          data,
          indptr: Int32Array.from(indptr),
          indices: Int32Array.from(indices),
        }
      : { rows, cols, data };
    const options = lambdas && {
      standardize: false,
      intercept: model !== "logisticRegression",
      ...(lambdas.length > 1 ? { lambdas } : { lambda: lambdas[0] }),
    };
    return [
      (effort) => solve(X, y, { ...options, ...optionsAt(effort) }),
      (result) => (result.fits ?? [result]).flatMap(({ intercept, coef }) => [intercept, ...coef]),
    ];
  };

const curve =
  (form: "formula" | "value"): Entrant =>
  async ({ shape: [, , index], X, y, start }) => {
    const { fitCurve } = await ours();
    return [
      (effort) => fitCurve(X, y, { model: CURVES[index][form], start, ...optionsAt(effort) }),
      ({ parameters }) => parameters,
    ];
  };

const minimand: Record<string, Entrant> = {
  curve: curve("formula"),
  async program({ shape: [n, , index], X: x0, lower, upper }) {
    const { box, minimize, smoothFunction } = await ours();
    const { value, gradient, constraints } = PROGRAMS[index].ofSize(n);
    const problem = () => ({
      smooth: smoothFunction({ value, gradient }),
      set: box(lower, upper),
      constraints: constraints.map(({ upper, ...parts }) => ({
        smooth: smoothFunction(parts),
        lower: 0,
        upper,
      })),
    });
    return [(effort) => minimize(problem(), { x0, ...optionsAt(effort) }), ({ x }) => x];
  },
  lasso: regression("lasso"),
  path: regression("regularizationPath"),
  logistic: regression("logisticRegression"),
  chooseLasso: regression("lasso"),
  chooseLogistic: regression("logisticRegression"),
  async nmf({ shape: [rows, cols, rank], X: data }) {
    const { nmf } = await ours();
    return [
      (effort) => nmf({ rows, cols, data }, { rank, ...optionsAt(effort) }),
      ({ W, H }) => joined([W.data, H.data]),
    ];
  },
  async denoise({ shape: [rows, cols], X: data, lambdas: [lambda] }) {
    const { denoiseTv } = await ours();
    return [
      (effort) => denoiseTv({ rows, cols, data }, { lambda, ...optionsAt(effort) }),
      ({ image }) => image.data,
    ];
  },
  async portfolio({ mean, X: data, targets }) {
    const { efficientFrontier, portfolio } = await ours();
    const market = { mean, covariance: { rows: mean.length, cols: mean.length, data } };
    const call = (effort: number) =>
      targets.length > 1
        ? efficientFrontier({ ...market, targetReturns: targets }, optionsAt(effort)).portfolios
        : [portfolio({ ...market, targetReturn: targets[0] }, optionsAt(effort))];
    return [call, (all) => joined(all.map(({ weights }) => weights))];
  },
  async trend({ y, lambdas: [lambda] }) {
    const { trendFilter } = await ours();
    return [(effort) => trendFilter(y, { lambda, ...optionsAt(effort) }), ({ x }) => x];
  },
  /** These are kernels, so their data is in the workspace already. */
  async product({ shape: [rows, depth, cols], X, y }) {
    const [{ Session }, { DenseMatrix }, { gemm }] = await Promise.all([
      import("../../src/core/runtime/session"),
      import("../../src/linalg/dense/dense-matrix"),
      import("../../src/linalg/dense/gemm"),
    ]);
    // The peers have a package.json of their own, which hides "#modules".
    const session = new Session((await import("../../build/modules/kernels")).KERNELS_MODULE, {});
    const [A, B] = [
      DenseMatrix.over(session.vectorOf(X), depth, rows),
      DenseMatrix.over(session.vectorOf(y), cols, depth),
    ];
    const out = DenseMatrix.allocate(session.workspace, cols, rows);
    return [
      () => (cols > 1 ? gemm(out, "AB", B, A) : A.applyTransposed(out.flat, B.flat)),
      () => out.flat.toArray(),
    ];
  },
};

type Entry = [row: number, value: number];
const compress = (name: string, columns: Entry[][]) => ({
  [`${name}_i`]: columns.flat().map(([row]) => row),
  [`${name}_x`]: columns.flat().map(([, value]) => value),
  [`${name}_p`]: columns.reduce((starts, column) => starts.concat(starts.at(-1) + column.length), [0]),
});

async function loadScs(locate: (file: string) => string) {
  const scs = await (await import("scs-solver/dist/scs.mjs")).default({
    locateFile: () => locate("scs-solver/dist/scs.wasm"),
  });
  return (problem, cone, effort: number, start?) => {
    const settings = new scs.ScsSettings();
    scs.setDefaultSettings(settings);
    return scs.solve(
      problem,
      cone,
      Object.assign(settings, { epsAbs: effort, epsRel: effort, verbose: 0, warmStart: Boolean(start) }),
      ...(start ? [start] : []),
    );
  };
}

async function loadHighs(locate: (file: string) => string) {
  const highs = await (await import("highs")).default({ locateFile: () => locate("highs/build/highs.wasm") });
  return (text: string, count: number): number[] => {
    const { Columns } = highs.solve(text, { output_flag: false });
    return range(count).map((j) => Columns[`x${j}`].Primal);
  };
}
const term = (a: number, name: string): string => `${a < 0 ? "-" : "+"} ${Math.abs(a)} ${name}`;
const form = (row: ArrayLike<number>): string => Array.from(row, (a, j) => term(a, `x${j}`)).join(" ");
const square = (a: number, i: number, j: number): string =>
  i === j ? term(a, `x${i}^2`) : term(2 * a, `x${i} * x${j}`);

/** The trend's dual is a program in a box: minimize ½‖D'u‖² − u'Dy over |u| ≤ λ. */
const differences = (y: Float64Array): number[] =>
  range(y.length - 2).map((i) => y[i] - 2 * y[i + 1] + y[i + 2]);
const bandOf = (j: number): Entry[] =>
  (
    [
      [j - 2, 1],
      [j - 1, -4],
      [j, 6],
    ] as Entry[]
  ).filter(([i]) => i >= 0);
/** General solvers stop on absolute residuals, so they get variances and returns near 1. */
const SCALE = 1000;

export const entrants: Record<string, Record<string, Entrant>> = {
  minimand,
  "minimand, a function": { curve: curve("value") },
  "ml-levenberg-marquardt": {
    /** It stops only on the size of the error itself, so it is given a count of iterations. */
    async curve({ shape: [, , index], X, y, start }) {
      const [{ levenbergMarquardt }, { value, gradient }] = [
        await import("ml-levenberg-marquardt"),
        CURVES[index],
      ];
      const options = {
        initialValues: [...start],
        errorTolerance: 0,
        jacobianFunction: (p) => (x) => gradient(x, p),
      };
      return [
        (effort) =>
          levenbergMarquardt({ x: X, y }, (p) => (x) => value(x, p), { ...options, maxIterations: effort }),
        ({ parameterValues }) => parameterValues,
      ];
    },
  },
  "data-analysis-models": {
    async lasso({ shape: [rows, cols], X, y, lambdas: [lambda] }) {
      const { default: Lasso } = await import("@ai-on-browser/data-analysis-models/lib/model/lasso");
      const table = nested(X, cols);
      const [means, level] = [range(cols).map((j) => sum(table.map((row) => row[j])) / rows), sum(y) / rows];
      const [centred, targets] = [
        table.map((row) => row.map((value, j) => value - means[j])),
        Array.from(y, (value) => [value - level]),
      ];
      const call = (effort: number) => {
        const model = new Lasso(rows * lambda);
        for (let k = 0; k < effort; k++) model.fit(centred, targets);
        return model.importance();
      };
      return [call, (w) => [level - dot(means, w), ...w]];
    },
    async nmf({ shape: [, cols, rank], X }) {
      const { default: Nmf } = await import("@ai-on-browser/data-analysis-models/lib/model/nmf");
      // It divides 0 by 0 on an empty column, and has no stopping rule: 200 is scikit-learn's count.
      const table = nested(
        X.map((value) => value + 1e-9),
        cols,
      );
      const call = () => {
        const model = new Nmf();
        model.init(table, rank);
        for (let k = 0; k < 200; k++) model.fit();
        return model;
      };
      return [call, (model) => [...model.predict().flat(), ...model._W.t.toArray().flat()]];
    },
  },
  "ml-ngmca": {
    async nmf({ shape: [, cols, rank], X }) {
      const [{ nGMCA }, table] = [await import("ml-ngmca"), nested(X, cols)];
      return [() => nGMCA(table, rank), ({ A, S }) => [...A.to1DArray(), ...S.to1DArray()]];
    },
  },
  quadprog: {
    async portfolio({ mean, X, targets }) {
      const { solveQP } = (await import("quadprog")).default;
      const n = mean.length;
      // It counts from 1, and overwrites its input.
      const padded = (rows: number[][]) => [[], ...rows.map((row) => [0, ...row])];
      const [D, A, zeros] = [
        nested(X, n),
        range(n).map((i) => [1, mean[i], ...range(n).map((j) => Number(i === j))]),
        new Array(n).fill(0),
      ];
      const solve = (target: number) =>
        solveQP(padded(D), [0, ...zeros], padded(A), [0, 1, target, ...zeros], 2).solution.slice(1);
      return [() => Array.from(targets, solve), joined];
    },
  },
  "portfolio-allocation": {
    async portfolio({ mean, X, targets }) {
      const library = (await import("portfolio-allocation")).default;
      const [mu, sigma] = [[...mean], nested(X, mean.length)];
      const call = () =>
        targets.length > 1
          ? library
              .meanVarianceEfficientFrontierPortfolios(mu, sigma, { nbPortfolios: targets.length })
              .sort((a, b) => a[1] - b[1])
              .map(([weights]) => weights)
          : [library.meanVarianceOptimizationWeights(mu, sigma, { constraints: { return: targets[0] } })];
      return [call, joined];
    },
  },
  highs: {
    async portfolio({ mean, X, targets }, locate) {
      const [solve, n] = [await loadHighs(locate), mean.length];
      const squares = range(n)
        .flatMap((i) => range(i + 1).map((j) => square(SCALE * X[i * n + j], j, i)))
        .join(" ");
      const head = `Minimize\nobj: [ ${squares} ] / 2\nSubject To\nc0: ${form(mean.map(() => 1))} = 1\nc1: ${form(mean.map((value) => SCALE * value))}`;
      return [() => Array.from(targets, (target) => solve(`${head} = ${SCALE * target}\nEnd`, n)), joined];
    },
    async trend({ y, lambdas: [lambda] }, locate) {
      const [solve, slopes] = [await loadHighs(locate), differences(y)];
      const squares = slopes.flatMap((_, j) => bandOf(j).map(([i, a]) => square(a, i, j))).join(" ");
      const bounds = slopes.map((_, j) => `${-lambda} <= x${j} <= ${lambda}`).join("\n");
      const text = `Minimize\nobj: ${form(slopes.map((slope) => -slope))} + [ ${squares} ] / 2\nSubject To\nBounds\n${bounds}\nEnd`;
      return [
        () => solve(text, slopes.length),
        (u) => y.map((value, i) => value - (u[i] ?? 0) + 2 * (u[i - 1] ?? 0) - (u[i - 2] ?? 0)),
      ];
    },
  },
  "scs-solver": {
    async portfolio({ mean, X, targets }, locate) {
      const [solve, n] = [await loadScs(locate), mean.length];
      const problem = {
        m: n + 2,
        n,
        c: new Array(n).fill(0),
        ...compress(
          "P",
          range(n).map((j) => range(j + 1).map((i) => [i, SCALE * X[i * n + j]])),
        ),
        ...compress(
          "A",
          range(n).map((j) => [
            [0, 1],
            [1, SCALE * mean[j]],
            [2 + j, -1],
          ]),
        ),
      };
      const call = (effort: number) => {
        const all = [];
        for (const target of targets)
          all.push(
            solve({ ...problem, b: [1, SCALE * target, ...problem.c] }, { z: 2, l: n }, effort, all.at(-1)),
          );
        return all;
      };
      return [call, (all) => joined(all.map(({ x }) => x))];
    },
    /** In the primal, with t ≥ |Dx|. */
    async trend({ y, lambdas: [lambda] }, locate) {
      const [solve, n, k] = [await loadScs(locate), y.length, y.length - 2];
      const column = (j: number): Entry[] =>
        (
          [
            [j - 2, 1],
            [j - 1, -2],
            [j, 1],
          ] as Entry[]
        ).filter(([i]) => i >= 0 && i < k);
      const problem = {
        m: 2 * k,
        n: n + k,
        b: new Array(2 * k).fill(0),
        c: [...y.map((value) => -value), ...new Array(k).fill(lambda)],
        ...compress(
          "P",
          range(n + k).map((j) => (j < n ? [[j, 1]] : [])),
        ),
        ...compress("A", [
          ...range(n).map((j) => [...column(j), ...column(j).map(([i, a]) => [k + i, -a])]),
          ...range(k).map((i) => [
            [i, -1],
            [k + i, -1],
          ]),
        ]),
      };
      return [(effort) => solve(problem, { l: 2 * k }, effort), ({ x }) => x.slice(0, n)];
    },
  },
};

/** Calls it once, and then again for as long as `seconds` allows, at least three times. Times are in seconds. */
export function timed(call: () => unknown, seconds: number) {
  const times: number[] = [];
  let result: unknown;
  do {
    const start = performance.now();
    result = call();
    times.push((performance.now() - start) / 1000);
  } while (seconds > 0 && times[0] < 3 && (times.length < 4 || sum(times) < seconds) && times.length < 2000);
  return { result, times };
}
