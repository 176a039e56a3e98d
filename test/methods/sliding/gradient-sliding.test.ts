import { describe, expect, test } from "vitest";
import {
  dot,
  minus,
  norm,
  norm1,
  normInf,
  range,
  scaled,
  squaredSpectralNorm,
  sum,
  times,
  transpose,
} from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { constantWeights, fallingWeights } from "../../../src/methods/sliding/schedules";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { follow } from "../../support/composite";
import { singularValues } from "../../support/spectra";

const random = generator(1);
const [A, b, B] = [random.matrix(30, 12), random.vector(30), random.matrix(4, 12)];
const [L, mu] = [squaredSpectralNorm(A), singularValues(A).at(-1) ** 2];
const f = (x) => norm(minus(times(A, x), b)) ** 2 / 2;
const zeros = range(12).fill(0);
const run = (problem, options, x0, count, look) =>
  follow(
    problem,
    x0,
    count,
    (session, bound) => m.acceleratedGradientSliding(options).steps(session, bound, { tolerance: 1e-3 }),
    look,
  );

/** A term that counts its gradients, and checks where they are taken. */
function watched(K, target, isAllowed) {
  const term = { calls: 0 };
  const residual = (x) => minus(times(K, x), target);
  term.smooth = m.smoothFunction({
    dimension: 12,
    value: (x) => norm(residual(x)) ** 2 / 2,
    gradient(x) {
      if (!isAllowed(x)) throw new Error("outside the set");
      term.calls++;
      return times(transpose(K), residual(x));
    },
  });
  return term;
}

test.each([
  [1, 1e-5, 48, 34636],
  [0.01, 1e-5, 193, 1928],
  [0.1, 1e-7, 52, 37524],
  [0.1, 1e-6, 111, 25522],
  [0.1, 1e-5, 160, 11838],
  [0.1, 1e-4, 186, 4464],
  [0.1, 1e-3, 194, 1938],
  [0.1, 1e-2, 197, 788],
])("the schedule gives the operator count of Table 1 at η = %d and ρ = %d", (eta, rho, steps, count) => {
  expect(2 * sum(range(steps).map((k) => constantWeights(k + 1, 7.46, (8 * eta * eta) / rho).T))).toBe(count);
});

test.each([constantWeights, fallingWeights])("%o meets the conditions of Theorem 2.1", (schedule) => {
  for (const k of [1, 2, 7]) {
    const { T, lambda, beta, inner } = schedule(k, 3, 500);
    const [gamma, steps] = [2 / (k + 1), range(T).map((t) => inner(t + 1))];
    expect(beta >= 3 * gamma && lambda <= 1).toBe(true);
    expectClose(
      steps.reduce((product, { alpha }) => product * (1 - alpha), 1),
      1 - gamma / lambda,
      1e-12,
    );
    for (const { alpha, p, q } of steps)
      expect(beta * p + q).toBeGreaterThanOrEqual(lambda * 500 * alpha * (1 - 1e-12));
  }
});

describe.each([3, 30])("on a sum whose cheap term is scaled by %i", (stiffness) => {
  const K = B.map((row) => scaled(stiffness, row));
  const M = squaredSpectralNorm(K);
  const phi = (x) => f(x) + norm(times(K, x)) ** 2 / 2;
  const best = m.nnls([...A, ...K], [...b, 0, 0, 0, 0], { tolerance: 1e-13 }).x;
  const start = zeros.map(() => 1);

  test.each([
    ["constant", 9, constantWeights],
    ["falling", 30, fallingWeights],
  ])(
    "the %s schedule has a bound free of M, exact counts, and stays in the set",
    (schedule, factor, rule) => {
      const terms = [
        watched(A, b, (x) => Math.min(...x) >= 0),
        watched(K, [0, 0, 0, 0], (x) => Math.min(...x) >= 0),
      ];
      const problem = { smooth: m.sumOf(...terms.map((term) => term.smooth)), set: m.box(0) };
      const options = { schedule, lipschitz: L, innerLipschitz: M, accuracy: 1 };
      const states = run(problem, options, start, 30, (x) => [
        phi(x) - phi(best),
        ...terms.map((term) => term.calls),
      ]);
      for (const [index, [error, costly, cheap]] of states.entries()) {
        const k = index + 1;
        expect(error).toBeLessThanOrEqual((factor * L * norm(minus(start, best)) ** 2) / 2 / (k * (k + 1)));
        expect([costly - states[0][1], cheap - states[0][2]]).toEqual([index, index * rule(2, L, M).T]);
      }
    },
  );

  test("each stage of Algorithm 2 halves the error, and the certificate ends it early", () => {
    const problem = { smooth: m.sumOf(m.leastSquares(A, b), m.leastSquares(K, [0, 0, 0, 0])), set: m.box(0) };
    const N = Math.ceil(3 * Math.sqrt((2 * L) / mu));
    const errors = run(
      problem,
      { strongConvexity: mu, lipschitz: L },
      start,
      6 * N,
      (x) => phi(x) - phi(best),
    );
    for (const s of range(6))
      expect(errors[(s + 1) * N - 1]).toBeLessThanOrEqual((errors[s * N - 1] ?? phi(start)) / 2 + 1e-12);
    expect(
      expectConverged(m.minimize(problem, { method: m.acceleratedGradientSliding({ strongConvexity: mu }) }))
        .iterations,
    ).toBeLessThan(15 * N);
  });

  test("entropic steps obey the bound in the l1 norm", () => {
    const largest = (X) => Math.max(...transpose(X).map((column) => dot(column, column)));
    const problem = {
      smooth: m.sumOf(m.leastSquares(A, b), m.leastSquares(K, [0, 0, 0, 0])),
      set: m.simplex(),
    };
    const least = m.minimize(problem).objective;
    const options = { distance: "entropy", lipschitz: largest(A), innerLipschitz: largest(K) };
    for (const [index, x] of run(
      problem,
      options,
      zeros.map(() => 1 / 12),
      60,
      (point) => point,
    ).entries()) {
      expect(phi(x) - least).toBeLessThanOrEqual(
        (9 * largest(A) * Math.log(12)) / ((index + 1) * (index + 2)),
      );
      expect(Math.min(...x) >= 0 && Math.abs(sum(x) - 1) < 1e-13).toBe(true);
    }
  });

  test("constants that are far too low end in a divergence that says so", () => {
    const smooth = m.sumOf(m.leastSquares(A, b), m.leastSquares(K, [0, 0, 0, 0]));
    const method = m.acceleratedGradientSliding({ lipschitz: L / 20, innerLipschitz: M / 20 });
    expect(m.minimize({ smooth }, { method, ...quiet }).status).toBe("diverged");
  });
});

