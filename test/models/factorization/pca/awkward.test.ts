import { expect, test } from "vitest";
import { deviation, dot } from "../../../../bench/problems/algebra";
import * as m from "../../../../src/index";
import { expectClose, expectConverged } from "../../../support/checks";

test("sparse components have exact zeros, scores with the stated variance, and allow constant data", () => {
  const X = [
    [1, 2],
    [2, 1],
    [3, 5],
    [4, 4],
  ];
  expect(m.sparsePca(X, { components: 2, lambda: 100 }).loadings.data.filter(Boolean)).toHaveLength(2);
  const { loadings, scale, explainedVariance } = m.sparsePca(X, { standardize: true, lambda: 0 });
  expectClose(
    (deviation(
      X.map((row) =>
        dot(
          row.map((value, j) => value / scale[j]),
          loadings.data,
        ),
      ),
    ) **
      2 *
      4) /
      3,
    explainedVariance[0],
    1e-12,
  );
  expectConverged(m.sparsePca([[1], [1], [1]], { lambda: 0.01 }));
});
