import { expect, test } from "vitest";
import {
  centred,
  dot,
  identity,
  norm1,
  product,
  range,
  scaled,
  sum,
  support,
  times,
  toCoo,
  transpose,
} from "../../../../bench/problems/algebra";
import { readTable } from "../../../../bench/problems/data";
import { generator } from "../../../../bench/problems/random";
import { riemannianFrankWolfe, sparsePca, toRows } from "../../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../../support/checks";
import { eigenvalues } from "../../../support/spectra";
import { describeWithData } from "../../../support/with-data";

const covarianceOf = (X) =>
  ((columns) => columns.map((a) => scaled(1 / (X.length - 1), times(columns, a))))(transpose(X).map(centred));

/** Two factors, on columns 0 to 3 and 4 to 8, in noise. */
function planted(rows, cols) {
  const random = generator(1);
  return range(rows).map(() => {
    const [first, second] = [3 * random.normal(), 2 * random.normal()];
    return range(cols).map((j) => 5 + (j < 4 ? first : j < 9 ? second : 0) + 0.5 * random.normal());
  });
}

test.each([
  [200, 15],
  [12, 20],
])("with lambda 0 it is PCA, on %i × %i, dense or sparse", (rows, cols) => {
  const X = planted(rows, cols);
  const values = eigenvalues(covarianceOf(X));
  for (const matrix of [X, toCoo(X)]) {
    for (const components of [1, 3]) {
      const result = expectConverged(sparsePca(matrix, { components, lambda: 0 }));
      expectClose(result.explainedVariance, values.slice(0, components), 1e-9);
      expectClose(result.explainedVarianceRatio, scaled(1 / sum(values), values.slice(0, components)), 1e-10);
    }
  }
});

test.each([1, 1e-8, 1e8])("finds planted sparse factors with its defaults, in units of %d", (s) => {
  const X = planted(300, 30).map((row) => scaled(s, row));
  expect(support(expectConverged(sparsePca(X)).loadings.data)).toEqual([0, 1, 2, 3]);
  const { loadings, objective, lambda } = expectConverged(sparsePca(X, { components: 2 }));
  const W = transpose(toRows(loadings));
  expect(W.map(support)).toEqual([
    [0, 1, 2, 3],
    [4, 5, 6, 7, 8],
  ]);
  expectClose(product(W, transpose(W)).flat(), identity(2).flat(), 1e-9);
  expectClose(
    objective / s ** 2,
    sum(W.map((w) => lambda * norm1(w) - dot(w, times(covarianceOf(X), w)))) / s ** 2,
    1e-9,
  );
});

test("one component meets its optimality conditions, and beats the paper's method on the sphere", () => {
  const X = generator(2).matrix(40, 25, 0.6);
  const {
    loadings: { data: w },
    objective,
  } = expectConverged(sparsePca(X, { lambda: 0.6 }));
  const gradient = scaled(2, times(covarianceOf(X), w));
  const multiplier = dot(gradient, w) - 0.6 * norm1(w);
  for (const j of range(25))
    expect(
      w[j] ? Math.abs(gradient[j] - 0.6 * Math.sign(w[j]) - multiplier * w[j]) : Math.abs(gradient[j]) - 0.6,
    ).toBeLessThan(1e-7);
  expect(objective).toBeLessThan(
    sparsePca(X, { lambda: 0.6, method: riemannianFrankWolfe(), ...quiet }).objective,
  );
});

test("standardizing uses the correlations, and awkward data is handled", () => {
  const X = planted(50, 10);
  const stretched = X.map((row) => [...row.map((x, j) => x * 10 ** j), 7]);
  const [plain, result] = [X, stretched].map((data) =>
    expectConverged(sparsePca(data, { lambda: 0.3, standardize: true })),
  );
  expectClose(result.loadings.data, [...plain.loadings.data, 0], 1e-7);
  expect(
    sparsePca(
      [
        [1, 2],
        [1, 2],
      ],
      { components: 2 },
    ),
  ).toMatchObject({ status: "converged", explainedVarianceRatio: new Float64Array(2) });
  expectError(() => sparsePca(X, { components: 11 }), "out-of-range", "from 1 to 10");
  expectError(() => sparsePca([[1, 2]]), "invalid-data", "one row");
});

describeWithData("real data", () => {
  test("eight components of the digits converge, with orthonormal and sparse loadings", () => {
    const { loadings } = expectConverged(sparsePca(readTable("digits.csv").X, { components: 8 }));
    expectClose(product(transpose(toRows(loadings)), toRows(loadings)).flat(), identity(8).flat(), 1e-9);
    expect(support(loadings.data).length).toBeLessThan(64 * 8 * 0.4);
  });
});
