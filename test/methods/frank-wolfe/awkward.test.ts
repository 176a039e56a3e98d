// Inputs at the edge of what the Frank-Wolfe family takes.

import { expect, test } from "vitest";
import {
  dot,
  identity,
  plus,
  product,
  range,
  scaled,
  solve,
  transpose,
} from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectClose, expectConverged } from "../../support/checks";
import { nuclearNorm, reshape, singularValues } from "../../support/spectra";

test("one steep column does not hide the others", () => {
  const smooth = m.leastSquares(identity(3).with(0, [1e6, 0, 0]), [2e5, 0.8, 0]);
  expectClose(expectConverged(m.minimize({ smooth, set: m.simplex() })).x, [0.2, 0.8, 0], 1e-6);
});

test.each(range(12))(
  "a generalized nuclear ball with no free subspace takes a quadratic, seed %i",
  (seed) => {
    const random = generator(seed);
    const [q, left] = [scaled(3, random.vector(4)), random.matrix(2, 2)];
    const problem = {
      smooth: m.quadratic(identity(4), q),
      set: m.generalizedNuclearBall(2, 2, 0.1, { left }),
    };
    const { x, objective } = expectConverged(m.minimize(problem, { maxIterations: 300 }));
    expect(nuclearNorm(product(left, reshape(x, 2)))).toBeLessThan(0.1 + 1e-12);
    // In terms of Z = left X the set is a plain nuclear ball, whose support function is the spectral norm.
    const gradient = plus(x, q);
    const inZ = transpose(reshape(gradient, 2)).map((column) => solve(transpose(left), column));
    expect(dot(gradient, x) + 0.1 * singularValues(inZ)[0]).toBeLessThan(1e-4 * Math.abs(objective));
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
