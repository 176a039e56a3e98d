// The guarantees need the method's inner state, so the paper's recurrence is written out, and the library must produce the same iterates.

import { describe, expect, test } from "vitest";
import { KERNELS_MODULE } from "#modules/kernels";
import {
  dot,
  minus,
  norm,
  norm1,
  normInf,
  plus,
  range,
  scaled,
  sum,
  support,
  times,
} from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import { Workspace } from "../../../bindings/workspace";
import * as m from "../../../src/index";
import { BACKENDS, expectClose, expectConverged, expectError } from "../../support/checks";
import {
  boxed,
  clip,
  F,
  lambda,
  lower,
  ones,
  residual,
  sameSupport,
  slopeAtZero,
  tall,
  upper,
} from "../../support/thresholding";
import { trace } from "../../support/trace";

test.each(BACKENDS)("the friction prox beats a grid on 2,000 cases, on %s", (backend) => {
  const { normal, uniform } = generator(2);
  const workspace = new Workspace(KERNELS_MODULE, backend);
  const at = workspace.allocate(56);
  for (let trial = 0; trial < 2000; trial++) {
    const [low, high, up, down, step, friction] = [
      -2 * uniform(),
      2 * uniform(),
      uniform(),
      uniform() * (trial % 2),
      uniform(),
      uniform() * (trial % 3),
    ];
    const [p, x] = [1.5 * normal(), trial % 5 ? clip(normal(), low, high) : 0];
    workspace.f64.set([0, p, x, up, down, low, high], at / 8);
    workspace.kernels.frictionProx(
      at,
      at + 8,
      at + 16,
      step,
      friction,
      at + 24,
      at + 32,
      at + 40,
      at + 48,
      1,
    );
    const cost = (t) =>
      (t - p) ** 2 / 2 + step * (friction * Math.abs(t - x) + (t > 0 ? up : t < 0 ? down : 0));
    const u = workspace.f64[at / 8];
    expect(
      u >= low &&
        u <= high &&
        cost(u) <=
          Math.min(cost(0), cost(x), ...range(201).map((i) => cost(low + ((high - low) * i) / 200))) + 1e-14,
    ).toBe(true);
  }
  workspace.release();
});

