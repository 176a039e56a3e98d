// The guarantees need the method's inner state, so the paper's recurrence is written out, and the library must produce the same iterates.

import { describe, expect, test } from "vitest";
import {
  minus,
  norm,
  norm1,
  range,
  scaled,
  solve,
  sum,
  support,
  times,
} from "../../../bench/problems/algebra";
import * as m from "../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import {
  boxed,
  clip,
  F,
  fallbacks,
  instance,
  lambda,
  ones,
  reference,
  sameSupport,
  tall,
  zeros,
} from "../../support/thresholding";
import { trace } from "../../support/trace";

describe("fastIht", () => {
  const xs = trace(boxed, m.fastIht({ lipschitz: tall.L, margin: 2, restart: false }), ones, 400);

  test("follows Algorithm 3.1, whose energy never rises", () => {
    const weights = (k) => [(k - 1) / (k + 3), ...fallbacks(k / (k + 1))];
    expectClose(
      xs.flat(),
      reference({ ...tall, Lf: tall.L, kappa: 0, mu: () => 1, weights, x0: ones }, 400).flat(),
      1e-11,
    );
  });

  test("keeps nonzeros away from 0, settles its support, and converges faster than 1/k²", () => {
    expect(Math.min(...xs.flat().filter(Boolean).map(Math.abs))).toBeGreaterThanOrEqual(
      Math.sqrt(lambda / tall.L),
    );
    expect(xs.slice(50).every((x) => sameSupport(x, xs[50]))).toBe(true);
    expect(200 * norm(minus(xs[201], xs[200]))).toBeLessThan(1e-6);
    expect(200 ** 2 * (F(xs[200]) - F(xs[400]))).toBeLessThan(1e-6);
  });

  test("beats IHT at a tight tolerance", () => {
    const { smooth } = instance(4, 60, 200, 40, 0.005);
    const iterations = (method) =>
      expectConverged(
        m.minimize({ smooth, penalty: m.l0Norm(1e-3) }, { method, x0: zeros(200), tolerance: 1e-6 }),
      ).iterations;
    expect(iterations(m.fastIht())).toBeLessThan(iterations(m.iht()) / 1.5);
  });
});

