import { Matrix } from "ml-matrix";
import ndarray from "ndarray";
import { describe, expect, test } from "vitest";
import { times, toCoo, transpose } from "../../../bench/problems/algebra";
import { regressionProblem } from "../../../bench/problems/random";
import { completeMatrix, lasso, nnls, predict, toRows } from "../../../src/index";
import { BACKENDS, errorOf, expectClose } from "../../support/checks";

const problem = regressionProblem(3, 37, 9, { density: 0.6 });
const X = problem.X.map((row) => row.map((x) => Math.round(4 * x) + 0));
const [rows, cols] = [37, 9];
const { y } = problem;

function compressed(format, lines) {
  const kept = lines.map((line) => [...line.entries()].filter(([, x]) => x !== 0).reverse());
  const indptr = [...kept, []].map((_, k) => kept.slice(0, k).flat().length);
  return {
    format,
    rows,
    cols,
    indptr,
    indices: Int32Array.from(kept.flat(), ([i]) => i),
    data: kept.flat().map(([, x]) => x),
  };
}

const coo = toCoo(X);
const forms = {
  "typed rows": X.map((row) => Float32Array.from(row)),
  "flat array": { rows, cols, data: X.flat() },
  "flat integers": { rows, cols, data: Int16Array.from(X.flat()) },
  "flat 64-bit integers": { rows, cols, data: BigInt64Array.from(X.flat(), BigInt) },
  "unsorted csr": compressed("csr", X),
  "unsorted csc": compressed("csc", transpose(X)),
  "coo with repeats": {
    ...coo,
    row: [...coo.row, ...coo.row],
    col: [...coo.col, ...coo.col],
    data: [...coo.data.map((x) => x - 1), ...coo.data.map(() => 1)],
  },
  "ml-matrix": new Matrix(X),
  ndarray: ndarray(Float64Array.from(X.flat()), [rows, cols]),
  "a transposed ndarray": ndarray(transpose(X).flat(), [cols, rows]).transpose(1, 0),
};

describe.each(Object.entries(forms))("%s", (_, form) => {
  test.each(BACKENDS)("gives the same fit as nested arrays on %s, and is left unchanged", (backend) => {
    const expected = lasso(X, y, { lambda: 0.05 });
    const fit = lasso(form, y, { lambda: 0.05, backend });
    expectClose([...fit.coef, fit.intercept], [...expected.coef, expected.intercept], 1e-11);
    expectClose(
      predict(fit, form),
      times(X, fit.coef).map((x) => x + fit.intercept),
      1e-12,
    );
    expect(toRows(form)).toEqual(X);
  });
});

test("a matrix taller than one block of the copy is read whole", () => {
  const tall = regressionProblem(4, 333, 301).X;
  const coef = tall[0];
  expectClose(predict({ coef, intercept: 0 }, tall), times(tall, coef), 1e-11);
  expect(() => predict({ coef, intercept: 0 }, tall.with(330, coef.with(300, NaN)))).toThrow(
    "X[330][300] is NaN",
  );
});

test("a sparse matrix stays sparse", () => {
  const n = 50_000;
  const diagonal = Array.from({ length: n }, (_, i) => i);
  const A = { format: "coo", rows: n, cols: n, row: diagonal, col: diagonal, data: diagonal.map(() => 1) };
  const fit = lasso(
    A,
    diagonal.map((i) => (i === 7 ? 5 : 0)),
    { lambda: 1 / n, standardize: false, intercept: false, maxMemory: 5e7 },
  );
  expectClose(fit.coef[7], 4, 1e-12);
});

test.each(["csr", "csc"])("typed %s arrays are checked, summed and averaged as plain ones are", (format) => {
  const plain = {
    format,
    rows: 2,
    cols: 2,
    indptr: [0, 3, 5],
    indices: [1, 0, 1, 0, 1],
    data: [1, 2, 3, 4, 5],
  };
  const typed = ({ indptr, indices, data }) => ({
    ...plain,
    indptr: Int32Array.from(indptr),
    indices: Int32Array.from(indices),
    data: Float64Array.from(data),
  });
  for (const solve of [(A) => nnls(A, [1, 2]), (A) => completeMatrix(A, { lambda: 0.1, onWarning() {} })])
    expect(solve(typed(plain))).toEqual(solve(plain));
  for (const fault of [
    { indptr: [0, 6, 5] },
    { indices: [1, 0, -1, 0, 1] },
    { indices: [1, 0, 2, 0, 1] },
    { data: [1, 2, NaN, 4, 5] },
  ])
    expect(errorOf(() => nnls(typed({ ...plain, ...fault }), [1, 2]))).toEqual(
      errorOf(() => nnls({ ...plain, ...fault }, [1, 2])),
    );
});
