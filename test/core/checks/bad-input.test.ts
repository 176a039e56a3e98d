import { expect, test } from "vitest";
import * as m from "../../../src/index";
import { expectError } from "../../support/checks";

const X = [
  [1, 2],
  [3, 5],
  [4, 4],
  [0, 1],
];
const y = [1, 2, 3, 5];
const lambda = 0.1;
const solve = (matrix, target = y, options = {}) => m.lasso(matrix, target, { lambda, ...options });
const csr = { format: "csr", rows: 4, cols: 2, indptr: [0, 1, 2, 2, 3], indices: [0, 1, 1], data: [1, 2, 3] };
const smooth = m.leastSquares(X, y);
const good = solve(X);

test.each([
  [() => solve(X.with(3, [0, NaN])), "not-finite", "X[3][1] is NaN"],
  [
    () => solve({ rows: 4, cols: 2, data: Float64Array.from(X.flat()).with(4, Infinity) }),
    "not-finite",
    "X[2][0] is Infinity",
  ],
  [() => solve(X.with(1, [null, 1])), "invalid-type", "X[1][0] is null"],
  [() => solve(X.with(1, [1, "2"])), "invalid-type", 'X[1][1] is "2"'],
  [() => solve(X.with(2, [1])), "shape-mismatch", "X[2] has length 1, but X[0] has length 2"],
  [() => solve(X.with(2, undefined)), "invalid-type", "X[2] is undefined"],
  [() => solve(y), "invalid-type", "one column as [[1], [2]]"],
  [() => solve("X"), "invalid-type", "must be a matrix"],
  [() => solve([], []), "empty-input", "X is empty: it has no rows"],
  [() => solve([[], []], [1, 2]), "empty-input", "no columns"],
  [() => solve({ rows: 4, cols: 2, data: y }), "shape-mismatch", "X.data has length 4, but X is 4 by 2"],
  [() => solve({ ...csr, indices: [0, 2, 1] }), "out-of-range", "X.indices[1] is 2"],
  [() => solve({ ...csr, indices: [0, 0.5, 1] }), "out-of-range", "X.indices[1] is 0.5"],
  [() => solve({ ...csr, indptr: [0, 2, 1, 2, 3] }), "out-of-range", "X.indptr[2] is 1"],
  [() => solve({ ...csr, indptr: [0, 1, 3] }), "shape-mismatch", "csr with 4 rows needs 5"],
  [() => solve({ ...csr, data: [1, NaN, 3] }), "not-finite", "X[1][1] (X.data[1]) is NaN"],
  [() => solve({ ...csr, format: "lil" }), "out-of-range", '"csr", "csc", "coo"'],
  [() => solve(X, [1, 2, 3]), "shape-mismatch", "y has length 3, but X has 4 rows"],
  [() => solve(X, y.with(2, NaN)), "not-finite", "y[2] is NaN"],
  [() => solve(X, y, { lambda: -1 }), "out-of-range", "lambda is -1"],
  [() => solve(X, y, { lambda: "1" }), "invalid-type", 'lambda is "1"'],
  [() => solve(X, y, { lamda: 1 }), "unknown-option", 'did you mean "lambda"?'],
  [() => solve(X, y, { alpha: 1 }), "unknown-option", 'did you mean "lambda"?'],
  [() => solve(X, y, { max_iter: 1 }), "unknown-option", 'did you mean "maxIterations"?'],
  [() => solve(X, y, { zzz: 1 }), "unknown-option", "it takes lambda, intercept"],
  [() => m.lasso(X, y, 0.1), "invalid-type", "lasso takes an object of options, but got 0.1"],
  [() => solve(X, y, { maxIterations: 1.5 }), "out-of-range", "maxIterations is 1.5"],
  [() => solve(X, y, { backend: "gpu" }), "out-of-range", 'backend is "gpu"'],
  [() => solve(X, y, { signal: new AbortController() }), "invalid-type", "an AbortSignal"],
  [() => solve(X, y, { weights: [1, -1, 1, 1] }), "out-of-range", "weights[1] is -1"],
  [() => solve(X, y, { weights: [0, 0, 0, 0] }), "invalid-data", "all zero"],
  [() => solve(X, y, { lower: [0, 2], upper: 1 }), "out-of-range", "lower[1] is 2, above upper, which is 1"],
  [() => solve(X, y, { lower: Infinity }), "not-finite", "lower is Infinity"],
  [() => solve(X, y, { folds: 2 }), "incompatible", "lambda is given"],
  [() => solve(X.with(0, [1e200, 1])), "out-of-range", "column 0 of X overflow"],
  [() => m.predict(good, [[1, 2, 3]]), "shape-mismatch", "X has 3 columns, but the model has 2"],
  [() => m.predict(good, [[1, NaN]]), "not-finite", "X[0][1] is NaN"],
  [() => m.predict(X, good), "invalid-type", "a fitted model"],
  [() => m.predictProbability(good, X), "incompatible", "needs a logistic model"],
  [() => m.minimize(), "invalid-type", "smooth is undefined"],
  [() => m.minimize({ smooth: (x) => x }), "invalid-type", "smoothFunction"],
  [() => m.minimize({ smooth, penalty: m.simplex() }), "invalid-type", "l1Norm(0.1)"],
  [() => m.minimize({ smooth, sets: m.simplex() }), "unknown-option", 'did you mean "set"?'],
  [() => m.minimize({ smooth }, { method: m.fista }), "invalid-type", "fista()"],
  [
    () => m.minimize({ smooth }, { x0: [1] }),
    "shape-mismatch",
    "x0 has length 1, but leastSquares has dimension 2",
  ],
  [() => m.minimize({ smooth, set: m.box([0, 0, 0]) }), "shape-mismatch", "lower has length 3"],
  [
    () => m.minimize({ smooth }, { method: m.frankWolfe() }),
    "incompatible",
    /the problem has no set.*would serve: coordinateDescent, lbfgs, panoc, fista/,
  ],
  [
    () => m.minimize({ smooth, set: m.box(0) }, { method: m.awayFrankWolfe() }),
    "incompatible",
    "no vertex search",
  ],
  [
    () => m.minimize({ smooth: m.smoothFunction({ value: () => 0 }) }),
    "invalid-type",
    "a dimension, or pass x0",
  ],
  [
    () => m.minimize({ smooth: m.smoothFunction({ dimension: 1, value() {} }) }),
    "invalid-type",
    "value(x) is undefined",
  ],
  [
    () =>
      m.minimize({
        smooth: m.quadratic([
          [1, 2],
          [3, 1],
        ]),
      }),
    "invalid-data",
    /P\[.\]\[.\] is [23] and P\[.\]\[.\] is [23]/,
  ],
  [() => m.quadratic(X), "shape-mismatch", "must be square"],
  [() => m.logisticLoss(X, y), "out-of-range", "labels[1] is 2"],
  [() => m.fista({ restrat: true }), "unknown-option", 'did you mean "restart"?'],
  [() => m.simplex(0), "out-of-range", "radius is 0"],
])("bad input %# is named, and the next solve works", (call, code, message) => {
  expectError(call, code, message);
  expect(solve(X)).toEqual(good);
});
