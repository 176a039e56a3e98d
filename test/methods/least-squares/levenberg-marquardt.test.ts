// The problems and their minima are from Moré, Garbow and Hillstrom, "Testing Unconstrained Optimization Software".

import { expect, test } from "vitest";
import { minus, range, times } from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";

const { exp, sin, cos, sqrt } = Math;
const rosenbrock = ([x, y]) => [10 * (y - x * x), 1 - x];
const solve = (residuals, x0, options = {}) =>
  m.minimize({ smooth: m.sumOfSquares({ count: residuals(x0).length, residuals }) }, { x0, ...options });

test.each([
  ["Rosenbrock", rosenbrock, [-1.2, 1], 0],
  [
    "Freudenstein and Roth",
    ([x, y]) => [x - 13 + ((5 - y) * y - 2) * y, x - 29 + ((y + 1) * y - 14) * y],
    [0.5, -2],
    48.9842,
  ],
  ["Beale", ([x, y]) => [1.5, 2.25, 2.625].map((c, i) => c - x * (1 - y ** (i + 1))), [1, 1], 0],
  [
    "Jennrich and Sampson",
    ([x, y]) => range(10).map((i) => 4 + 2 * i - exp((i + 1) * x) - exp((i + 1) * y)),
    [0.3, 0.4],
    124.362,
  ],
  [
    "Powell singular",
    ([a, b, c, d]) => [a + 10 * b, sqrt(5) * (c - d), (b - 2 * c) ** 2, sqrt(10) * (a - d) ** 2],
    [3, -1, 0, 1],
    0,
  ],
  [
    "Brown and Dennis",
    ([a, b, c, d]) =>
      range(20)
        .map((i) => (i + 1) / 5)
        .map((t) => (a + t * b - exp(t)) ** 2 + (c + d * sin(t) - cos(t)) ** 2),
    [25, 5, -5, -1],
    85822.2,
  ],
])("%s", (_, residuals, x0, squares) => {
  const result = expectConverged(solve(residuals, x0));
  expect(result.method).toBe("levenbergMarquardt");
  expectClose(2 * result.objective, squares, 1e-5 * squares + 1e-8);
});

test("its iterates do not depend on the variables' units", () => {
  const objectives = ([u, v]) => {
    const smooth = m.sumOfSquares({
      count: 2,
      residuals: ([x, y]) => rosenbrock([x * u, y * v]),
      jacobian: ([x], out) => out.set([-20 * x * u * u, 10 * v, -u]),
    });
    const options = {
      method: m.levenbergMarquardt({ geodesic: false }),
      x0: [-1.2 / u, 1 / v],
      tolerance: 0,
      maxIterations: 6,
      history: true,
      ...quiet,
    };
    return m.minimize({ smooth }, options).history.map(({ objective }) => objective);
  };
  expectClose(objectives([1e9, 1e-7]), objectives([1, 1]), 1e-10);
});

test("geodesic acceleration follows a narrow valley in a third of the steps", () => {
  const steps = (geodesic) =>
    solve(([x, y]) => [1000 * (y - x * x), 1 - x], [-1.2, 1], {
      method: m.levenbergMarquardt({ geodesic }),
      tolerance: 1e-12,
    }).iterations;
  expect(steps(true)).toBeLessThan(steps(false) / 3);
});

test.each([1, 2, 3, 4, 5])("in a box it agrees with coordinate descent, seed %d", (seed) => {
  const random = generator(seed);
  const [A, b, set] = [random.matrix(14, 10), random.vector(14), m.box(-0.1, 0.2)];
  const smooth = m.sumOfSquares({
    count: 14,
    dimension: 10,
    residuals: (x) => minus(times(A, x), b),
    jacobian: () => A,
  });
  const result = expectConverged(m.minimize({ smooth: m.scaled(smooth, 3), set }));
  expectClose(
    result.x,
    m.minimize({ smooth: m.leastSquares(A, b), set }, { tolerance: 1e-14, ...quiet }).x,
    1e-6,
  );
  expect([result.method, result.iterations <= 10]).toEqual(["levenbergMarquardt", true]);
});

test("it backs off from outside the domain, and takes fewer residuals than variables", () => {
  expectClose(
    expectConverged(solve(([x]) => [Math.log(x - 5) + 3], [50], { tolerance: 1e-10 })).x,
    [5 + exp(-3)],
    1e-7,
  );
  expectClose(Math.hypot(...expectConverged(solve((x) => [Math.hypot(...x) - 2], [1, 2, 3])).x), 2, 1e-6);
});

test("callbacks of the wrong size are named", () => {
  const run = (fields) => () =>
    m.minimize({ smooth: m.sumOfSquares({ count: 2, residuals: rosenbrock, ...fields }) }, { x0: [0, 0] });
  expectError(run({ count: 3 }), "shape-mismatch", "count is 3");
  expectError(run({ jacobian: () => [[1, 2], [3]] }), "shape-mismatch", "row 1 from jacobian");
});
