// Whole calls, with the copy-in. Neighbouring dense columns are correlated at 0.7.

import { l0Regression, lasso, logisticRegression, regularizationPath } from "../src/index";
import { regressionProblem, sparseProblem } from "./problems/random";
import { certified, type Row } from "./row";

export function denseProblem(rows: number, cols: number) {
  const problem = regressionProblem(1, rows, cols, {
    correlation: 0.7,
    nonzeros: Math.min(50, cols),
    noise: 3,
  });
  const data = new Float64Array(rows * cols);
  for (const [i, row] of problem.X.entries()) data.set(row, i * cols);
  return { ...problem, X: { rows, cols, data } };
}

export function atFiftieth(model: typeof lasso, X, y, backend) {
  const lambda = model(X, y, { lambda: 1e9, backend, onWarning() {} }).lambdaMax / 50;
  return () => certified(model(X, y, { lambda, backend }));
}

const group = "regression";

export const regressionRows: Row[] = [
  {
    group,
    name: "lasso, 600 × 4,000, at lambdaMax/50",
    prepare(backend, size) {
      const { X, y } = denseProblem(size(600), size(4000));
      return atFiftieth(lasso, X, y, backend);
    },
  },
  {
    group,
    name: "lasso, sparse 20,000 × 100,000 with 2 million entries, at lambdaMax/50",
    dataBytes: 12 * 2e6,
    prepare(backend, size) {
      const { X, y } = sparseProblem(1, size(20_000), size(100_000), 100, size(500));
      return atFiftieth(lasso, X, y, backend);
    },
  },
  {
    group,
    name: "100-lambda path, 1,000 × 5,000",
    dataBytes: 8 * 5e6,
    prepare(backend, size) {
      const { X, y } = denseProblem(size(1000), size(5000));
      return () => certified(regularizationPath(X, y, { backend }));
    },
  },
  {
    group,
    name: "l1 logistic, 2,000 × 1,500, at lambdaMax/50",
    prepare(backend, size) {
      const { X, labels } = denseProblem(size(2000), size(1500));
      return atFiftieth(logisticRegression, X, labels, backend);
    },
  },
  {
    group,
    name: "best 20 of 1,000 columns, 500 rows",
    prepare(backend, size) {
      const { X, y } = denseProblem(size(500), size(1000));
      return () => certified(l0Regression(X, y, { nonzeros: size(20), backend }));
    },
  },
];