describe("smoothingFastIht", () => {
  const { A, At, b, L } = tall;
  const counts = b.map((entry) => Math.max(entry, 0));
  const abs = (z, mu) => (Math.abs(z) > mu ? Math.abs(z) : (z * z) / (2 * mu) + mu / 2);
  const ramp = (s, mu) => (Math.abs(s) > mu ? Math.max(s, 0) : (s + mu) ** 2 / (4 * mu));
  const losses = {
    absolute: {
      smooth: m.absoluteLoss(A, b),
      f: (x, mu) => sum(minus(times(A, x), b).map((z) => abs(z, mu))),
      gradient: (x, mu) =>
        times(
          At,
          minus(times(A, x), b).map((z) => clip(z / mu, -1, 1)),
        ),
      Lf: L,
      kappa: 40,
    },
    censored: {
      smooth: m.censoredLoss(A, counts),
      f: (x, mu) => sum(times(A, x).map((s, i) => abs(ramp(s, mu) - counts[i], mu))),
      gradient: (x, mu) =>
        times(
          At,
          times(A, x).map(
            (s, i) => clip((ramp(s, mu) - counts[i]) / mu, -1, 1) * clip((s + mu) / (2 * mu), 0, 1),
          ),
        ),
      Lf: 1.5 * L,
      kappa: 60,
    },
  };
  const mu = (k) => (k <= 1 ? 0.7 : 0.7 / (k + 1) ** 0.95);
  const recursive = (pick) => () => {
    let t = 1;
    return (_, r) => {
      const before = t;
      t = (1 + Math.sqrt(1 + (4 * t * t) / r)) / 2;
      return [(before - 1) / t, ...pick(fallbacks(r))];
    };
  };
  const variants = [
    [{}, recursive((both) => both)],
    [{ twoCase: true }, recursive((both) => both.slice(1))],
    [
      { momentum: "capped" },
      () => (k, r) => [(Math.sqrt((1 - 1 / (2 * k ** 0.05)) * r) * (k - 1)) / (k + 3), ...fallbacks(r)],
    ],
    [
      { momentum: "summable", damping: 0.7 },
      () => (k, r) => [Math.sqrt((1 - mu(k - 1)) * r), ...fallbacks(r)],
    ],
    [{ momentum: "none" }, () => () => [0, 0]],
  ];

  describe.each(Object.keys(losses))("on the %s loss", (name) => {
    test.each(variants)("follows Algorithm 2.1, whose energy never rises, with %j", (options, weights) => {
      const loss = losses[name];
      const method = m.smoothingFastIht({ lipschitz: loss.Lf, initialSmoothing: 0.7, ...options });
      const xs = trace({ ...boxed, smooth: loss.smooth, penalty: m.l0Norm(0.1) }, method, ones, 120);
      expectClose(
        xs.flat(),
        reference({ ...loss, mu, weights: weights(), x0: ones, price: 0.1 }, 120).flat(),
        1e-9,
      );
      // No entry joins once μ has fallen a little.
      expect(xs.slice(20).every((x, k) => support(x).every((i) => xs[19 + k][i] !== 0))).toBe(true);
    });
  });

  test("stops no sooner than its μ schedule allows, which is all that the paper's counts show", () => {
    const method = m.smoothingFastIht({ initialSmoothing: 0.7, finalSmoothing: 1e-3 });
    const result = m.minimize(
      { smooth: losses.absolute.smooth, penalty: m.l0Norm(0.1) },
      { method, x0: zeros(20), tolerance: 0.1 },
    );
    // The paper numbers its start x¹, so this is its x⁹⁸⁸.
    expect(result).toMatchObject({ status: "converged", iterations: 987 });
    expect(
      m.minimize(
        { smooth: losses.absolute.smooth, penalty: m.l0Norm(0.1) },
        { method, tolerance: 0.1, maxIterations: 500, ...quiet },
      ).status,
    ).toBe("maxIterations");
  });

  test("ends at the least absolute deviations on its support", () => {
    const small = instance(5, 16, 6, 2, 0.05);
    const result = expectConverged(
      m.minimize({ smooth: m.absoluteLoss(small.A, small.b), penalty: m.l0Norm(0.1) }),
    );
    const columns = support(result.x);
    expect(columns).toEqual(support(small.truth));
    const sub = small.A.map((row) => columns.map((j) => row[j]));
    const vertices = range(16).flatMap((i) =>
      range(i).map((j) => solve([sub[i], sub[j]], [small.b[i], small.b[j]])),
    );
    expectClose(
      result.objective,
      Math.min(...vertices.map((x) => norm1(minus(times(sub, x), small.b)))) + 0.2,
      1e-3,
    );
  });

  test.each([
    ["recursive", 0.95],
    ["recursive", 0.6],
    ["capped", 0.6],
  ])("the %s rule with σ = %f nears a local minimizer as fast as μ falls", (momentum, sigma) => {
    const exact = (x) => norm1(minus(times(A, x), b));
    const xs = trace(
      { smooth: losses.absolute.smooth, penalty: m.l0Norm(0.1) },
      m.smoothingFastIht({ momentum, sigma, initialSmoothing: 0.7 }),
      zeros(20),
      4000,
    );
    const columns = support(xs.at(-1));
    const least =
      80 *
      m.l0Regression(
        A.map((row) => columns.map((j) => row[j])),
        b,
        { loss: "absolute", nonzeros: 20, intercept: false },
      ).objective;
    for (const k of [250, 1000, 4000])
      expect(exact(xs[k]) - least).toBeLessThan(losses.absolute.kappa * 0.7 * k ** -sigma);
  });

  test("recovers a signal from censored responses with its defaults", () => {
    const data = instance(9, 200, 30, 4, 0.002);
    const { x } = expectConverged(
      m.minimize({
        smooth: m.censoredLoss(
          data.A,
          data.b.map((entry) => Math.max(entry, 0)),
        ),
        penalty: m.l0Norm(0.3),
      }),
    );
    expectClose(x, data.truth, 0.01);
  });

  test("says so when it is the smoothing that needs more iterations", () => {
    const { warnings } = m.minimize(
      { smooth: losses.absolute.smooth, penalty: m.l0Norm(0.1) },
      { tolerance: 1e-6, maxIterations: 500, ...quiet },
    );
    expect(warnings).toEqual([expect.stringMatching(/smoothing reaches its final value only after/)]);
  });

  test("does best with its default rule: a cap on the momentum, or a μ that falls too fast, holds it back", () => {
    const wide = instance(7, 60, 200, 80, 0.005);
    const lossAfter = (options) => {
      const method = m.smoothingFastIht({ initialSmoothing: 0.7, ...options });
      const x = trace(
        { smooth: m.absoluteLoss(wide.A, wide.b), penalty: m.l0Norm(0.1) },
        method,
        zeros(200),
        1000,
      ).at(-1);
      return norm1(minus(times(wide.A, x), wide.b));
    };
    for (const worse of [{ momentum: "capped", sigma: 1 }, { sigma: 1.5 }, { momentum: "none" }])
      expect(lossAfter({})).toBeLessThan(lossAfter(worse));
  });

  test.each([1, 1e-8, 1e8])(
    "is the default for a loss with kinks, and resists outliers in units of %d",
    (s) => {
      const data = instance(6, 200, 50, 8, 0.002);
      const spoiled = data.b.map((entry, i) => s * (entry + (i % 10 ? 0 : 10)));
      const result = expectConverged(
        m.minimize({ smooth: m.absoluteLoss(data.A, spoiled), penalty: m.l0Norm(0.3 * s) }),
      );
      expect(result.method).toBe("smoothingFastIht");
      expectClose(scaled(1 / s, result.x), data.truth, 0.01);
    },
  );

  test("settings outside the theory are refused", () => {
    expectError(
      () => m.smoothingFastIht({ momentum: "capped", sigma: 1.5 }),
      "out-of-range",
      "from 0.5 to 1",
    );
    expectError(() => m.fastIht({ alpha: 3 }), "out-of-range", "above 3");
    expectError(
      () => m.minimize({ ...boxed, smooth: losses.absolute.smooth }, { method: m.fista() }),
      "incompatible",
      /has kinks.*would serve: smoothingFastIht$/,
    );
  });
});
