import { describe, expect, test } from "vitest";
import * as m from "../../../src/index";
import { ProximalDescent } from "../../../src/methods/nonconvex/proximal-descent";
import {
  dot,
  expectClose,
  identity,
  minus,
  norm,
  norm1,
  plus,
  range,
  scaled,
  solve,
  squaredSpectralNorm,
  sum,
  times,
  transpose,
} from "../../support/algebra";
import { expectConverged, quiet } from "../../support/checks";
import { follow, indefiniteQp, scalarFunction } from "../../support/composite";
import { generator } from "../../support/random";

/** The analysed method's state after each outer step. */
function outerSteps(problem, x0, count, settings) {
  let descent = null;
  const stepsOf = (session, bound) => {
    descent = new ProximalDescent(session, bound, { isRelaxed: false, upperCurvature: 1, ...settings });
    return descent.steps();
  };
  const look = (z, { point, objective }) => ({
    z,
    objective,
    isOuter: point.distanceSquared(descent.z) === 0,
    m: descent.m,
    M: descent.M,
    v: descent.residual,
    failures: descent.failures,
  });
  return follow(problem, x0, count, stepsOf, look).filter((state) => state.isOuter);
}

describe("on an indefinite quadratic", () => {
  const { problem, f, gradient, center } = indefiniteQp(1, 30, 125, 5);

  test("each outer step obeys (2.3), and m, M and the residuals their bounds", () => {
    const states = outerSteps(problem, center, 600, { lowerCurvature: 1e-3 }).filter(({ v }) => v > 1e-6);
    expect(states.length).toBeGreaterThan(5);
    expect(states.at(-1).failures).toBeGreaterThan(0);
    const fall = f(center) - states.at(-1).objective;
    for (const [k, { z, m: weight, M, v }] of states.entries()) {
      expect(v * v).toBeLessThanOrEqual(8 * weight * (f(states[k - 1]?.z ?? center) - f(z)) + 1e-12);
      // v bounds the residual, and so the gap over the simplex.
      expect(dot(gradient(z), z) - Math.min(...gradient(z))).toBeLessThanOrEqual(Math.SQRT2 * v + 1e-12);
      expect(weight).toBeLessThanOrEqual(2 * 5);
      expect(M).toBeLessThanOrEqual(2 * (125 + 2 * weight));
      const sofar = states.slice(0, k + 1);
      expect(Math.min(...sofar.map((state) => state.v)) ** 2).toBeLessThanOrEqual(
        (8 * fall) / sum(sofar.map((state) => 1 / state.m)),
      );
    }
  });

  test("the relaxation saves proximal steps", () => {
    const [relaxed, analysed] = ["relaxed", "analysed"].map((variant) =>
      expectConverged(m.minimize(problem, { method: m.curvatureFreeDescent({ variant }) })),
    );
    expect(relaxed.counts.prox).toBeLessThan(analysed.counts.prox);
  });
});

describe("on a lasso", () => {
  const random = generator(2);
  const A = random.matrix(40, 80);
  const problem = { smooth: m.leastSquares(A, random.vector(40)), penalty: m.l1Norm(2) };
  const best = m.minimize(problem, { tolerance: 1e-13 });

  test.each([1e-9, 1e-6, 1])(
    "rounding causes no false failure, and the convex bounds hold, with m₀ = %d",
    (m0) => {
      const states = outerSteps(problem, range(80).fill(0), 8000, { lowerCurvature: m0 }).filter(
        ({ v }, k) => k === 0 || v > 1e-9,
      );
      expect(
        states.every(
          ({ failures, m: weight, M }) =>
            failures === 0 && weight === m0 && M < 2 * squaredSpectralNorm(A) + 4,
        ),
      ).toBe(true);
      expect(states[0].objective - best.objective).toBeLessThanOrEqual(m0 * norm(best.x) ** 2);
      for (let k = 1; k < states.length; k++)
        expect(Math.min(...states.slice(1, k + 1).map(({ v }) => v)) ** 2).toBeLessThanOrEqual(
          (8 * (m0 * norm(best.x)) ** 2) / k,
        );
    },
  );

  test("it stops within an inner solve, however small m₀ is", () => {
    const result = expectConverged(
      m.minimize(problem, { method: m.curvatureFreeDescent({ lowerCurvature: 1e-12 }), tolerance: 1e-4 }),
    );
    expect(result.certificate.value).toBeGreaterThan(1e-6);
  });
});

