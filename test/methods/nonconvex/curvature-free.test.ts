import { describe, expect, test } from "vitest";
import {
  dot,
  identity,
  norm,
  norm1,
  plus,
  range,
  scaled,
  squaredSpectralNorm,
  sum,
} from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import { scalarFunction } from "../../../bench/problems/scalar-function";
import * as m from "../../../src/index";
import { ProximalDescent } from "../../../src/methods/nonconvex/proximal-descent";
import { expectClose, expectConverged } from "../../support/checks";
import { follow, indefiniteQp } from "../../support/composite";

/** The analysed method's state after each outer step. */
function outerSteps(problem, x0, count, settings, leastSteps = count) {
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
  return follow(problem, x0, count, stepsOf, look, leastSteps).filter((state) => state.isOuter);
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
      // It may end by itself, but only long after the residual has reached rounding.
      const states = outerSteps(problem, range(80).fill(0), 8000, { lowerCurvature: m0 }, 5000).filter(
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
