import { test } from "vitest";
import { identity, range } from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectClose, expectConverged } from "../../support/checks";

test("a large level does not make a trend's gap look small", () => {
  const y = [0, 0, 3, 3].map((value) => value + 1e6);
  expectClose(expectConverged(m.trendFilter(y, { order: 1, budget: 3, design: identity(4) })).x, y, 1e-6);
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
