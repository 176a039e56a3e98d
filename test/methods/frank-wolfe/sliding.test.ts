import { describe, expect, test } from "vitest";
import {
  dot,
  mean,
  minus,
  norm,
  norm1,
  range,
  scaled,
  sum,
  times,
  toCoo,
  transpose,
} from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { anytime, fixedHorizon, phaseLength } from "../../../src/methods/frank-wolfe/sliding-schedules";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { conditionalGradient, mix, simplexProblem } from "../../support/simplex-problem";
import { reshape, singularValues } from "../../support/spectra";
import { trace } from "../../support/trace";

const { A, b, f, gradient, vertex, smooth, solution, best, L, center } = simplexProblem(1, 60, 20);
const set = m.simplex();
const D2 = 2;
const mu = singularValues(A).at(-1) ** 2;
const sliding = (options) => m.conditionalGradientSliding({ lipschitz: L, inner: "plain", ...options });
const onSimplex = (x) => Math.min(...x) >= 0 && Math.abs(sum(x) - 1) < 1e-13;

/** Algorithm 1 as printed. */
function reference(count, schedule, gradientAt = gradient, start = center) {
  let [x, y] = [start, start];
  return range(count).map((index) => {
    const [beta, gamma, eta] = schedule(index + 1);
    const inner = conditionalGradient(vertex, gradientAt(mix(gamma, y, x), index + 1), beta, x, x, eta);
    expect(inner.calls).toBeLessThanOrEqual(Math.ceil((6 * beta * D2) / eta));
    x = inner.x;
    y = mix(gamma, y, x);
    return y;
  });
}

describe("on a smooth function", () => {
  test.each([
    [{ accuracy: "theory" }, (k) => [(3 * L) / (k + 1), 3 / (k + 2), (L * D2) / (k * (k + 1))]],
    [{}, (k) => [(3 * L) / (k + 1), 3 / (k + 2), (0.1 * L * D2) / k ** 2]],
    [{ horizon: 30, distance: 0.5 }, (k) => [(2 * L) / k, 2 / (k + 1), (2 * L * 0.25) / (30 * k)]],
  ])("follows Algorithm 1, and obeys Theorem 2, with %j", (options, schedule) => {
    const ys = trace({ smooth, set }, sliding(options), center, 30).slice(1);
    expectClose(ys.flat(), reference(30, schedule).flat(), 1e-10);
    let [Gamma, total] = [1, 0];
    for (const [index, y] of ys.entries()) {
      const [beta, gamma, eta] = schedule(index + 1);
      if (index > 0) Gamma *= 1 - gamma;
      total += (eta * gamma) / Gamma;
      const head = options.horizon
        ? (schedule(1)[0] * Gamma * norm(minus(center, solution)) ** 2) / 2
        : (beta * gamma * D2) / 2;
      expect(f(y) - best).toBeLessThanOrEqual(head + Gamma * total);
      expect(onSimplex(y)).toBe(true);
    }
  });

  test.each([1, 10, 200])(
    "Corollary 3 bounds the error, the certificate and the searches after %i steps",
    (k) => {
      const { objective, certificate, counts } = m.minimize(
        { smooth, set },
        { method: sliding({ accuracy: "theory" }), maxIterations: k, tolerance: 0, ...quiet },
      );
      const gap = certificate.value * certificate.scale;
      expect(objective - best).toBeLessThanOrEqual(gap);
      expect(gap).toBeLessThanOrEqual((15 * L * D2) / (2 * (k + 1) * (k + 2)));
      expect(counts.vertex).toBeLessThanOrEqual(9 * k * k + 10 * k);
    },
  );

  test("Corollary 4 holds at the horizon, and a horizon that is too short says so", () => {
    const distance = norm(minus(center, solution));
    const result = m.minimize({ smooth, set }, { method: sliding({ horizon: 20, distance }), ...quiet });
    expect(result).toMatchObject({
      status: "stalled",
      iterations: 20,
      warnings: [expect.stringMatching(/Raise horizon/)],
    });
    expect(result.objective - best).toBeLessThanOrEqual((6 * L * distance ** 2) / (20 * 21));
  });

  test("Algorithm 2 halves its bound in each phase, and converges linearly", () => {
    const N = Math.ceil(2 * Math.sqrt((6 * L) / mu));
    const delta = dot(gradient(center), center) - Math.min(...gradient(center));
    const ys = trace({ smooth, set }, sliding({ strongConvexity: mu }), center, 8 * N);
    for (const s of range(9)) expect(f(ys[s * N]) - best).toBeLessThanOrEqual(delta * 2 ** -s);
    const second = reference(
      N,
      (k) => [(2 * L) / k, 2 / (k + 1), (8 * L * delta) / (4 * mu * N * k)],
      gradient,
      ys[N],
    );
    expectClose(ys[2 * N], second.at(-1), 1e-10);
    expect(
      expectConverged(
        m.minimize(
          { smooth, set },
          { method: sliding({ strongConvexity: mu, inner: "away" }), tolerance: 1e-10 },
        ),
      ).counts.gradient,
    ).toBeLessThan(1500);
  });

  test("the theory's loose inner tolerance leaves x unmoved at first, which is no reason to stop, and costs gradients", () => {
    expect(trace({ smooth, set }, sliding({ accuracy: "theory" }), center, 1)[1]).toEqual(center);
    const [loose, tuned] = ["theory", 0.01].map(
      (accuracy) =>
        expectConverged(m.minimize({ smooth, set }, { method: sliding({ accuracy }), tolerance: 1e-3 }))
          .counts,
    );
    expect(tuned.gradient).toBeLessThan(loose.gradient / 3);
  });

  test.each([1, 1e-8, 1e8])(
    "converges with no constants, in units of %d, with any inner loop or metric",
    (s) => {
      const callback = m.smoothFunction({
        dimension: 20,
        value: (x) => s * f(x),
        gradient: (x, out) => out.set(scaled(s, gradient(x))),
      });
      for (const options of [{}, { inner: "pairwise" }, { metric: range(20).map((i) => 1 + (i % 3)) }]) {
        expectClose(
          expectConverged(
            m.minimize({ smooth: callback, set }, { method: m.conditionalGradientSliding(options) }),
          ).objective / s,
          best,
          1e-4 * best,
        );
      }
    },
  );

  test("fits on the spectraplex and the nuclear ball", () => {
    const random = generator(2);
    const matrixFit = m.leastSquares(random.matrix(60, 25), scaled(0.5, random.vector(60)));
    for (const matrices of [m.spectraplex(), m.nuclearBall(5, 5, 0.3)]) {
      const result = expectConverged(
        m.minimize(
          { smooth: matrixFit, set: matrices },
          { method: m.conditionalGradientSliding(), tolerance: 1e-3 },
        ),
      );
      expectClose(
        result.objective,
        m.minimize({ smooth: matrixFit, set: matrices }).objective,
        1e-3 * result.objective,
      );
      expect(sum(singularValues(reshape(result.x, 5)))).toBeLessThan(1 + 1e-12);
    }
  });
});