describe("dryFrictionIht", () => {
  const { L } = tall;
  const run = ({ epsilon, h, beta, ...rest }, count = 150) =>
    trace(
      boxed,
      m.dryFrictionIht({
        lipschitz: L,
        friction: epsilon / slopeAtZero,
        timeStep: h,
        damping: beta,
        ...rest,
      }),
      ones,
      count,
    );
  const stepsOf = (xs) => xs.map((x, k) => minus(x, xs[Math.max(k - 1, 0)]));
  const energies = (xs, h, beta) =>
    stepsOf(xs).map((d, k) => F(xs[k]) + ((beta * L) / (2 * h) + 1 / (2 * h * h)) * dot(d, d));

  test("follows the paper's recurrence", () => {
    const [epsilon, h, beta] = [1e-3, 0.6, 0.2];
    const q = 2 + h * (2 * beta + h) * L;
    const s = (h * h) / q;
    const xs = run({ epsilon, h, beta }, 30);
    for (let k = 0; k < 30; k++) {
      const [x, last] = [xs[k], xs[Math.max(k - 1, 0)]];
      const [g, lastG] = [x, last].map(tall.gradient);
      const next = x.map((here, i) => {
        const p = here + (here - last[i]) / q - ((h * beta) / q) * (g[i] - lastG[i]) - s * g[i];
        const v = clip(
          here + Math.sign(p - here) * Math.max(Math.abs(p - here) - s * epsilon, 0),
          lower,
          upper,
        );
        const cost = (t) => (t - p) ** 2 / 2 + s * (epsilon * Math.abs(t - here) + (t ? lambda : 0));
        return cost(v) < cost(0) ? v : 0;
      });
      expectClose(xs[k + 1], next, 1e-13);
      expect(sameSupport(xs[k + 1], next)).toBe(true);
    }
  });

  test.each(
    [1e-3, 0].flatMap((epsilon) =>
      [10, L ** -0.5].flatMap((h) => [0, 0.01].map((beta) => ({ epsilon, h, beta }))),
    ),
  )("its energy falls by (28) and (45), with %j", (settings) => {
    const { epsilon, h, beta } = settings;
    const xs = run(settings, 1000);
    const [d, E] = [stepsOf(xs), energies(xs, h, beta)];
    const zeta = epsilon ? 0 : (1 / h + (2 * beta + h) * L) / (2 * h);
    for (let k = 0; k < 1000; k++) {
      expect(
        E[k + 1] -
          E[k] +
          epsilon * norm1(d[k + 1]) +
          norm(minus(d[k + 1], d[k])) ** 2 / (2 * h * h) +
          zeta * norm(d[k + 1]) ** 2,
      ).toBeLessThan(1e-12);
    }
    expect(xs.flat().every((x) => x >= lower && x <= upper && (x === 0 || Math.abs(x) > 1e-6))).toBe(true);
    expect(epsilon * sum(d.map(norm))).toBeLessThanOrEqual(F(ones));
    // Friction holds the slope at ε, and no lower.
    expectClose(residual(xs.at(-1)), epsilon, 1e-9);
  });

  test("the perturbed form obeys (57), and reaches the same limit", () => {
    const [epsilon, h, beta] = [1e-3, 10, 0.01];
    const error = (k) => scaled(0.05 / (k + 1) ** 2, generator(k).vector(20));
    const xs = run({ epsilon, h, beta, perturbation: (k, out) => out.set(error(k)) }, 400);
    const [d, E] = [stepsOf(xs), energies(xs, h, beta)];
    for (let k = 0; k < 400; k++)
      expect(E[k + 1] - E[k] + (epsilon - norm(error(k))) * norm(d[k + 1])).toBeLessThan(1e-12);
    const plain = run({ epsilon, h, beta }, 1)[1];
    const step = (h * h) / (2 + h * (2 * beta + h) * L);
    const moved = range(20).filter((i) => plain[i] !== 0 && xs[1][i] !== 0 && Math.abs(plain[i] - 1) > 0.05);
    expectClose(
      moved.map((i) => xs[1][i]),
      moved.map((i) => plus(plain, scaled(step, error(0)))[i]),
      1e-13,
    );
    expect(residual(xs.at(-1))).toBeLessThan(epsilon + 1e-6);
  });

  test("without friction, the perturbed form reaches a local minimizer if the errors are square-summable", () => {
    const perturbation = (k, out) => out.set(scaled(0.05 * 0.9 ** k, generator(k).vector(20)));
    const { x } = expectConverged(
      m.minimize(boxed, { method: m.dryFrictionIht({ friction: 0, perturbation }), x0: ones }),
    );
    expect(residual(x)).toBeLessThan(1e-7);
  });

  test("solves the paper's third example: logistic, with a one-sided count and a free intercept", () => {
    const random = generator(8);
    const weights = range(20).map((j) => (j % 5 ? 0 : 1));
    const rows = random.matrix(400, 20).map((row) => [...row, 1]);
    const signs = times(rows, [...weights, 0.5]).map(Math.sign);
    const problem = {
      smooth: m.logisticLoss(rows, signs),
      penalty: m.l0Norm([...ones.map(() => 20), 0], { negative: 0 }),
      set: m.box(-1, 1),
    };
    const { x } = expectConverged(
      m.minimize(problem, { method: m.dryFrictionIht(), x0: [...ones, 1].map((one) => one / 2) }),
    );
    expect(range(20).filter((j) => x[j] > 0)).toEqual(support(weights));
    // Negative entries are free, so the answer is not sparse.
    expect(x.filter((entry) => entry < 0).length).toBeGreaterThan(3);
    expect(x[20]).toBeGreaterThan(0.3);
  });

  test("solves the paper's first example", () => {
    const P = [
      [1000, 30, 0],
      [30, 1000, 30],
      [0, 30, 1000],
    ];
    for (const damping of [0, 0.005]) {
      const method = m.dryFrictionIht({
        lipschitz: 1000 + 30 * Math.SQRT2,
        timeStep: 0.1,
        damping,
        friction: 5e-8,
      });
      const problem = { smooth: m.quadratic(P), penalty: m.l0Norm(0.01), set: m.box(-50, 50) };
      expect(trace(problem, method, [20, 19, 20], 9).findIndex((x) => normInf(x) === 0)).toBe(
        damping ? 6 : 7,
      );
      expect(expectConverged(m.minimize(problem, { method, x0: [20, 19, 20] })).x).toEqual(
        new Float64Array(3),
      );
    }
  });

  test("its lead over IHT is only a longer step", () => {
    const iterations = (method) =>
      expectConverged(m.minimize(boxed, { method, x0: ones, tolerance: 2e-5 })).iterations;
    const friction = iterations(m.dryFrictionIht({ friction: 1e-5 }));
    expect(iterations(m.iht({ margin: 6 }))).toBeGreaterThan(4 * friction);
    expect(iterations(m.iht())).toBeLessThanOrEqual(friction);
  });

  test("settings outside the theory are refused", () => {
    expectError(
      () => m.minimize(boxed, { method: m.dryFrictionIht({ friction: 1e-3 }), tolerance: 1e-3 }),
      "incompatible",
      "the tolerance must be larger",
    );
    expectError(
      () => m.minimize(boxed, { method: m.dryFrictionIht({ viscosity: 1 }) }),
      "out-of-range",
      "viscosity is 1",
    );
    expectError(
      () =>
        m.minimize(boxed, {
          method: m.dryFrictionIht({ lipschitz: 2, timeStep: 1, damping: 0, friction: 0, viscosity: 3 }),
        }),
      "out-of-range",
      "above 1/h",
    );
    expectError(() => m.minimize({ ...boxed, set: m.box(1, 2) }), "out-of-range", "bounds that allow 0");
    expectError(
      () => m.minimize({ smooth: tall.smooth }, { method: m.iht() }),
      "incompatible",
      "needs the penalty l0Norm",
    );
  });
});
