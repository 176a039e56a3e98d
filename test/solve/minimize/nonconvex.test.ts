import { describe, expect, test } from "vitest";
import { identity, minus, norm, range, scaled, times, transpose } from "../../../bench/problems/algebra";
import { generator, withSpectrum } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectClose, expectConverged, quiet } from "../../support/checks";
import { rosenbrock } from "../../support/composite";

const searching = [
  undefined,
  m.lbfgs(),
  m.fista(),
  m.spectralGradient(),
  m.ncFista(),
  m.curvatureFreeDescent(),
  m.cocain(),
  m.stabilizedNesterov(),
];
const named = (methods) => methods.map((method) => [method?.name ?? "the default", method]);

/** Along a line these do not lengthen their steps fast enough to tell that it has no end. */
const SHORT_STEPPING = ["ncFista", "curvatureFreeDescent", "cocain", "stabilizedNesterov"];

describe.each(named(searching))("%s", (name, method) => {
  const run = (definition, x0 = [5, 3]) =>
    m.minimize({ smooth: m.smoothFunction(definition) }, { method, x0, maxIterations: 5000, ...quiet });

  test.each([2, 100])("solves Rosenbrock's function in %i dimensions", (n) => {
    const { x } = expectConverged(
      m.minimize({ smooth: rosenbrock(n) }, { method, x0: range(n).map((i) => (i % 2 ? 1 : -1.2)) }),
    );
    expectClose(x, range(n).fill(1), 5e-4);
  });

  test("says that a concave function is unbounded, and never calls a linear one converged", () => {
    expect(run({ value: (x) => -(norm(x) ** 2), gradient: (x) => scaled(-2, x) })).toMatchObject({
      status: "unbounded",
      warnings: [expect.stringMatching(/without limit/)],
    });
    expect(run({ value: ([a, b]) => a + b, gradient: () => [1, 1] }).status).toBe(
      SHORT_STEPPING.includes(name) ? "maxIterations" : "unbounded",
    );
  });

  test("blames a wrong gradient", () => {
    const { status, warnings } = run({
      value: (x) => norm(x) ** 2,
      gradient: ([a, b]) => [-2 * a, 2 * b + 1],
    });
    expect(status).toBe("stalled");
    expect(warnings).toEqual([expect.stringMatching(/checkGradient/)]);
  });

  test("backs off from NaN outside the domain, and reports it at the start", () => {
    const barrier = {
      value: ([a, b]) => a - Math.log(a) + 10 * b - Math.log(b),
      gradient: ([a, b]) => [1 - 1 / a, 10 - 1 / b],
    };
    expectClose(expectConverged(run(barrier)).x, [1, 0.1], 1e-5);
    expect(run(barrier, [-1, 1])).toMatchObject({
      status: "diverged",
      warnings: [expect.stringMatching(/at the starting point/)],
    });
  });
});

test.each(
  named([m.ncFista(), m.curvatureFreeDescent(), m.cocain(), m.stabilizedNesterov(), m.convexSplitting()]),
)("%s evaluates a function only in the set", (_, method) => {
  const target = [0.9, -0.4, 0.5, 0.1];
  const weights = [1, 30, 4, 100];
  const offset = (x) => {
    if (norm(x) > 0.5 + 1e-12) throw new Error("outside the ball");
    return minus(x, target).map((entry, i) => weights[i] * entry);
  };
  const smooth = m.smoothFunction({
    dimension: 4,
    value: (x) => norm(offset(x)) ** 2 / 2,
    gradient: (x) => offset(x).map((entry, i) => weights[i] * entry),
  });
  expectClose(norm(expectConverged(m.minimize({ smooth, set: m.l2Ball(0.5) }, { method })).x), 0.5, 1e-7);
});

