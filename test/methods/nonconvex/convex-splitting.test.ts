import { describe, expect, test } from "vitest";
import {
  dot,
  minus,
  norm,
  plus,
  range,
  scaled,
  squaredSpectralNorm,
  sum,
  times,
  toCoo,
  transpose,
} from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import { doubleWell } from "../../../src/functions/losses/ginzburg-landau";
import * as m from "../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { trace } from "../../support/trace";

describe("on SCAD least squares", () => {
  const random = generator(1);
  const [n, lambda, theta] = [128, 5e-3, 10];
  const At = range(n).map(() => ((a) => scaled(1 / norm(a), a))(random.vector(36)));
  const A = transpose(At);
  const truth = range(n).map((j) => (j % 32 ? 0 : 1 + random.uniform()));
  const b = plus(times(A, truth), scaled(0.001, random.vector(36)));
  const problem = { smooth: m.leastSquares(A, b), penalty: m.scad(lambda, theta) };
  const [LA, L, zeros] = [squaredSpectralNorm(A), 1 / (theta - 1), range(n).fill(0)];
  const soft = (v, t) => v.map((entry) => Math.sign(entry) * Math.max(Math.abs(entry) - t, 0));
  const f = (u) =>
    Array.from(
      u,
      (t) => (-Math.sign(t) * Math.max(Math.min(theta * lambda, Math.abs(t)) - lambda, 0)) / (theta - 1),
    );
  const slopes = (u) => times(At, minus(times(A, u), b));
  const energy = (u) => m.minimize(problem, { x0: u, maxIterations: 0, ...quiet }).objective;
  const run = (options, count) => trace(problem, m.convexSplitting(options), zeros, count);
  const dt = 0.99 / (1.5 * L);

  test.each([
    [{}, (u, p, _, d) => [minus(scaled(4, u), p), plus(f(u), d)]],
    [
      { gradientExtrapolation: "beta" },
      (u, p, _, d) => [minus(scaled(4, u), p), plus(f(u), scaled(1 / 3, d))],
    ],
    [{ form: 1 }, (u, p, y, d) => [minus(plus(scaled(3, u), y), p), plus(f(y), d)]],
    [{ form: 2 }, (u, p, y, d) => [minus(plus(scaled(3, u), y), p), plus(f(u), d)]],
    [{ variant: "pdcae" }, (u) => [zeros, f(u)]],
  ])("follows the paper with %j", (options, termsOf) => {
    const c = options.variant ? 0 : 3 / (2 * dt);
    let [previous, u] = [zeros, zeros];
    for (const found of run({ extrapolation: 1 / 3, ...options }, 25).slice(1)) {
      const y = plus(u, scaled(1 / 3, minus(u, previous)));
      const [history, explicitGradient] = termsOf(u, previous, y, minus(f(u), f(previous)));
      const r = minus(scaled(1 / (2 * dt), history), explicitGradient);
      [previous, u] = [u, scaled(1 / (LA + c), soft(minus(plus(r, scaled(LA, y)), slopes(y)), lambda))];
      // The method's own bound on ‖A‖² is a little above the true one.
      expectClose(found, u, 1e-4);
    }
  });

  test.each([{}, { restartEvery: 50 }, { extrapolation: 0 }])(
    "the Lyapunov function falls by what the descent lemma gives: %j",
    (options) => {
      const us = run({ timeStep: 5, ...options }, 200);
      const moves = us.map((u, k) => minus(u, us[k - 1] ?? u));
      const values = moves.map(
        (d, k) =>
          energy(us[k]) + (1 / 20 + L / 2) * dot(d, d) + (LA * dot(d, d) - norm(times(A, d)) ** 2) / 2,
      );
      expect(
        values.every(
          (value, k) => k === 0 || values[k - 1] - value >= (1 / 5 - 1.5 * L) * norm(moves[k]) ** 2 - 1e-13,
        ),
      ).toBe(true);
    },
  );

  test("continuation recovers the signal, which a cold start misses, and a decaying ω does not help", () => {
    const solveBy = (options) =>
      expectConverged(m.minimize(problem, { method: m.convexSplitting(options), tolerance: 1e-11 }));
    for (const variant of ["secondOrder", "pdcae", "dca"]) {
      const { x } = solveBy({ variant });
      expect(norm(minus(x, truth)) / norm(truth)).toBeLessThan(0.01);
      expect(norm(minus(x, soft(minus(minus(x, slopes(x)), f(x)), lambda)))).toBeLessThan(1e-10);
    }
    for (const gradientExtrapolation of [1, (k) => 1 + 30 * 0.99 ** k])
      expect(solveBy({ continuation: false, gradientExtrapolation }).objective).toBeGreaterThan(
        2 * solveBy({}).objective,
      );
  });
});

describe("on a Ginzburg-Landau energy", () => {
  // A grid of 8 × 8 with four neighbours, on which odd numbers of Jacobi sweeps overflow.
  const areNeighbours = (i, j) => Math.abs((i >> 3) - (j >> 3)) + Math.abs((i % 8) - (j % 8)) === 1;
  const labels = range(64).map((i) => (i === 9) - (i === 54) - (i === 15));
  const W = range(64).map((i) =>
    range(64).map((j) => (areNeighbours(i, j) ? (i % 8 < 3 === j % 8 < 3 ? 1 : 0.01) : 0)),
  );
  const K = W.map((row, i) => scaled(-60, row).with(i, 60 * sum(row) + 30 * Math.abs(labels[i])));
  const problemOf = (layout) => ({
    smooth: m.sumOf(m.quadratic(layout(K), scaled(-30, labels)), doubleWell(1 / 30)),
  });
  const run = (method, layout = toCoo) =>
    expectConverged(m.minimize(problemOf(layout), { method, x0: labels }));
  const best = run(m.lbfgs());

  test.each(["richardson", "jacobi", "dampedJacobi", "gaussSeidel", "exact"])(
    "%s reaches the energy of L-BFGS, on a sparse or dense matrix",
    (preconditioner) => {
      for (const layout of [toCoo, (X) => X])
        expectClose(run(m.convexSplitting({ preconditioner }), layout).objective, best.objective, 1e-10);
    },
  );

  test("extrapolation pays, and exact DCA needs the fewest steps", () => {
    const [plain, extrapolated, exact] = [
      { extrapolation: 0 },
      {},
      { variant: "dca", preconditioner: "exact" },
    ].map((options) => run(m.convexSplitting({ preconditioner: "jacobi", ...options })).iterations);
    expect(plain).toBeGreaterThan(3 * extrapolated);
    expect(extrapolated).toBeGreaterThan(3 * exact);
  });

  test("an odd number of plain Jacobi sweeps is refused, and of damped ones converges", () => {
    expectError(
      () => m.convexSplitting({ preconditioner: "jacobi", sweeps: 5 }),
      "out-of-range",
      "can diverge",
    );
    expectClose(
      run(m.convexSplitting({ preconditioner: "dampedJacobi", sweeps: 1 })).objective,
      best.objective,
      1e-10,
    );
  });
});
