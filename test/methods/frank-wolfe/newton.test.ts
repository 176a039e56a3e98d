import { describe, expect, test } from "vitest";
import {
  dot,
  minus,
  norm,
  product,
  range,
  scaled,
  solve,
  sum,
  times,
  transpose,
} from "../../../bench/problems/algebra";
import { generator, regressionProblem } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { inverseH } from "../../../src/methods/frank-wolfe/newton";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { eigenvalues } from "../../support/spectra";
import { trace } from "../../support/trace";

const set = m.simplex();
const uniform = (n) => new Array(n).fill(1 / n);
const omega = (t) => t - Math.log1p(t);
const h = (t) => (t * (1 - 2 * t + 2 * t * t)) / ((1 - 2 * t) * (1 - t) ** 2 - t * t);
const weightedGram = (A, weights) =>
  product(
    transpose(A),
    A.map((row, i) => scaled(weights[i], row)),
  );

const returns = generator(1)
  .matrix(400, 25)
  .map((row) => row.map((x) => 1 + 0.2 * x));
const points = generator(2).matrix(30, 4);
const kernel = (x) => points.map((a) => times(points, solve(weightedGram(points, x), a)));
const models = {
  portfolio: {
    smooth: m.negativeLogLoss(returns),
    n: 25,
    f: (x) => -sum(times(returns, x).map(Math.log)),
    gradient: (x) =>
      times(
        transpose(returns),
        times(returns, x).map((r) => -1 / r),
      ),
    hessian: (x) =>
      weightedGram(
        returns,
        times(returns, x).map((r) => r ** -2),
      ),
  },
  design: {
    smooth: m.negativeLogDet(points),
    n: 30,
    f: (x) => -sum(eigenvalues(weightedGram(points, x)).map(Math.log)),
    gradient: (x) => kernel(x).map((row, i) => -row[i]),
    hessian: (x) => kernel(x).map((row) => row.map((entry) => entry ** 2)),
  },
};

test("h⁻¹ and the least σ match the table, and the paper's rounded σ is too small", () => {
  expectClose([0.01, 0.05, 0.1].map(inverseH), [0.009802, 0.0452599, 0.0821186], 5e-8);
  expectError(
    () => m.newtonFrankWolfe({ variant: "certified", sigma: 0.1668 }),
    "out-of-range",
    "at least 0.1668206",
  );
  expectError(() => m.newtonFrankWolfe({ beta: 0.1 }), "incompatible", '"certified"');
});