describe("with sampled gradients", () => {
  const sigma = 20;
  const batches = [];
  const noisy = m.smoothFunction({
    dimension: 20,
    value: f,
    gradient: (x, out) => out.set(gradient(x)),
    // The mean of a batch of Gaussian errors, drawn at once.
    sampleGradient(x, out, batch, random) {
      batches.push(batch);
      const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
      out.set(gradient(x).map((slope) => slope + (sigma * normal()) / Math.sqrt(20 * batch)));
    },
  });
  const errors = (options, count) =>
    range(30).map(
      (seed) =>
        f(
          trace(
            { smooth: noisy, set },
            sliding({ stochastic: true, noise: sigma, ...options }),
            center,
            Infinity,
            { seed, maxIterations: count },
          ).at(-1),
        ) - best,
    );

  test("the schedules are those of Corollaries 8 and 9, and Algorithm 4", () => {
    const constants = { L: 2, D: 3, sigma: 12 };
    expect(anytime()(2, constants)).toEqual({ beta: 2, gamma: 0.75, eta: 3, batch: 256 });
    expect(fixedHorizon(10, 1.5)(3, constants)).toEqual({ beta: 2, gamma: 0.5, eta: 0.3, batch: 2560 });
    expect(anytime()(2, { ...constants, sigma: 0 }).batch).toBe(1);
    expect(phaseLength(constants, 0.16)).toBe(20);
  });

  test("Corollary 8 holds in the mean, and with its large-deviation margin in every run", () => {
    const found = errors({ accuracy: "theory" }, 40);
    const [first, second] = [(6 * L * D2) / 42 ** 2, (9 * L * D2) / (2 * 41 * 42)];
    expect(mean(found)).toBeLessThanOrEqual(first + second);
    expect(Math.max(...found)).toBeLessThanOrEqual(first + 6 * second);
    expect(batches.slice(0, 40)).toEqual(
      range(40).map((k) => Math.ceil((sigma ** 2 * (k + 3) ** 3) / (L * L * D2))),
    );
  });

  test("Corollary 9 holds in the same way", () => {
    const distance = norm(minus(center, solution));
    const found = errors({ horizon: 30, distance }, 30);
    expect(mean(found)).toBeLessThanOrEqual((8 * L * distance ** 2) / (30 * 31));
    expect(Math.max(...found)).toBeLessThanOrEqual(
      (8 * L * distance ** 2 + 5 * L * distance * (2 * Math.SQRT2 + distance)) / (30 * 31),
    );
  });

  test("Algorithm 4 halves its bound in each phase, in the mean", () => {
    const N = Math.ceil(4 * Math.sqrt((2 * L) / mu));
    const method = sliding({ stochastic: true, noise: sigma, strongConvexity: mu, initialGap: 10 });
    const found = range(10).map(
      (seed) =>
        m.minimize({ smooth: noisy, set }, { method, seed, maxIterations: 8 * N, tolerance: 0, ...quiet })
          .objective - best,
    );
    expect(f(center) - best).toBeLessThan(10);
    expect(mean(found)).toBeLessThanOrEqual(10 * 2 ** -8);
  });

  test.each([
    ["dense", (X) => X],
    ["sparse", toCoo],
  ])("a %s loss samples its own rows, never more than it has, with its noise measured", (_, layout) => {
    const tall = simplexProblem(3, 3000, 8);
    const run = (options) =>
      m.minimize(
        { smooth: m.leastSquares(layout(tall.A), tall.b), set },
        { method: m.conditionalGradientSliding({ stochastic: true }), ...options, ...quiet },
      );
    const early = run({ maxIterations: 8, x0: tall.vertex(tall.center) });
    expect(early.counts.sample).toBeLessThan(8 * 3000);
    expect(early.objective - tall.best).toBeLessThan((tall.f(tall.vertex(tall.center)) - tall.best) / 10);
    const result = expectConverged(run());
    expect(result.counts.sample).toBeLessThanOrEqual(3000 * result.iterations + 32);
    expectClose(result.objective, tall.best, 1e-3 * tall.best);
    expect(run()).toEqual(result);
  });
});

