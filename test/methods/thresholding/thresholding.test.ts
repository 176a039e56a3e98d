// What every hard-thresholding method for a smooth loss must do.

import { describe, expect, test } from "vitest";
import { range, scaled, support } from "../../../bench/problems/algebra";
import * as m from "../../../src/index";
import { expectClose, expectConverged, quiet } from "../../support/checks";
import {
  boxed,
  F,
  instance,
  lower,
  ones,
  residual,
  slopeAtZero,
  tall,
  upper,
  zeros,
} from "../../support/thresholding";

describe.each([
  m.iht(),
  m.fastIht(),
  m.fastIht({ restart: false }),
  m.dryFrictionIht(),
  m.dryFrictionIht({ friction: 0 }),
])("$name, case %#", (method) => {
  test("ends at bounded least squares on its support, though a bound is active", () => {
    const { x, objective } = expectConverged(m.minimize(boxed, { method }));
    expect(x).toContain(lower);
    const columns = support(x);
    const refit = m.minimize({
      smooth: m.leastSquares(
        tall.A.map((row) => columns.map((j) => row[j])),
        tall.b,
      ),
      set: m.box(lower, upper),
    });
    expectClose(
      columns.map((j) => x[j]),
      refit.x,
      1e-6,
    );
    expectClose(objective, F(x), 1e-12);
  });

  test("needs continuation to recover a signal from few rows, and does so at any scale", () => {
    const { A, b, truth } = instance(3, 100, 300, 15, 0.002);
    for (const s of [1, 1e-8, 1e8]) {
      const problem = {
        smooth: m.leastSquares(
          A.map((row) => scaled(s, row)),
          scaled(s, b),
        ),
        penalty: m.l0Norm(2e-4 * s * s),
      };
      expect(support(expectConverged(m.minimize(problem, { method })).x)).toEqual(support(truth));
      if (s === 1)
        expect(
          support(m.minimize(problem, { method, x0: zeros(300), maxIterations: 300, ...quiet }).x).length,
        ).toBeGreaterThan(100);
    }
  });

  test("takes a step before testing, since 0 always passes; above the critical lambda it stays there", () => {
    const at = (price) =>
      expectConverged(
        m.minimize({ smooth: tall.smooth, penalty: m.l0Norm(price) }, { method, x0: zeros(20), ...quiet }),
      );
    const critical = slopeAtZero ** 2 / (2 * tall.L);
    expect(at(critical)).toMatchObject({
      x: new Float64Array(20),
      iterations: 1,
      warnings: [expect.stringMatching(/frees no entry/)],
    });
    expect(support(at(0.4 * critical).x)).not.toEqual([]);
  });

  test("searches for the constant of a user's function, and evaluates it only in the box", () => {
    const value = (x) => expect(x.every((entry) => entry >= lower && entry <= upper)).toBe(true) && tall.f(x);
    const smooth = m.smoothFunction({
      dimension: 20,
      value,
      gradient: (x, out) => out.set(tall.gradient(x)),
    });
    const { x } = expectConverged(m.minimize({ ...boxed, smooth }, { method }));
    expect(support(x)).toEqual(expect.arrayContaining(support(tall.truth)));
    expect(residual(x)).toBeLessThanOrEqual(1e-8 * slopeAtZero);
  });

  test("leaves negative entries free under a one-sided count, and an entry free if its price is 0", () => {
    const { x } = expectConverged(
      m.minimize(
        {
          smooth: tall.smooth,
          penalty: m.l0Norm(
            ones.with(0, 0).map((one) => 0.05 * one),
            { negative: 0 },
          ),
        },
        { method },
      ),
    );
    const g = tall.gradient(x);
    expect(x.filter((entry) => entry < 0).length).toBeGreaterThan(
      tall.truth.filter((entry) => entry < 0).length,
    );
    for (const i of range(20)) expect(x[i] !== 0 || i === 0 ? Math.abs(g[i]) : g[i]).toBeLessThan(1e-7);
  });
});
