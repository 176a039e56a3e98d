import { expect, test } from "vitest";
import { minus, norm, range, solveLeastSquares, times, toCoo } from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import { nnls } from "../../../src/index";
import { expectClose, expectConverged } from "../../support/checks";

test.each(range(10))("nnls equals the best of all supports, seed %i", (seed) => {
  const random = generator(seed);
  const [A, b] = [random.matrix(12, 6, 0.9), random.vector(12)];
  const residuals = range(64).map((mask) => {
    const sub = A.map((row) => row.filter((_, j) => (mask >> j) & 1));
    const x = mask ? solveLeastSquares(sub, b) : [];
    return x.every((entry) => entry >= 0) ? norm(minus(times(sub, x), b)) : Infinity;
  });
  const result = expectConverged(nnls(seed % 2 ? A : toCoo(A), b));
  expect(Math.min(...result.x)).toBeGreaterThanOrEqual(0);
  expectClose(
    [result.objective, norm(minus(times(A, result.x), b))],
    [Math.min(...residuals), Math.min(...residuals)],
    1e-12,
  );
});
