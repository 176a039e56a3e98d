// Where a guarantee needs a method's inner state, the paper's recurrence is written out here, and the library
// must produce the same iterates.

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
  solve,
  squaredSpectralNorm,
  sum,
  support,
  times,
  transpose,
} from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import { Workspace } from "../../../bindings/workspace";
import * as m from "../../../src/index";
import { BACKENDS, expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { trace } from "../../support/trace";

const clip = (x, lower, upper) => Math.min(Math.max(x, lower), upper);
const zeros = (n) => new Array(n).fill(0);
const sameSupport = (x, y) => x.every((entry, i) => (entry === 0) === (y[i] === 0));

function instance(seed, rows, cols, nonzeros, noise) {
  const random = generator(seed);
  const A = random.matrix(rows, cols).map((row) => scaled(1 / Math.sqrt(rows), row));
  const At = transpose(A);
  const truth = random.sparseVector(cols, nonzeros);
  const b = times(A, truth).map((entry) => entry + noise * random.normal());
  const f = (x) => norm(minus(times(A, x), b)) ** 2 / 2;
  return {
    A,
    At,
    b,
    truth,
    f,
    gradient: (x) => times(At, minus(times(A, x), b)),
    L: squaredSpectralNorm(A),
    smooth: m.leastSquares(A, b),
  };
}

const tall = instance(1, 80, 20, 6, 0.02);
const [lower, upper, lambda] = [-1.2, 5, 0.02];
const boxed = { smooth: tall.smooth, penalty: m.l0Norm(lambda), set: m.box(lower, upper) };
const F = (x) => tall.f(x) + lambda * support(x).length;
const ones = zeros(20).fill(1);
const residual = (x, g = tall.gradient(x)) =>
  Math.max(0, ...support(x).map((i) => ((g[i] < 0 ? x[i] < upper : x[i] > lower) ? Math.abs(g[i]) : 0)));
const slopeAtZero = normInf(tall.gradient(zeros(20)));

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
    expect(
      residual(
        expectConverged(
          m.minimize(boxed, { method: m.dryFrictionIht({ friction: 0, perturbation }), x0: ones }),
        ).x,
      ),
    ).toBeLessThan(1e-7);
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

/** Algorithm 2.1, with its energy H. With μ = 1 and κ = 0 it is Algorithm 3.1. */
function reference({ f, gradient, Lf, kappa, mu, weights, x0, price = lambda }, count) {
  const L = 2 * Lf;
  const xs = [x0, x0];
  const energies = [];
  for (let k = 1; k <= count; k++) {
    const [last, x] = xs.slice(-2);
    const r = mu(k) / mu(k - 1);
    const trial = (beta) => {
      const y = plus(x, scaled(beta, minus(x, last)));
      return minus(y, scaled(mu(k) / L, gradient(y, mu(k)))).map((s) => {
        const v = clip(s, lower, upper);
        return v * (2 * s - v) > (2 * price * mu(k)) / L ? v : 0;
      });
    };
    const [bold, ...others] = weights(k, r);
    const beta = [...(sameSupport(last, x) ? [bold] : []), ...others].find(
      (b, i, all) => i === all.length - 1 || sameSupport(x, trial(b)),
    );
    xs.push(trial(beta));
    const tau =
      sameSupport(last, x) && sameSupport(x, xs.at(-1))
        ? (L / 4) * (1 / mu(k - 1) + beta ** 2 / mu(k))
        : (L - Lf) / (8 * mu(k - 1));
    energies.push(f(x, mu(k)) + price * support(x).length + kappa * mu(k) + tau * norm(minus(x, last)) ** 2);
  }
  for (let k = 1; k < count; k++) expect(energies[k]).toBeLessThanOrEqual(energies[k - 1] + 1e-12);
  return xs.slice(1);
}

const fallbacks = (r) => [Math.sqrt(r / 8), Math.sqrt(r / 12)];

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