describe("with linear constraints", () => {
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
      m.minimize({ smooth, linear: { A: C, lower: levels, upper: levels } }, { tolerance: 1e-6 }),
    );
    expect([result.method, result.certificate.kind]).toEqual(["curvatureFreeDescent", "kkt"]);
    expectClose(result.x, minus(target, times(transpose(C), multipliers)), 1e-4);
    expectClose(result.multipliers, multipliers, 1e-4);
  });

  test("a slack row has no multiplier, and a nonconvex function meets the KKT conditions", () => {
    const { x, multipliers } = expectConverged(
      m.minimize({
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
    const { x } = expectConverged(m.minimize({ smooth: m.leastSquares(identity(2), point), linear }));
    for (const [i, entry] of answer.entries()) expectClose(x[i], entry, 1e-3 * (1 + entry));
  });

  test("a far larger coordinate hides no violation", () => {
    const { x } = expectConverged(
      m.minimize({ smooth: m.leastSquares(identity(2), [1e5, 1]), linear: { A: [[0, 1]], upper: 0 } }),
    );
    expect(x[1]).toBeLessThan(1e-3);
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
      expectConverged(m.minimize({ smooth: steep, linear: { A: [[1, 1]], upper: 10 } })).x,
      [1, 1],
      1e-3,
    );
  });

  test("a conflict is never called converged", () => {
    const result = m.minimize(
      { smooth, set: m.box(0, 1), linear: { A: [target.map(() => 1)], lower: 9 } },
      quiet,
    );
    expect(result).toMatchObject({ status: "stalled", warnings: [expect.stringMatching(/may conflict/)] });
    const pulled = {
      smooth: m.leastSquares(identity(2), [1e6, 1e6]),
      set: m.box(1),
      linear: { A: [[1, 1]], upper: 1 },
    };
    expect(m.minimize(pulled, quiet).status).toBe("stalled");
    const apart = { A: [[1], [1]], lower: [2, -Infinity], upper: [Infinity, 1] };
    expect(m.minimize({ smooth: m.quadratic([[1]]), linear: apart }, { x0: [1e6], ...quiet }).status).toBe(
      "stalled",
    );
  });
});

describe("on a maximum", () => {
  test.each([1, 1e-8, 1e8])("of distances it finds the smallest enclosing circle, in units of %d", (s) => {
    const points = [
      [0, 0],
      [4, 0],
      [1, 3],
      [2, 1],
    ];
    const smooth = m.maximumOf(...points.map((p) => m.scaled(m.leastSquares(identity(2), p), s)));
    const { x, objective } = expectConverged(m.minimize({ smooth }));
    expectClose([...x, objective / s], [2, 1, 2.5], 5e-3);
  });

  test("of nonconvex functions it stops where they cross", () => {
    const smooth = m.maximumOf(
      scalarFunction(Math.sin, Math.cos),
      scalarFunction(Math.cos, (t) => -Math.sin(t)),
    );
    expectClose(expectConverged(m.minimize({ smooth }, { x0: [3] })).x, [1.25 * Math.PI], 2e-3);
  });

  test("of residuals it finds the median and the midrange, with or without a penalty", () => {
    const b = [1, 2, 4, 9, 30];
    const ones = b.map(() => [1]);
    const solved = (problem) => expectConverged(m.minimize(problem, { tolerance: 1e-5 }));
    expectClose(solved({ smooth: m.absoluteLoss(ones, b) }).x, [4], 1e-3);
    expectClose(solved({ smooth: m.worstCaseLoss(ones, b, m.l1Ball()) }).x, [15.5], 1e-3);
    const { x, objective } = solved({ smooth: m.absoluteLoss(ones, b), penalty: m.l1Norm(2) });
    expectClose([x[0], objective], [2, 4 + norm1(plus(b, scaled(-2, ones.flat())))], 1e-3);
  });
});
