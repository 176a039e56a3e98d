// Inputs at the edge of what the Frank-Wolfe family takes.

import { expect, test } from "vitest";
import { identity, range, scaled } from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectClose, expectConverged, quiet } from "../../support/checks";

test("one steep column does not hide the others", () => {
  const smooth = m.leastSquares(identity(3).with(0, [1e6, 0, 0]), [2e5, 0.8, 0]);
  expect(m.minimize({ smooth, set: m.simplex() }, { maxIterations: 500, ...quiet }).status).toBe(
    "maxIterations",
  );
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