describe("on a lasso, which it smooths", () => {
  const problem = { smooth: m.leastSquares(A, b), penalty: m.l1Norm(2) };
  const best = m.minimize(problem, { tolerance: 1e-13 });
  const errorOf = (x) => f(x) + 2 * norm1(x) - best.objective;
  const [V, spread] = [norm(best.x) ** 2 / 2, (12 * 4) / 2];

  test("Proposition 3.1 holds, with its count of products corrected", () => {
    const accuracy = 1e-2;
    const N = Math.ceil(3 * Math.sqrt((2 * L * V) / accuracy));
    const [error, products] = run(problem, { accuracy, lipschitz: L }, zeros, N, (x, _, { counts }) => [
      errorOf(x),
      2 * counts.prox,
    ]).at(-1);
    expect(error).toBeLessThanOrEqual(accuracy);
    expect(products).toBeLessThanOrEqual(
      14 * (Math.sqrt((2 * L * V) / accuracy) + (2 * Math.sqrt(V * spread)) / accuracy),
    );
    expect(products).toBeGreaterThan(
      14 * (Math.sqrt((2 * L * V) / accuracy) + 2 * Math.sqrt((V * spread) / accuracy)),
    );
  });

  test("Algorithm 3 contracts to its smoothing in each stage, and ends within its accuracy", () => {
    const [accuracy, gap] = [1e-3, f(zeros)];
    const [N, S] = [Math.ceil(3 * Math.sqrt((2 * L) / mu)), Math.ceil(Math.log2((15 * gap) / accuracy))];
    const errors = run(problem, { accuracy, strongConvexity: mu, lipschitz: L }, zeros, Infinity, errorOf);
    expect(errors).toHaveLength(N * S);
    for (const s of range(S))
      expect(errors[(s + 1) * N - 1]).toBeLessThanOrEqual(
        (errors[s * N - 1] ?? gap) / 2 + 4 * gap * 2 ** (-(S + s + 1) / 2),
      );
    expect(errors.at(-1)).toBeLessThanOrEqual(accuracy);
  });

  test("the smoothed penalty is below the true one by at most ρΩ, and has the gradient that it slides on", () => {
    // It is the Moreau envelope at ρ, so a sum with that takes the same steps.
    const envelope = m.moreauEnvelope(problem.penalty, 0.5);
    const xs = run(problem, { accuracy: spread, lipschitz: 1 }, zeros, 3, (x) => x);
    const sliding = { smooth: m.sumOf(problem.smooth, envelope) };
    expectClose(
      run(sliding, { accuracy: 1, lipschitz: 1, innerLipschitz: 2 }, zeros, 3, (x) => x).flat(),
      xs.flat(),
      1e-9 * normInf(xs.flat()),
    );
    for (const x0 of [zeros, best.x, scaled(100, best.x)]) {
      const shortfall =
        2 * norm1(x0) - m.minimize({ smooth: envelope }, { x0, maxIterations: 0, ...quiet }).objective;
      expect(shortfall >= 0 && shortfall <= 0.5 * spread).toBe(true);
    }
  });

  test("it reports the objective with no smoothing", () => {
    const { x, objective } = expectConverged(m.minimize(problem, { method: m.acceleratedGradientSliding() }));
    expectClose(objective - best.objective, errorOf(x), 1e-12);
    expect(normInf(minus(x, best.x))).toBeLessThan(1e-2);
  });
});

test("entropic steps are refused on a simplex whose sum is free", () => {
  const method = m.acceleratedGradientSliding({ distance: "entropy", lipschitz: 1, innerLipschitz: 1 });
  const smooth = m.sumOf(m.leastSquares(A, b), m.leastSquares(A, b));
  expectError(
    () => m.minimize({ smooth, set: m.simplex(1, { atMost: true }) }, { method }),
    "incompatible",
    "fixed sum",
  );
});

test("a problem with one term is refused", () => {
  expectError(
    () => m.minimize({ smooth: m.leastSquares(A, b) }, { method: m.acceleratedGradientSliding() }),
    "incompatible",
    "sumOf two functions",
  );
});
