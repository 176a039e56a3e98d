import { describe, expect, test } from "vitest";
import {
  dot,
  identity,
  minus,
  norm,
  range,
  scaled,
  sum,
  times,
  transpose,
} from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { simplexProblem } from "../../support/simplex-problem";

const { A, b, f, gradient, smooth, best, solution } = simplexProblem(1, 40, 16);
const callback = m.smoothFunction({ dimension: 16, value: f, gradient: (x, out) => out.set(gradient(x)) });
const linear = [m.awayFrankWolfe, m.pairwiseFrankWolfe, m.blendedPairwiseFrankWolfe];
const recombine = ({ atoms, weights }) => times(transpose(m.toRows(atoms)), weights);

describe.each(linear)("%o", (method) => {
  test.each(["short", "exact", "adaptive", "secant"])("converges with %s steps, eager or lazy", (step) => {
    for (const lazy of [false, true]) {
      for (const given of [smooth, callback])
        expectClose(
          expectConverged(m.minimize({ smooth: given, set: m.simplex() }, { method: method({ step, lazy }) }))
            .x,
          solution,
          1e-6,
        );
    }
  });

  test.each([
    m.simplex(),
    m.simplex(0.7, { atMost: true }),
    m.l1Ball(0.5),
    m.box(-0.1, 0.1),
    m.kSparsePolytope(3, 0.1),
    m.birkhoffPolytope(),
  ])("on $name it hands back atoms that make x, and takes them as a warm start", (set) => {
    const cold = expectConverged(m.minimize({ smooth, set }, { method: method() }));
    const { activeSet } = structuredClone(cold);
    expect(Math.min(...activeSet.weights)).toBeGreaterThan(0);
    expectClose([sum(activeSet.weights), ...recombine(activeSet)], [1, ...cold.x], 1e-12);
    expect(m.minimize({ smooth, set }, { method: method(), activeSet })).toMatchObject({
      status: "converged",
      iterations: 0,
      activeSet: { atoms: activeSet.atoms },
    });

    const nearby = { smooth: m.leastSquares(A, scaled(1.0001, b)), set };
    const [warm, fresh] = [{ activeSet }, {}].map((start) =>
      expectConverged(m.minimize(nearby, { method: method(), ...start })),
    );
    expectClose(warm.objective, fresh.objective, 1e-8 * fresh.objective);
    expect(warm.iterations).toBeLessThan(fresh.iterations);
  });
});

test.each([m.frankWolfe, ...linear])("the lazy form of %o searches the set far less often", (method) => {
  const set = m.box(-0.1, 0.1);
  const [eager, lazy] = [false, true].map((flag) =>
    expectConverged(m.minimize({ smooth, set }, { method: method({ lazy: flag }) })),
  );
  expect(lazy.counts.vertex).toBeLessThan(eager.counts.vertex / 2);
});

test("least squares on a simplex or l1 ball takes a gradient only for each new vertex", () => {
  const hard = generator(2).matrix(30, 200, 0.95);
  for (const set of [m.simplex(), m.l1Ball()]) {
    const { iterations, counts } = expectConverged(
      m.minimize(
        { smooth: m.leastSquares(hard, scaled(0.3, b.slice(0, 30))), set },
        { method: m.awayFrankWolfe() },
      ),
    );
    expect(iterations).toBeGreaterThan(600);
    expect(counts.gradient).toBeLessThan(100 + iterations / 400);
  }
});

test("an unfinished open-loop run hands back atoms for its best point, which is not its last", () => {
  const result = m.minimize(
    { smooth, set: m.simplex() },
    { method: m.frankWolfe({ step: "openLoop" }), maxIterations: 41, history: true, ...quiet },
  );
  expect(result.objective).toBeLessThan(result.history.at(-1).objective);
  expectClose(recombine(result.activeSet), result.x, 1e-14);
});

test("on a curved set, where every vertex is new, old atoms are merged without moving x", () => {
  const problem = {
    smooth: m.leastSquares(
      [
        [1, 0],
        [0, 30],
      ],
      [0.6, 23],
    ),
    set: m.l2Ball(),
  };
  const result = m.minimize(problem, {
    method: m.frankWolfe({ step: "openLoop" }),
    tolerance: 0,
    maxIterations: 300,
    ...quiet,
  });
  expect(result.activeSet.weights.length).toBeLessThan(25);
  expectClose(recombine(result.activeSet), result.x, 1e-13);
});

test("a step rule of the user's plugs in", () => {
  const run = (step) =>
    m.minimize({ smooth, set: m.simplex() }, { method: m.frankWolfe({ step }), maxIterations: 50, ...quiet })
      .x;
  expect(run(({ iteration }) => 2 / (iteration + 2))).toEqual(run("openLoop"));
  expectError(() => run(() => NaN), "not-finite", "the result of step");
});

test("a bad warm start is refused", () => {
  const from = (atoms, weights) => () =>
    m.minimize({ smooth, set: m.simplex() }, { activeSet: { atoms, weights } });
  expectError(from(identity(16).slice(0, 2), [0.5, 0.6]), "invalid-data", "add up to 1.1");
  expectError(from([[1, 0]], [1]), "shape-mismatch", "has 2 columns");
  expectError(from([scaled(2, identity(16)[0])], [1]), "invalid-data", "outside the set");
});

test.each([
  m.frankWolfe(),
  ...linear.map((method) => method()),
  m.spectralGradient(),
  m.newtonFrankWolfe(),
  m.conditionalGradientSliding(),
  m.projectionFreeAccelerated(),
  m.riemannianFrankWolfe({ step: "adaptive" }),
])("$name never evaluates a function outside the set's bounds", (method) => {
  for (const [set, cap] of [
    [m.simplex(), 1],
    [m.cappedSimplex(0.13), 0.13],
    [m.box(0, 0.07), 0.07],
  ]) {
    const check = (x) => expect(x.every((entry) => entry >= 0 && entry <= cap)).toBe(true);
    const guarded = m.smoothFunction({
      dimension: 16,
      value: (x) => check(x) && f(x),
      gradient: (x, out) => check(x) && out.set(gradient(x)),
    });
    const result = m.minimize({ smooth: guarded, set }, { method, maxIterations: 150, ...quiet });
    check(result.x);
    expectClose(result.objective, m.minimize({ smooth, set }).objective, 0.02 * best);
  }
});

test("spectralGradient needs far fewer gradients than a monotone method, and respects a domain", () => {
  const hard = generator(3).matrix(40, 16, 0.98);
  const gradients = (method) =>
    expectConverged(m.minimize({ smooth: m.leastSquares(hard, b) }, { method })).counts.gradient;
  expect(gradients(m.spectralGradient())).toBeLessThan(gradients(m.proximalGradient()) / 4);
  const weights = range(5).map((i) => 10 ** -i);
  const entropy = m.smoothFunction({
    value: (x) => sum(x) - dot(weights, x.map(Math.log)),
    gradient: (x, out) => out.set(x.map((entry, i) => 1 - weights[i] / entry)),
  });
  expect(
    norm(
      minus(
        expectConverged(
          m.minimize({ smooth: entropy }, { method: m.spectralGradient(), x0: weights.map(() => 1) }),
        ).x,
        weights,
      ),
    ),
  ).toBeLessThan(1e-4);
});
