import { expect, test } from "vitest";
import { dot, identity, range, scaled, solve, sum } from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectClose, expectConverged } from "../../support/checks";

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
