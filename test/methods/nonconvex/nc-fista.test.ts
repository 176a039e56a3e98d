import { describe, expect, test } from "vitest";
import {
  dot,
  minus,
  norm,
  plus,
  product,
  range,
  scaled,
  sum,
  transpose,
} from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { ncFistaSteps } from "../../../src/methods/nonconvex/nc-fista";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { follow, indefiniteQp } from "../../support/composite";
import { mix } from "../../support/simplex-problem";
import { reshape } from "../../support/spectra";
import { trace } from "../../support/trace";

const [upper, lower] = [4000, 16];
const { problem, f, gradient, center } = indefiniteQp(1, 40, upper, lower);
const curvature = (u, z) => (2 * (f(u) - f(z) - dot(gradient(z), minus(u, z)))) / norm(minus(u, z)) ** 2 || 0;

/** Both algorithms as printed: the fixed one if A₀ is given. */
function reference(count, M, m0, A0) {
  const kappa = A0 ? (Math.sqrt(1 + 4 * A0) + 1) / (Math.sqrt(1 + 4 * A0) - 1) : 2;
  let [x, y, A, lambda, mu] = [center, center, A0 ?? 2, 1 / M, m0];
  return range(count).map((k) => {
    const a = (1 + Math.sqrt(1 + 4 * A)) / 2;
    const xt = mix(a / (A + a), y, x);
    const dip = k && Math.max(0, -curvature(mix(a / (A + a), y, center), xt));
    for (const first = lambda; ; ) {
      const q = 1 / lambda + (kappa * mu) / a;
      const next = m.project(m.simplex(), minus(xt, scaled(1 / q, gradient(xt))));
      const C = curvature(next, xt);
      const [isShort, isStiff] = [lambda * C <= 0.9 + 1e-9, 2 * mu * (first - lambda / a) >= dip * lambda];
      if (A0 || (isShort && isStiff)) {
        x = scaled(
          1 / (1 + kappa * mu * lambda),
          minus(scaled(a + kappa * mu * lambda, next), scaled(a - 1, y)),
        );
        [y, A] = [next, A + a];
        return { y: [...y], v: plus(scaled(q, minus(xt, y)), minus(gradient(y), gradient(xt))) };
      }
      if (!isShort) lambda = Math.min(lambda / 1.25, 0.9 / C);
      if (!isStiff) mu *= 2;
    }
  });
}

const run = (options, count) => trace(problem, m.ncFista(options), center, count).slice(1);
const solve = (options, tolerance) =>
  expectConverged(m.minimize(problem, { method: m.ncFista(options), tolerance }));

test("the fixed method follows the paper, leaves subgradients, and obeys Proposition 2.5", () => {
  const M = upper / 0.99;
  const steps = reference(200, M, lower, 1000);
  expectClose(
    run({ variant: "fixed", upperCurvature: M, lowerCurvature: lower }, 200).flat(),
    steps.flatMap(({ y }) => y),
    1e-9,
  );
  const km = (lower * (Math.sqrt(4001) + 1)) / (Math.sqrt(4001) - 1);
  const gap = f(center) - solve().objective;
  for (const [index, { y, v }] of steps.entries()) {
    const [k, w] = [index + 1, minus(gradient(y), v)];
    expectClose(dot(w, y), Math.min(...w), 1e-9);
    expect(Math.min(...steps.slice(0, k).map((step) => norm(step.v))) ** 2).toBeLessThan(
      ((4 * (2 * M + km) ** 2) / (M - upper)) *
        ((2 * lower) / k + (6 * km) / k ** 2 + (3 * (2000 * gap + km + M)) / k ** 3),
    );
  }
});

test("the adaptive method follows the paper", () => {
  expectClose(
    run({ restart: false, upperCurvature: 1, lowerCurvature: 1e-3 }, 60).flat(),
    reference(60, 1, 1e-3).flatMap(({ y }) => y),
    1e-8,
  );
});

test("Lemma 3.1 holds long after the values have stopped changing, so rounding forges nothing", () => {
  const state = {};
  const options = { restart: false, upperCurvature: 1, lowerCurvature: 1 };
  const states = follow(
    problem,
    center,
    6000,
    (session, bound) => ncFistaSteps(session, bound, options, state),
    (_, __, { counts }) => ({ ...state, ...counts }),
  );
  expect(
    states.every((now, k) => k === 0 || (now.lambda <= states[k - 1].lambda && now.m >= states[k - 1].m)),
  ).toBe(true);
  expect(states.at(-1).lambda).toBeGreaterThanOrEqual(0.9 / (1.25 * upper));
  expect(states.at(-1).m).toBeLessThanOrEqual(2 * lower);
  expect(states.at(-1).prox).toBeLessThan(6000 + Math.log(upper) / Math.log(1.25));
});

describe("with restarts", () => {
  test("the objective never rises, and a tolerance near rounding does not restart it for ever", () => {
    const values = run({}, 400).map(f);
    expect(values.every((value, k) => k === 0 || value <= values[k - 1] + 1e-12)).toBe(true);
    const { x, iterations, counts } = solve({}, 1e-11);
    expect(dot(gradient(x), x) - Math.min(...gradient(x))).toBeLessThan(1e-9);
    expect(counts.prox).toBeLessThan(2 * iterations);
  });

  test("it is over twice as fast as the fixed method, or as a first guess that is too high", () => {
    const { iterations } = solve({}, 1e-5);
    expect(solve({ variant: "fixed", lowerCurvature: lower }, 1e-5).iterations).toBeGreaterThan(
      2 * iterations,
    );
    expect(solve({ upperCurvature: 100 * upper }, 1e-5).iterations).toBeGreaterThan(2 * iterations);
  });
});

test("NMF from a constant start stays at rank one, and from a random one does not", () => {
  const random = generator(2);
  const positive = (rows, cols) => range(rows).map(() => range(cols).map(random.uniform));
  const X = product(positive(6, 2), positive(2, 5));
  const parts = (z) =>
    ((V, W) => [V, W, product(V, W).map((row, i) => minus(row, X[i]))])(
      reshape(z.slice(0, 12), 2),
      reshape(z.slice(12), 5),
    );
  const smooth = m.smoothFunction({
    value: (z) => norm(parts(z)[2].flat()) ** 2 / 2,
    gradient: (z) =>
      (([V, W, E]) => [...product(E, transpose(W)), ...product(transpose(V), E)].flat())(parts(z)),
  });
  const from = (x0) =>
    expectConverged(
      m.minimize(
        { smooth, set: m.box(0) },
        { method: m.ncFista({ spectral: "short" }), x0, tolerance: 1e-7 },
      ),
    ).objective;
  expect(from(range(22).fill(0.5))).toBeGreaterThan(1e-3);
  expect(from(range(22).map(random.uniform))).toBeLessThan(1e-9 * sum(X.flat()));
});

test("settings that make no sense are refused", () => {
  expectError(() => m.ncFista({ variant: "fixed", restart: true }), "incompatible", "restart is not for");
  expectError(
    () => m.minimize({ ...problem, set: m.sparsityLimit(2) }, { method: m.ncFista(), ...quiet }),
    "incompatible",
    "sparsityLimit is not convex",
  );
});
