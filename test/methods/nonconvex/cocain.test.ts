import { describe, expect, test } from "vitest";
import {
  dot,
  minus,
  norm,
  plus,
  product,
  range,
  scaled,
  solve,
  sum,
  times,
  transpose,
} from "../../../bench/problems/algebra";
import { generator, withSpectrum } from "../../../bench/problems/random";
import { scalarFunction } from "../../../bench/problems/scalar-function";
import { cubicKernel, EUCLIDEAN, quarticKernel } from "../../../src/functions/bregman";
import * as m from "../../../src/index";
import { cocainSteps } from "../../../src/methods/nonconvex/cocain";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { follow } from "../../support/composite";
import { reshape } from "../../support/spectra";
import { trace } from "../../support/trace";

const random = generator(1);
const [A, truth, start] = [random.matrix(200, 20), random.vector(20), random.vector(20)];
const b = times(A, truth).map(Math.abs);
const smooth = m.intensityLoss(A, b);
const gradient = (x) =>
  times(
    transpose(A),
    times(A, x).map((eta, i) => (eta * eta - b[i] ** 2) * eta),
  );
const globalConstant = sum(A.map((a, i) => 3 * norm(a) ** 4 + (norm(a) * b[i]) ** 2));

const kernels = [
  ["euclidean", EUCLIDEAN, (r) => (r * r) / 2],
  ["quartic", quarticKernel(1), (r) => r ** 4 / 4 + (r * r) / 2],
  ["cubic", cubicKernel(2), (r) => r ** 3 / 6 + (r * r) / 2],
];

describe.each(kernels)("with the %s kernel", (name, kernel, h) => {
  const D = (x, y) => h(norm(x)) - h(norm(y)) - kernel.stiffness(norm(y)) * dot(y, minus(x, y));

  test("the distance and the inverse of ∇h follow from h", () => {
    expectClose(kernel.stiffness(3) * 3, (h(3 + 1e-6) - h(3 - 1e-6)) / 2e-6, 1e-7);
    expectClose(
      kernel.distance(norm(minus(truth, start)) ** 2, dot(truth, truth) - dot(start, start), norm(start)),
      D(truth, start),
      1e-10,
    );
    for (const size of [0, 1e-9, 3, 1e9])
      ((t) => expectClose((kernel.stiffness(t * size) + 0.7) * t, 1, 1e-13))(kernel.invert(size, 0.7));
  });

  test.each([
    { restart: false },
    {},
    { inertia: false },
    ...(name === "quartic" ? [{ lipschitz: globalConstant }] : []),
  ])(
    "the Lyapunov function falls as Propositions 5.1 and 5.2 say, and τ neither grows nor collapses: %j",
    (options) => {
      const taus = [];
      const stepsOf = (session, bound) =>
        cocainSteps(session, bound, options, kernel, (tau) => taus.push(tau));
      const states = follow({ smooth, penalty: m.l1Norm(0.1) }, start, 1200, stepsOf, (x, { objective }) => ({
        x,
        objective,
      }));
      const moves = states.map(({ x }, k) => D(states[k - 1]?.x ?? start, x));
      const Phi = states.map(({ objective }, k) => taus[k] * objective + 0.99 * moves[k]);
      expect(
        Phi.every(
          (value, k) =>
            k === 0 || (value <= Phi[k - 1] - 1e-4 * moves[k - 1] + 1e-11 && taus[k] <= taus[k - 1]),
        ),
      ).toBe(true);
      expect(Math.min(...moves)).toBeLessThanOrEqual(Phi[0] / (1e-4 * 1200));
      expect(taus.at(-1)).toBeGreaterThan(0.1 / globalConstant);
    },
  );

  test("the ridge step solves the stated problem, not one with twice the penalty", () => {
    const { x } = expectConverged(
      m.minimize({ smooth, penalty: m.squaredL2Norm(5) }, { method: m.cocain({ kernel: name }), x0: start }),
    );
    expect(norm(plus(gradient(x), scaled(5, x)))).toBeLessThan(1e-3);
  });
});

