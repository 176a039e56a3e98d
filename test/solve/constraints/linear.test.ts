import { describe, expect, test } from "vitest";
import { identity, minus, norm, plus, solve, times, transpose } from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";

describe.each([m.asPal, m.curvatureFreeDescent])("%o", (create) => {
  const method = create();
  const minimize = (problem, options = {}) => m.minimize(problem, { method, ...options });
  const conflict = create === m.asPal ? "infeasible" : "stalled";
  const random = generator(3);
  const [C, target] = [random.matrix(3, 8), random.vector(8)];
  const smooth = m.leastSquares(identity(8), target);

  test("finds the projection on an affine set, and its multipliers", () => {
    const levels = [1, 0, -2];
    const multipliers = solve(
      C.map((row) => times(C, row)),
      minus(times(C, target), levels),
    );
    const result = expectConverged(
      minimize({ smooth, linear: { A: C, lower: levels, upper: levels } }, { tolerance: 1e-6 }),
    );
    expect([result.method, result.certificate.kind]).toEqual([method.name, "kkt"]);
    expectClose(result.x, minus(target, times(transpose(C), multipliers)), 1e-4);
    expectClose(result.multipliers, multipliers, 1e-4);
  });

  test("a slack row has no multiplier, and a nonconvex function meets the KKT conditions", () => {
    const { x, multipliers } = expectConverged(
      minimize({
        smooth: m.quadratic(
          [
            [-1, 0],
            [0, 2],
          ],
          [-1, -4],
        ),
        set: m.box(0, 5),
        linear: {
          A: [
            [1, 1],
            [1, -1],
          ],
          upper: [2, 9],
        },
      }),
    );
    expectClose([...x, ...multipliers], [1, 1, 2, 0], 5e-3);
    expect(multipliers[1]).toBe(0);
  });

  test.each([
    [
      "a far larger row",
      [1, 1],
      {
        A: [
          [5e4, 2e4],
          [1, -1],
        ],
        lower: [-Infinity, 1],
        upper: [1e6, Infinity],
      },
      [1.5, 0.5],
    ],

    ["a far minimizer", [1e6, 1e6], { A: identity(2), upper: 1 }, [1, 1]],
    [
      "an answer of 0",
      [1, 1],
      {
        A: [
          [1e5, 0],
          [0, 1],
        ],
        upper: 0,
      },
      [0, 0],
    ],
  ])("each row is met on its own scale, despite %s", (_, point, linear, answer) => {
    const { x } = expectConverged(minimize({ smooth: m.leastSquares(identity(2), point), linear }));
    for (const [i, entry] of answer.entries()) expectClose(x[i], entry, 1e-3 * (1 + entry));
  });

  test("a far larger coordinate hides no violation", () => {
    const { x } = expectConverged(
      minimize({ smooth: m.leastSquares(identity(2), [1e5, 1]), linear: { A: [[0, 1]], upper: 0 } }),
    );
    expect(Math.abs(x[1])).toBeLessThan(1e-3);
    expectClose(x[0] / 1e5, 1, 1e-3);
  });

  test("a slack constraint leaves the answer as exact as it is without", () => {
    const steep = m.leastSquares(
      [
        [100, 0],
        [0, 1],
      ],
      [100, 1],
    );
    expectClose(
      expectConverged(minimize({ smooth: steep, linear: { A: [[1, 1]], upper: 10 } })).x,
      [1, 1],
      1e-3,
    );
  });

  test("a conflict is never called converged", () => {
    const result = minimize(
      { smooth, set: m.box(0, 1), linear: { A: [target.map(() => 1)], lower: 9 } },
      quiet,
    );
    expect(result).toMatchObject({ status: conflict, warnings: [expect.stringMatching(/conflict/)] });
    const farMinimizer = {
      smooth: m.leastSquares(identity(2), [1e6, 1e6]),
      set: m.box(1),
      linear: { A: [[1, 1]], upper: 1 },
    };
    expect(minimize(farMinimizer, quiet).status).toBe(conflict);
    const apart = { A: [[1], [1]], lower: [2, -Infinity], upper: [Infinity, 1] };
    expect(minimize({ smooth: m.quadratic([[1]]), linear: apart }, { x0: [1e6], ...quiet }).status).toBe(
      conflict,
    );
  });
});

test("asPal is the default, and both residuals are those of the point returned", () => {
  const random = generator(5);
  const [A, target] = [random.matrix(4, 9), random.vector(9)];
  const result = m.minimize(
    { smooth: m.leastSquares(identity(9), target), linear: { A, lower: 1, upper: [1, 2, Infinity, 1] } },
    { maxIterations: 12, ...quiet },
  );
  const { x, multipliers, residuals } = result;
  expect([result.method, result.status]).toEqual(["asPal", "maxIterations"]);
  expectClose(
    residuals.primal,
    norm(times(A, x).map((level, i) => Math.max(1 - level, level - [1, 2, Infinity, 1][i], 0))),
    1e-12,
  );
  expectClose(residuals.dual, norm(plus(minus(x, target), times(transpose(A), multipliers))), 1e-9);
  expect(Math.min(residuals.primal, residuals.dual)).toBeGreaterThan(1e-4);
});

test("crossed bounds are refused by their row", () => {
  expectError(
    () => m.minimize({ smooth: m.quadratic([[1]]), linear: { A: [[1], [2]], lower: [0, 3], upper: [1, 2] } }),
    "out-of-range",
    /lower\[1\] is 3, above upper\[1\]/,
  );
});
