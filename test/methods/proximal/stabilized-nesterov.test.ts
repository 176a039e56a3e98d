import { expect, test } from "vitest";
import { minus, norm, range, squaredSpectralNorm, sum } from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectClose, expectConverged, quiet } from "../../support/checks";
import { trace } from "../../support/trace";

/** The paper's iterates on x²/2 from 1, numbered as there: the first three are the start. */
const iterates = (step, count) => [
  1,
  1,
  ...trace({ smooth: m.quadratic([[1]]) }, m.stabilizedNesterov({ step, restart: false }), [1], count).flat(),
];
/** The curve that they follow, 2J₁(t)/t, by its series. */
function curve(t) {
  const terms = [1];
  for (let k = 1; k < 40; k++) terms.push((-terms[k - 1] * t * t) / (4 * k * (k + 1)));
  return sum(terms);
}
const amplitude = (xs) => Math.max(...xs.slice(-30).map(Math.abs));

test("gives the known iterates", () => {
  expectClose(iterates(1, 4).slice(3), [0.75, 0.2625, -0.2497395833, -0.5197488839], 1e-10);
});

test("tracks the differential equation to second order", () => {
  const errors = [0.04, 0.02, 0.01, 0.005].map((h) =>
    Math.abs(iterates(h * h, 1000)[Math.round(5 / h)] - curve(5)),
  );
  expect(errors.map((error) => error.toExponential(1))).toEqual(["8.7e-4", "2.2e-4", "5.6e-5", "1.4e-5"]);
});

test("one step from the exact curve misses it by the fourth power of h", () => {
  const defects = [0.02, 0.01].map((h) => {
    const k = Math.round(2 / h);
    const [a, b, c] = [
      (10 * k * k + 9 * k + 6) / (4 * k * k + 8 * k),
      -(4 * k * k + 3) / (2 * k * k + 4 * k),
      (2 * k - 1) / (4 * k + 8),
    ];
    const step = (x) =>
      a * x(k) +
      b * x(k - 1) +
      c * x(k - 2) -
      ((k * h * h) / (2 * k + 4)) * (x(k) + ((k - 3) / k) * (x(k) - x(k - 1)));
    const found = iterates(h * h, k);
    expectClose(
      step((i) => found[i]),
      found[k + 1],
      1e-14,
    );
    return Math.abs(step((i) => curve(i * h)) - curve((k + 1) * h));
  });
  expectClose(Math.log2(defects[0] / defects[1]), 4, 0.05);
});

test("is stable up to a step of 4/L, and says so when it diverges beyond", () => {
  expect(amplitude(iterates(3.99, 3000))).toBeLessThan(1);
  expect(amplitude(iterates(4.01, 3000))).toBeGreaterThan(1e50);
  const result = m.minimize(
    { smooth: m.quadratic([[1]]) },
    { method: m.stabilizedNesterov({ step: 4.1, restart: false }), x0: [1], ...quiet },
  );
  expect(result.status).toBe("diverged");
  expect(result.objective).toBeLessThanOrEqual(0.5);
});

test("without restarts it only rings down, even on a strongly convex function", () => {
  expectClose(
    [100, 1000].map((count) => Math.log10(amplitude(iterates(1, count)))),
    [6e-2, 9e-3].map(Math.log10),
    0.15,
  );
});

test("on a lasso the restart gives full accuracy, and the mended search recovers from the paper's step of 10", () => {
  const random = generator(1);
  const A = random.matrix(60, 30);
  const problem = { smooth: m.leastSquares(A, random.vector(60)), penalty: m.l1Norm(2) };
  const { x } = m.minimize(problem, { tolerance: 1e-13 });
  const errorOf = (options) =>
    norm(minus(trace(problem, m.stabilizedNesterov(options), range(30).fill(0), 3000).at(-1), x));
  expect(errorOf({})).toBeLessThan(1e-11);
  expect(errorOf({ restart: false, step: 3.5 / squaredSpectralNorm(A) })).toBeGreaterThan(1e-6);
  expectClose(
    expectConverged(m.minimize(problem, { method: m.stabilizedNesterov({ step: 10, backtracking: true }) }))
      .x,
    x,
    1e-6,
  );
});
