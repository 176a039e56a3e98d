import { describe, expect, test } from "vitest";
import {
  dot,
  identity,
  mean,
  minus,
  norm,
  norm1,
  plus,
  product,
  range,
  scaled,
  sum,
  times,
  transpose,
} from "../../../bench/problems/algebra";
import { generator, orthonormalRows } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { differences, nuclearNorm, reshape, singularValues } from "../../support/spectra";
import { trace } from "../../support/trace";

const n = 16;
const random = generator(1);
const A = random.matrix(50, n);
const b = plus(
  times(
    A,
    range(n).map((i) => 2 + (Math.floor(i / 5) % 2)),
  ),
  random.vector(50),
);
const f = (x) => norm(minus(times(A, x), b)) ** 2 / 2;
const gradient = (x) => times(transpose(A), minus(times(A, x), b));
const smooth = m.leastSquares(A, b);
const radius = 1.5;
const set = m.trendBall(1, radius);
const zeros = new Array(n).fill(0);
const ones = zeros.map(() => 1);
const [L, mu] = [0, -1].map((k) => singularValues(A).at(k) ** 2);

// For order 1 the subspace is the constants, and the vertices are centred steps.
const constantPart = (x) => scaled(mean(x), ones);
const vertices = range(n - 1).flatMap((j) =>
  [1, -1].map((sign) =>
    ((step) => scaled(sign * radius, minus(step, constantPart(step))))(range(n).map((i) => Number(i > j))),
  ),
);
const bestVertex = (g) => vertices.reduce((found, v) => (dot(g, v) < dot(g, found) ? v : found));
const gaps = (y) => ({
  G: dot(gradient(y), minus(minus(y, constantPart(y)), bestVertex(gradient(y)))),
  H: norm(constantPart(gradient(y))),
});
const LT = norm(times(A, ones)) ** 2 / n;
const C = 4 * Math.max(...vertices.map((v) => norm(times(A, v)) ** 2));
const { x: solution } = m.minimize({ smooth, set }, { tolerance: 1e-12 });
const best = f(solution);
const DT = 2 * Math.sqrt((2 * (f(zeros) - best)) / mu);

test("the corrective variant, the default for least squares, is exact within a few steps", () => {
  const { x, iterations } = expectConverged(m.minimize({ smooth, set }));
  expect(Math.max(gaps(x).G, gaps(x).H)).toBeLessThan(1e-10);
  expect(norm1(differences(x, 1))).toBeLessThan(radius + 1e-13);
  expect(iterations).toBeLessThan(20);
});

describe.each(["simple", "exact"])("Algorithm 1 with the %s rule", (step) => {
  const ys = trace(
    { smooth, set },
    m.unboundedFrankWolfe({ variant: "plain", step, lipschitz: LT }),
    zeros,
    199,
  ).slice(1);

  test("follows the paper's recurrence, whose subspace step descends by (19)", () => {
    let x = zeros;
    for (const [k, actual] of ys.slice(0, 60).entries()) {
      const descent = constantPart(gradient(x));
      const y = minus(x, scaled(1 / LT, descent));
      expectClose(actual, y, 1e-10);
      expect(f(y)).toBeLessThanOrEqual(f(x) - norm(descent) ** 2 / (2 * LT) + 1e-9);
      const d = minus(bestVertex(gradient(y)), minus(y, constantPart(y)));
      const a = step === "exact" ? Math.min(1, -dot(gradient(y), d) / norm(times(A, d)) ** 2) : 2 / (k + 2);
      x = f(plus(y, scaled(a, d))) <= f(zeros) ? plus(y, scaled(a, d)) : y;
    }
  });

  test("is feasible, and obeys Theorem 3.1 and Propositions 3.3 and 3.4", () => {
    for (const [k, y] of ys.entries()) {
      const { G, H } = gaps(y);
      expect(norm1(differences(y, 1))).toBeLessThan(radius + 1e-12);
      expect(f(y)).toBeLessThanOrEqual((step === "exact" && k > 0 ? f(ys[k - 1]) : f(zeros)) + 1e-10);
      expect(f(y) - best).toBeLessThanOrEqual((2 * C + 16 * DT ** 2 * LT) / (k + 2));
      expect(f(y) - best).toBeLessThanOrEqual(G + Math.min(H * DT, H ** 2 / (2 * mu)) + 1e-10);
    }
    expect(Math.min(...ys.map((y) => gaps(y).G))).toBeLessThanOrEqual(
      (2 * C + 8 * DT ** 2 * LT) / (101 * Math.log(4 / 3)),
    );
    expect(Math.min(...ys.map((y) => gaps(y).H))).toBeLessThanOrEqual(
      (Math.sqrt(((8 * C) / LT + 32 * DT ** 2) / Math.log(4 / 3)) * 2 * LT) / 101,
    );
  });
});

test("the simple rule skips a step that would rise above the start, and goes on", () => {
  const near = m.leastSquares(
    identity(n),
    range(n).map((i) => (i > 7 ? 0.01 : -0.01)),
  );
  const ys = trace({ smooth: near, set }, m.unboundedFrankWolfe({ variant: "plain" }), zeros, 400);
  expectClose(ys[10], zeros, 1e-15);
  expect(norm(ys.at(-1))).toBeGreaterThan(0.01);
});

