// Inputs at the edge of what the Frank-Wolfe family and its models take.

import { expect, test } from "vitest";
import { deviation, dot, identity, range, scaled, solve, sum } from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectClose, expectConverged, quiet } from "../../support/checks";

test("a large level does not make a trend's gap look small", () => {
  const y = [0, 0, 3, 3].map((value) => value + 1e6);
  expectClose(expectConverged(m.trendFilter(y, { order: 1, budget: 3, design: identity(4) })).x, y, 1e-6);
});

test("nor does one steep column hide the others", () => {
  const smooth = m.leastSquares(identity(3).with(0, [1e6, 0, 0]), [2e5, 0.8, 0]);
  expect(m.minimize({ smooth, set: m.simplex() }, { maxIterations: 500, ...quiet }).status).toBe(
    "maxIterations",
  );
});

test.each([2, 3])("a trend of order %i with gaps passes through its data as λ vanishes", (order) => {
  for (const seed of range(20)) {
    const random = generator(seed);
    const y = range(12 + 5 * seed).map(() => (random.uniform() < 0.2 ? null : 5 * random.normal()));
    for (const options of [{ lambda: 0 }, { lambda: 1e-12 }, { lambda: 1e-8 }, { budget: 1e9 }]) {
      const { x } = expectConverged(m.trendFilter(y, { order, ...options }));
      expectClose(
        x,
        y.map((value, i) => value ?? x[i]),
        1e-5,
      );
    }
  }
});

test.each([-10, -1e6, -1e20])(
  "a lower bound of %d, which holds no weight back, changes no portfolio",
  (lower) => {
    const random = generator(1);
    const factors = random.matrix(60, 80);
    const covariance = factors.map((a) => factors.map((b) => dot(a, b) / 2000));
    const best = solve(covariance, range(60).fill(1));
    expectClose(
      expectConverged(m.portfolio({ mean: random.vector(60), covariance, lower })).weights,
      scaled(1 / sum(best), best),
      1e-10,
    );
  },
);

test("the least edge between two unbounded assets leaves the return without limit", () => {
  const assets = {
    mean: [0.1, 0.100001, 0.5],
    covariance: identity(3),
    lower: [-Infinity, 0, 0],
    upper: [Infinity, Infinity, 1],
  };
  expect(m.portfolio(assets).returnRange).toEqual([expect.closeTo(0.1, 8), Infinity]);
});

test("a design does not depend on the basis, however badly conditioned", () => {
  const [raw, centred] = [2000, -10].map((first) =>
    expectConverged(m.dOptimalDesign(range(21).map((i) => range(4).map((k) => (first + i) ** k)))),
  );
  expectClose([...raw.weights, raw.objective], [...centred.weights, centred.objective], 1e-5);
});

test.each(range(12))(
  "a generalized nuclear ball with no free subspace takes a quadratic, seed %i",
  (seed) => {
    const random = generator(seed);
    const problem = {
      smooth: m.quadratic(identity(4), scaled(3, random.vector(4))),
      set: m.generalizedNuclearBall(2, 2, 0.1, { left: random.matrix(2, 2) }),
    };
    expect(m.minimize(problem, { maxIterations: 300, ...quiet }).warnings.join()).not.toMatch(/contradict/);
  },
);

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

test.each([20, 100, 1e4])(
  "a generalized nuclear ball of radius %d, which is slack, gives the free answer",
  (radius) => {
    const set = m.generalizedNuclearBall(2, 2, radius, {
      left: [
        [1, 0],
        [0, 2],
      ],
    });
    expectClose(
      expectConverged(m.minimize({ smooth: m.leastSquares(identity(4), [1, 3, 2, 5]), set })).x,
      [1, 3, 2, 5],
      1e-4,
    );
  },
);