describe("on a saddle problem", () => {
  const loss = (x) => norm1(minus(times(A, x), b));
  const problem = { smooth: m.absoluteLoss(A, b), set };
  const spread = 60 / 2;
  const normA = Math.sqrt(L);
  const solved = m.minimize(problem, { tolerance: 3e-4 });
  const lowest = solved.objective - solved.certificate.value * solved.certificate.scale;

  test("follows Algorithm 5 with τ falling as 1/k, and obeys Corollary 12", () => {
    const tau = (k) => (2 * normA * Math.SQRT2) / (Math.sqrt(spread) * k);
    const smoothed = (z, k) =>
      times(
        transpose(A),
        minus(times(A, z), b).map((r) => Math.min(Math.max(r / tau(k), -1), 1)),
      );
    const ys = trace(problem, sliding({ accuracy: "theory" }), center, 300).slice(1);
    expectClose(
      ys.slice(0, 60).flat(),
      reference(
        60,
        (k) => [(3 * L) / tau(k) / (k + 1), 3 / (k + 2), (L * D2) / tau(k) / k ** 2],
        smoothed,
      ).flat(),
      1e-9,
    );
    for (const [index, y] of ys.entries())
      expect(loss(y) - lowest).toBeLessThanOrEqual(
        (39 * normA * Math.SQRT2 * Math.sqrt(spread)) / (4 * (index + 3)),
      );
  });

  test("the stochastic form obeys its bound in the mean", () => {
    const method = m.conditionalGradientSliding({ stochastic: true, accuracy: "theory" });
    const found = range(10).map(
      (seed) => loss(trace(problem, method, center, Infinity, { seed, maxIterations: 2000 }).at(-1)) - lowest,
    );
    const rootMeanSquare = Math.sqrt(60) * norm(A.flat());
    expect(mean(found)).toBeLessThanOrEqual((12 * rootMeanSquare * Math.SQRT2 * Math.SQRT1_2) / 2002);
    expect(mean(found)).toBeLessThan((loss(center) - lowest) / 3);
  });

  test("its duality gap is true: fits on a segment match a search of all the kinks", () => {
    const B = generator(4).matrix(15, 2);
    const c = generator(5).vector(15);
    const along = (t) => minus(times(B, [t, 1 - t]), c);
    const cases = [
      [m.absoluteLoss(B, c), norm1],
      [m.worstCaseLoss(B, c, m.simplex()), (r) => Math.max(...r)],
      [m.worstCaseLoss(B, c, m.l1Ball()), (r) => Math.max(...r.map(Math.abs))],
      [m.worstCaseLoss(B, c, m.l2Ball()), norm],
    ];
    for (const [saddle, value] of cases) {
      const least = Math.min(...range(20_001).map((i) => value(along(i / 20_000))));
      const { x, objective, certificate, method } = expectConverged(m.minimize({ smooth: saddle, set }));
      expect([method, certificate.kind]).toEqual(["conditionalGradientSliding", "dualityGap"]);
      expectClose(objective, value(along(x[0])), 1e-12);
      expect(objective - certificate.value * certificate.scale).toBeLessThanOrEqual(least + 1e-12);
      expectClose(objective, least, 2e-3 * Math.abs(least));
    }
  });
});

test("settings that make no sense are refused", () => {
  expectError(() => m.conditionalGradientSliding({ noise: 1 }), "incompatible", "without stochastic");
  expectError(
    () => m.minimize({ smooth: m.quadratic([[1]]), set }, { method: sliding({ stochastic: true }) }),
    "incompatible",
    "sampled gradients",
  );
  expectError(
    () => m.minimize({ smooth: m.censoredLoss([[1]], [1]), set }, { method: sliding() }),
    "incompatible",
    "has kinks",
  );
});