test("Algorithm 2 descends, converges linearly, and obeys Proposition 3.10 with max, not min", () => {
  const ys = trace(
    { smooth, set },
    m.unboundedFrankWolfe({ variant: "away", lipschitz: L }),
    zeros,
    600,
  ).slice(1);
  const errors = ys.map((y) => f(y) - best);
  const live = range(600).filter((k) => errors[k] > 1e-9);
  expect(errors.every((error, k) => error <= (errors[k - 1] ?? Infinity) + 1e-11)).toBe(true);
  expect(errors[400]).toBeLessThan(1e-10 * errors[0]);
  const holds = (pick) =>
    live.filter((k) => gaps(ys[k]).G <= pick(2 * errors[k], Math.sqrt(2 * C * errors[k]))).length;
  expect(holds(Math.max)).toBeGreaterThanOrEqual(live.length / 2);
  expect(holds(Math.min)).toBeLessThan(live.length / 2);
  for (const k of live.slice(1))
    expect(gaps(ys[k]).H).toBeLessThanOrEqual((1 + LT / L) * Math.sqrt(2 * L * errors[k - 1]));
});

test.each(["plain", "away", "corrective"])(
  "the %s variant hands back its knots as atoms, and restarts from them",
  (variant) => {
    const method = m.unboundedFrankWolfe({ variant });
    const { x, activeSet, objective } = expectConverged(
      m.minimize({ smooth, set }, { method, tolerance: 1e-3 }),
    );
    expectClose(objective, best, 1e-3 * best);
    expect(Math.min(...activeSet.weights)).toBeGreaterThan(0);
    expectClose(
      [sum(activeSet.weights), ...times(transpose(m.toRows(activeSet.atoms)), activeSet.weights)],
      [1, ...differences(x, 1)],
      1e-12,
    );
    expect(m.minimize({ smooth, set }, { method, x0: x, activeSet, tolerance: 1e-3 }).iterations).toBe(0);
    expectClose(
      expectConverged(m.minimize({ smooth, set }, { method: m.unboundedFrankWolfe(), activeSet })).x,
      solution,
      1e-9,
    );
  },
);

test("denoising converges, where the paper's step of 2/L makes the subspace part flip for ever", () => {
  const problem = { smooth: m.leastSquares(identity(n), b.slice(0, n)), set };
  const run = (options) =>
    m.minimize(problem, {
      method: m.unboundedFrankWolfe({ variant: "away", ...options }),
      maxIterations: 2000,
      ...quiet,
    });
  expectConverged(run());
  expect(run({ lipschitz: 0.5 }).certificate.value).toBeGreaterThan(0.01);
});

test("any smooth loss works, with its constant searched for: an l1 budget with a free intercept is Algorithm 3", () => {
  const labels = b.map((value) => Math.sign(value - mean(b)));
  const Z = A.map((row, i) => scaled(labels[i], [1, ...row]));
  const logistic = m.smoothFunction({
    dimension: n + 1,
    value: (x) => sum(times(Z, x).map((t) => Math.log1p(Math.exp(-t)))),
    gradient: (x, out) =>
      out.set(
        times(
          transpose(Z),
          times(Z, x).map((t) => -1 / (1 + Math.exp(t))),
        ),
      ),
  });
  const fit = m.logisticRegression(A, labels, { lambda: 0.05, standardize: false });
  const budget = norm1(fit.coef);
  const own = m.customSet({
    findVertex: (g) => [0, ...m.findVertex(m.l1Ball(budget), g.slice(1))],
    projectOnSubspace: (x, out) => out.fill(x[0], 0, 1),
    point: [0, ...zeros],
  });
  for (const free of [m.generalizedL1Ball(identity(n + 1).slice(1), budget), own]) {
    expectClose(
      expectConverged(
        m.minimize(
          { smooth: logistic, set: free },
          { method: m.unboundedFrankWolfe({ variant: "away" }), tolerance: 1e-7 },
        ),
      ).x,
      [fit.intercept, ...fit.coef],
      1e-4,
    );
  }
  expectError(
    () =>
      m.minimize(
        { smooth: logistic, set: own },
        { method: m.unboundedFrankWolfe({ variant: "corrective" }) },
      ),
    "incompatible",
    "least squares",
  );
  expectError(
    () => m.unboundedFrankWolfe({ variant: "away", step: "simple" }),
    "incompatible",
    "plain variant",
  );
});

test("completion with side information agrees with the default, which projects", () => {
  const side = transpose(orthonormalRows(2, 2, 8));
  const P = identity(8).map((row, i) => minus(row, times(side, side[i])));
  const truth = plus(
    product(side, random.matrix(2, 6)).flat(),
    product(random.matrix(8, 1), random.matrix(1, 6)).flat(),
  );
  const seen = identity(48).filter(() => random.uniform() < 0.8);
  const bound = nuclearNorm(product(P, reshape(truth, 6))) / 2;
  const problem = {
    smooth: m.leastSquares(seen, times(seen, truth)),
    set: m.generalizedNuclearBall(8, 6, bound, { left: P }),
  };
  const [projected, free] = [undefined, m.unboundedFrankWolfe()].map((method) =>
    expectConverged(m.minimize(problem, { method })),
  );
  expect(projected.method).toBe("fista");
  expectClose(free.objective, projected.objective, 1e-4 * projected.objective);
  expect(nuclearNorm(product(P, reshape(free.x, 6)))).toBeLessThan(bound + 1e-10);
});