test("on phase retrieval, searching beats the global constant, and restarting and relaxing each save iterations", () => {
  const run = (options) =>
    m.minimize(
      { smooth, penalty: m.l1Norm(0.1) },
      { method: m.cocain({ kernel: "quartic", ...options }), x0: start, maxIterations: 3000, ...quiet },
    );
  const [published, restarted, relaxed] = [{ restart: false }, {}, { relaxed: true }].map((options) =>
    expectConverged(run(options)),
  );
  expect(published.iterations).toBeGreaterThan(restarted.iterations);
  expect(restarted.iterations).toBeGreaterThan(relaxed.iterations);
  expect(run({ lipschitz: globalConstant, inertia: false }).objective).toBeGreaterThan(
    100 * relaxed.objective,
  );
});

test("a cubic model gets its global minimizer, by either split", () => {
  const P = withSpectrum(1, 8, 8, [3, 2, 1, 1, 0, -0.5, -1, -2], true);
  const q = random.vector(8);
  const cubic = m.smoothFunction({
    dimension: 8,
    value: (x) => norm(x) ** 3 / 3,
    gradient: (x) => scaled(norm(x), x),
  });
  for (const [problem, kernel] of [
    [{ smooth: m.quadratic(P, q), penalty: m.cubedL2Norm() }, "euclidean"],
    [{ smooth: m.sumOf(m.quadratic(P, q), cubic) }, "cubic"],
  ]) {
    const { x } = expectConverged(m.minimize(problem, { method: m.cocain({ kernel }), tolerance: 1e-11 }));
    expect(norm(x)).toBeGreaterThan(2);
    expectClose(
      x,
      solve(
        P.map((row, i) => row.with(i, row[i] + norm(x))),
        scaled(-1, q),
      ),
      1e-9,
    );
  }
});

test("a ridge factorization reaches its closed-form minimum", () => {
  const X = withSpectrum(2, 7, 6, [5, 3, 1, 0.5]);
  const parts = (z) =>
    ((U, Z) => [U, Z, product(U, Z).map((row, i) => minus(row, X[i]))])(
      reshape(z.slice(0, 14), 2),
      reshape(z.slice(14), 6),
    );
  const misfit = m.smoothFunction({
    value: (z) => norm(parts(z)[2].flat()) ** 2 / 2,
    gradient: (z) =>
      (([U, Z, R]) => [...product(R, transpose(Z)), ...product(transpose(U), R)].flat())(parts(z)),
  });
  const { objective } = expectConverged(
    m.minimize(
      { smooth: misfit, penalty: m.squaredL2Norm(0.1) },
      { method: m.cocain(), x0: random.vector(26) },
    ),
  );
  expectClose(objective, 1.25 / 2 + 0.1 * 8 - 0.01, 1e-11);
});

test("inertia hops over shallow minima", () => {
  const problem = {
    smooth: scalarFunction(
      (t) => Math.sin(t) + Math.cos(t),
      (t) => Math.cos(t) - Math.sin(t),
    ),
    penalty: m.l1Norm(),
  };
  const hits = (options) =>
    range(100).filter(
      (k) =>
        Math.abs(
          trace(problem, m.cocain({ initialStep: 1, ...options }), [-15 + (30 * k) / 99], 300).at(-1)[0] +
            Math.PI / 2,
        ) < 1e-2,
    ).length;
  expect(hits({ restart: false })).toBeGreaterThan(1.5 * hits({ inertia: false }));
});

test("under a nonconvex penalty a long first step is cut down, so momentum does not carry it away", () => {
  const problem = {
    smooth: m.scaled(
      m.cauchyLoss(
        [
          [1, 0],
          [0, 1],
        ],
        [1, 1],
        0.1,
      ),
      100,
    ),
    penalty: m.logSum(1),
  };
  for (const x0 of [
    [2, 2],
    [-2, 2],
    [2, -2],
    [-2, -2],
  ])
    expectClose(
      expectConverged(m.minimize(problem, { method: m.cocain({ initialStep: 1, restart: false }), x0 })).x,
      [0.995, 0.995],
      1e-4,
    );
});

test("a kernel with no step for the penalty is refused", () => {
  expectError(
    () => m.minimize({ smooth, penalty: m.scad(1) }, { method: m.cocain({ kernel: "quartic" }) }),
    "incompatible",
    "for this kernel",
  );
});