describe.each(Object.entries(models))("on the %s", (_, { smooth, n, f, gradient, hessian }) => {
  const localNorm = (d, x) => Math.sqrt(dot(d, times(hessian(x), d)));
  const { x: solution } = m.minimize(
    { smooth, set },
    { method: m.spectralGradient(), tolerance: 1e-13, ...quiet },
  );
  const gapAt = (x) => dot(gradient(x), x) - Math.min(...gradient(x));
  const best = f(solution);
  /** The exact projected Newton point. */
  const newtonPoint = (x) =>
    m.minimize(
      { smooth: m.quadratic(hessian(x), minus(gradient(x), times(hessian(x), x))), set },
      { tolerance: 1e-14, ...quiet },
    ).x;

  test("the gradient is right, and the reference is optimal", () => {
    expectClose(m.checkGradient(smooth, uniform(n)).gradient, gradient(uniform(n)), 1e-10);
    expect(gapAt(solution)).toBeLessThan(1e-9);
  });

  test.each([
    [0.25, 0.95],
    [0.01, 0.95],
    [0.25, 0.3],
  ])("Algorithm 1 obeys its lemmas and theorems, with C₁ = %f and δ = %f", (C1, delta) => {
    const [beta, sigma] = [0.05, 0.1668206];
    const xs = trace(
      { smooth, set },
      m.newtonFrankWolfe({ variant: "certified", innerShare: C1, damping: delta, inner: "away" }),
      uniform(n),
      60,
    );
    expect(
      xs.every((x) => Math.min(...x) >= 0 && Math.abs(sum(x) - 1) < 1e-13 && Number.isFinite(f(x))),
    ).toBe(true);
    const eta = Math.min(beta / 10, C1 * inverseH(beta));

    // A damped step moves α γ < δγ/(1 + γ) or so; each is checked against the exact Newton point, which is within η of z.
    let damped = 0;
    for (; ; damped++) {
      const x = xs[damped];
      const exact = newtonPoint(x);
      const gamma = localNorm(minus(exact, x), x);
      if (localNorm(minus(xs[damped + 1], exact), x) <= eta && gamma <= inverseH(beta)) break;
      expect(f(x) - f(xs[damped + 1])).toBeGreaterThanOrEqual(
        delta * omega(((gamma - eta) ** 2 - eta ** 2) / (gamma - eta)),
      );
      if (gamma + 2 * eta < 0.35)
        expect(localNorm(minus(x, solution), solution)).toBeLessThanOrEqual(h(gamma + 2 * eta));
    }
    expect(damped).toBeLessThanOrEqual(
      (f(xs[0]) - best) / (delta * omega((inverseH(beta) * (1 - 2 * C1)) / (1 - C1))),
    );
    for (const k of range(4)) {
      const [x, next] = xs.slice(damped + k);
      expect(localNorm(minus(x, solution), solution)).toBeLessThanOrEqual(beta * sigma ** k);
      expect(localNorm(minus(next, x), x)).toBeLessThanOrEqual(2 * beta * sigma ** k);
      expect(localNorm(minus(next, newtonPoint(x)), x)).toBeLessThanOrEqual(eta * sigma ** k + 1e-6);
      expect(f(next) - best).toBeLessThanOrEqual(
        ((12 * beta ** 3) / (1 - 2 * beta) + beta ** 2 / 100 + beta ** 2) * sigma ** (2 * k),
      );
    }
  });

  test.each(["lineSearch", "certified"])(
    "the %s variant converges in a few steps, and does not hang below rounding",
    (variant) => {
      const result = expectConverged(
        m.minimize({ smooth, set }, { method: m.newtonFrankWolfe({ variant }) }),
      );
      expect(result.iterations).toBeLessThan(20);
      expect(gapAt(result.x)).toBeLessThan(1e-8 * Math.max(Math.abs(best), 4));
      expect(
        m.minimize({ smooth, set }, { method: m.newtonFrankWolfe({ variant }), tolerance: 1e-30, ...quiet })
          .counts.vertex,
      ).toBeLessThan(1e5);
    },
  );

  test("a user's function works with a Hessian product, or without one", () => {
    const definition = { dimension: n, value: f, gradient: (x, out) => out.set(gradient(x)) };
    for (const extra of [{}, { hessianProduct: (x, v, out) => out.set(times(hessian(x), v)) }]) {
      expectClose(
        expectConverged(
          m.minimize(
            { smooth: m.smoothFunction({ ...definition, ...extra }), set },
            { method: m.newtonFrankWolfe() },
          ),
        ).objective,
        best,
        1e-7 * Math.abs(best),
      );
    }
  });
});

test("the plain inner loop keeps to Lemma A.4, but takes far more searches than away steps", () => {
  const { smooth, hessian } = models.portfolio;
  const searches = (inner) =>
    m.minimize(
      { smooth, set },
      {
        method: m.newtonFrankWolfe({ variant: "certified", inner }),
        x0: uniform(25),
        maxIterations: 1,
        ...quiet,
      },
    ).counts.vertex;
  expect(searches("plain")).toBeLessThanOrEqual((6 * eigenvalues(hessian(uniform(25)))[0] * 2) / 0.005 ** 2);
  expect(searches("plain")).toBeGreaterThan(20 * searches("away"));
});

test("a singular Hessian is no obstacle", () => {
  const wide = generator(3)
    .matrix(5, 40)
    .map((row) => row.map((x) => Math.exp(x / 3)));
  for (const variant of ["lineSearch", "certified"]) {
    const { x } = expectConverged(
      m.minimize({ smooth: m.negativeLogLoss(wide), set }, { method: m.newtonFrankWolfe({ variant }) }),
    );
    expect(
      Math.max(
        ...times(
          transpose(wide),
          times(wide, x).map((r) => 1 / r),
        ),
      ),
    ).toBeLessThan(5 + 1e-7);
  }
});

test("ridge logistic regression on an l1 ball, whose constant is not the standard one", () => {
  const { X, labels } = regressionProblem(4, 200, 20);
  const Z = X.map((row, i) => scaled(-labels[i] / norm(row), row));
  const smooth = m.smoothFunction({
    dimension: 20,
    value: (x) => sum(times(Z, x).map((t) => Math.log1p(Math.exp(t)))) / 200 + dot(x, x) / 400,
    gradient: (x, out) =>
      out.set(
        times(
          transpose(Z),
          times(Z, x).map((t) => 1 / (1 + Math.exp(-t))),
        ).map((g, j) => (g + x[j]) / 200),
      ),
  });
  const problem = { smooth, set: m.l1Ball(5) };
  const best = expectConverged(m.minimize(problem)).objective;
  const [searched, scaledUp] = [{}, { variant: "certified", concordance: Math.sqrt(200) }].map((options) =>
    expectConverged(m.minimize(problem, { method: m.newtonFrankWolfe(options) })),
  );
  expectClose([searched.objective, scaledUp.objective], [best, best], 1e-8);
  expect(searched.iterations).toBeLessThan(scaledUp.iterations);
});
