import { describe, expect, test } from "vitest";
import { identity, minus, norm, range, support, times } from "../../../bench/problems/algebra";
import { generator, regressionProblem } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";

/** The integral from 0 of a slope that is λ up to `from` and falls evenly to 0 at `to`. */
const folded = (lambda, from, to) => (x) => {
  const t = Math.min(Math.abs(x), to);
  return lambda * (t - Math.max(t - from, 0) ** 2 / (2 * (to - from)));
};

const scalar = [
  [m.l1Norm(0.7), (x) => 0.7 * Math.abs(x)],
  [m.elasticNetPenalty(2, 0.25), (x) => 0.5 * Math.abs(x) + 0.75 * x * x],
  [m.scad(0.5), folded(0.5, 0.5, 1.85)],
  [m.mcp(0.5, 2), folded(0.5, 0, 1)],
  [m.l0Norm(0.3), (x) => (x ? 0.3 : 0)],
  [m.l0Norm(0.3, { negative: 0 }), (x) => (x > 0 ? 0.3 : 0)],
];

test.each(scalar)(
  "the prox of $name beats a fine grid, also when a long step makes it nonconvex",
  (penalty, h) => {
    const random = generator(1);
    const grid = range(4001).map((i) => (i - 2000) / 250);
    for (const step of [0.1, 1, 5]) {
      const z = random.vector(40).map((x) => 2 * x);
      for (const [i, u] of m.prox(penalty, z, step).entries()) {
        const cost = (x) => step * h(x) + (x - z[i]) ** 2 / 2;
        expect(cost(u)).toBeLessThanOrEqual(Math.min(...grid.map(cost)) + 1e-12);
      }
    }
  },
);

test.each(scalar)(
  "$name within a box is minimized exactly by one proximal step of an identity fit",
  (penalty, h) => {
    const z = generator(2)
      .vector(40)
      .map((x) => 2 * x);
    const grid = range(2001).map((i) => (i - 700) / 1000);
    const problem = { smooth: m.leastSquares(identity(40), z), penalty, set: m.box(-0.7, 1.3) };
    const { objective } = expectConverged(
      m.minimize(problem, { method: m.proximalGradient({ lipschitz: 1 }) }),
    );
    expectClose(
      objective,
      z.reduce((total, target) => total + Math.min(...grid.map((x) => h(x) + (x - target) ** 2 / 2)), 0),
      1e-5,
    );
  },
);

test("the group norm shrinks each group as a whole", () => {
  expectClose(m.prox(m.groupNorm(1, ["a", "b", "a"]), [3, 0.5, 4]), [2.4, 0, 3.2], 1e-15);
  expectError(() => m.prox(m.groupNorm(1, [1, 2]), [1]), "shape-mismatch", "groups has length 2");
});

describe("coordinateDescent", () => {
  const { X, y, labels, counts } = regressionProblem(3, 60, 9);
  const losses = [
    m.leastSquares(X, y),
    m.logisticLoss(X, labels),
    m.poissonLoss(X, counts),
    m.huberLoss(X, y, 0.5),
  ];

  test.each(losses)(
    "agrees with FISTA on $name, with each convex penalty, with and without a box",
    (smooth) => {
      expect(
        m.checkGradient(
          smooth,
          X[0].map((x) => x / 4),
        ).ok,
      ).toBe(true);
      for (const penalty of [
        undefined,
        m.l1Norm(3),
        m.elasticNetPenalty(3),
        m.groupNorm(
          3,
          range(9).map((j) => j % 3),
        ),
      ]) {
        for (const set of [undefined, m.box(-0.2, 0.5)]) {
          const result = expectConverged(m.minimize({ smooth, penalty, set }));
          expect(result.method).toBe("coordinateDescent");
          expectClose(
            result.objective,
            expectConverged(m.minimize({ smooth, penalty, set }, { method: m.fista() })).objective,
            1e-8 * result.objective,
          );
        }
      }
    },
  );

  test("follows SCAD down by continuation, without which the signal is lost", () => {
    const { X: A, truth } = regressionProblem(4, 90, 320, { nonzeros: 18, correlation: 0 });
    const problem = { smooth: m.leastSquares(A, times(A, truth)), penalty: m.scad(0.005, 10) };
    expect(support(expectConverged(m.minimize(problem)).x)).toEqual(support(truth));
    const direct = m.minimize(problem, { method: m.fista(), ...quiet });
    expect(norm(minus(direct.x, truth))).toBeGreaterThan(0.5 * norm(truth));
  });

  test("says when separable classes have no minimizer", () => {
    expect(m.minimize({ smooth: m.logisticLoss(X, times(X, X[0]).map(Math.sign)) }, quiet).status).toBe(
      "unbounded",
    );
  });

  test("is refused where it cannot serve", () => {
    expectError(
      () => m.minimize({ smooth: losses[0], set: m.simplex() }, { method: m.coordinateDescent() }),
      "incompatible",
      /the set is simplex.*fista/,
    );
  });
});