describe("with no method named", () => {
  const random = generator(1);
  const [A, b] = [random.matrix(30, 6), random.vector(30)];
  const losses = [
    m.leastSquares(A, b),
    m.logisticLoss(A, b.map(Math.sign)),
    m.squaredHingeLoss(A, b.map(Math.sign)),
    m.huberLoss(A, b),
    m.poissonLoss(A, b.map(Math.abs)),
    m.cauchyLoss(A, b),
    m.intensityLoss(A, b.map(Math.abs)),
    rosenbrock(6),
  ];
  const penalties = [
    m.l1Norm(0.5),
    m.l2Norm(),
    m.maxNorm(),
    m.nuclearNorm(0.5, 2, 3),
    m.squaredL2Norm(),
    m.cubedL2Norm(),
    m.logBarrier(),
    m.totalVariation(0.5),
    m.totalVariation(0.5, { rows: 2, cols: 3 }),
    m.logSum(0.5, 0.2),
    m.spectralLogSum(0.5, 2, 3),
    m.cauchyPenalty(0.5, 0.2),
    m.scad(0.3),
  ];
  const sets = [
    m.affineSet([A[0]], [1]),
    m.halfspace(A[0], -1),
    m.secondOrderCone(),
    m.sparsityLimit(2),
    m.rankLimit(2, 3, 1),
    m.sphere(),
    m.simplex(),
    m.convexHull(A),
  ];

  test.each(losses)(
    "$name reaches a point that no neighbour beats, under every penalty and on every set",
    (smooth) => {
      for (const parts of [
        {},
        ...penalties.map((penalty) => ({ penalty })),
        ...sets.map((set) => ({ set })),
      ]) {
        const problem = { smooth, ...parts };
        const x0 = parts.set?.name === "convexHull" ? undefined : range(6).map((i) => 0.3 - i / 50);
        const { x, objective } = expectConverged(m.minimize(problem, { x0 }));
        for (let round = 0; round < 8 && x0; round++) {
          const nearby = m.minimize(problem, {
            x0: minus(x, scaled(1e-4, random.vector(6))),
            maxIterations: 0,
            ...quiet,
          });
          expect(nearby.objective, JSON.stringify(Object.values(parts)[0]?.name)).toBeGreaterThan(
            objective - 1e-6 * (1 + Math.abs(objective)),
          );
        }
      }
    },
  );

  test("limits on rank and sparsity give the truncations that are known to be best", () => {
    const X = withSpectrum(1, 4, 5, [3, 2, 1]).flat();
    expectClose(
      m.minimize({ smooth: m.leastSquares(identity(20), X), set: m.rankLimit(4, 5, 1) }).objective,
      2.5,
      1e-9,
    );
    const truth = [0, 2, 0, 0, -1, 0];
    expectClose(
      expectConverged(m.minimize({ smooth: m.leastSquares(A, times(A, truth)), set: m.sparsityLimit(2) })).x,
      truth,
      1e-7,
    );
  });

  test("a plain smooth function gets L-BFGS, which needs few gradients on a badly conditioned one", () => {
    const P = withSpectrum(
      2,
      8,
      8,
      range(8).map((i) => 10 ** (-i / 2)),
      true,
    );
    const smooth = m.quadratic(P, times(transpose(P), range(8)));
    const [chosen, accelerated] = [undefined, m.fista()].map((method) =>
      expectConverged(m.minimize({ smooth }, { method })),
    );
    expect(chosen.method).toBe("lbfgs");
    expect(chosen.counts.gradient).toBeLessThan(accelerated.counts.gradient / 3);
  });
});

test("a far start or a far centre does not make a poor point look stationary", () => {
  const cubic = { smooth: m.leastSquares([[1]], [2]), penalty: m.cubedL2Norm() };
  expectClose(expectConverged(m.minimize(cubic, { x0: [1e9] })).x, [1], 1e-5);
  const shifted = m.translated(m.intensityLoss([[1]], [1]), [1000]);
  expectClose(
    Math.abs(expectConverged(m.minimize({ smooth: shifted }, { x0: [1002] })).x[0] - 1000),
    1,
    1e-6,
  );
});

test("a prox that is centred away from a start of 0 forges no zero residual", () => {
  const smooth = m.leastSquares(identity(2), [3, 4]);
  expectClose(
    expectConverged(m.minimize({ smooth, penalty: m.translated(m.l1Norm(), [1, 1]) })).x,
    [2, 3],
    1e-7,
  );
  const set = m.customSet({
    project: (z) => m.project(m.l2Ball(), minus(z, [0.3, 0.4])).map((entry, i) => entry + [0.3, 0.4][i]),
  });
  expectClose(expectConverged(m.minimize({ smooth, set }, { x0: [0, 0] })).x, [0.9, 1.2], 1e-7);
});
