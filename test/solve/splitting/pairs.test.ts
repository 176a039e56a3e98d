// Every convex penalty with every convex set, the calculus of sums, and what is still refused.

import { describe, expect, test } from "vitest";
import { identity, minus, norm, plus, scaled, times, transpose } from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";

const random = generator(1);
const z = [1.2, -0.4, 0.3, 2];
const smooth = m.leastSquares(identity(4), z);
const [A, b] = [random.matrix(10, 4), random.vector(10)];
const pair = [m.l1Norm(0.2), m.totalVariation(0.3)];

const PENALTIES = [
  m.l1Norm([0.1, 0.2, 0.3, 0.4]),
  m.maxNorm(0.5),
  m.nuclearNorm(0.3, 2, 2),
  m.cubedL2Norm(),
  m.totalVariation(0.2),
  m.groupNorm(0.3, [0, 0, 1, 1]),
  m.logBarrier(0.1),
  m.translated(m.elasticNetPenalty(0.5), [0.1, 0.2, 0.3, 0.4]),
  m.conjugate(m.l1Norm(0.6)),
];
const SETS = [
  m.box([0.1, -1, 0, 0], [1, 1, 2, 0.5]),
  m.simplex(),
  m.lpBall(3),
  m.affineSet([[1, 2, 0, 1]], [1]),
  m.secondOrderCone(),
  m.spectraplex(),
  m.birkhoffPolytope(),
  m.convexHull([...identity(4), [1, 1, 1, 1], [-1, 0, 0, 0]]),
];

/** The prox of the sum at z, by Dykstra's algorithm. */
function dykstra(penalty, set) {
  let [x, p, q] = [z, scaled(0, z), scaled(0, z)];
  for (let k = 0, change = 1; k < 3000 && change > 1e-10; k++) {
    const y = m.prox(penalty, plus(x, p));
    p = minus(plus(x, p), y);
    const next = m.project(set, plus(y, q));
    [x, q, change] = [next, minus(plus(y, q), next), norm(minus(next, x)) + norm(minus(next, y))];
  }
  return x;
}

test.each(SETS)("every penalty goes with $name", (set) => {
  for (const penalty of PENALTIES) {
    const result = m.minimize({ smooth, penalty, set }, quiet);
    expect(result.status, penalty.name).toBe("converged");
    expect(norm(minus(result.x, dykstra(penalty, set))), penalty.name).toBeLessThan(2e-4);
  }
});

test("a set with only a vertex search takes a penalty", () => {
  const findVertex = (direction, out) => out.set(m.findVertex(m.l1Ball(), direction));
  const [own, known] = [m.customSet({ findVertex }), m.l1Ball()].map((set) =>
    expectConverged(m.minimize({ smooth, penalty: pair, set })),
  );
  expectClose(own.x, known.x, 1e-6);
  // The mean is free, and the one jump is held to 0.5.
  const problem = {
    smooth: m.leastSquares(identity(4), [1, 1, 5, 5]),
    penalty: m.l1Norm(),
    set: m.trendBall(1, 0.5),
  };
  expectClose(expectConverged(m.minimize(problem)).x, [1.75, 1.75, 2.25, 2.25], 1e-6);
});

test("a callback is evaluated only in the set, and a loss only needs to be finite at the answer", () => {
  const inside = (x) => {
    expect(Math.min(...x)).toBeGreaterThanOrEqual(0);
    return x;
  };
  const own = m.smoothFunction({
    dimension: 4,
    value: (x) => norm(minus(inside(x), z)) ** 2 / 2,
    gradient: (x) => minus(inside(x), z),
  });
  const [first, second] = [own, smooth].map((f) =>
    expectConverged(m.minimize({ smooth: f, penalty: pair, set: m.box(0) })),
  );
  expectClose(first.x, second.x, 1e-6);
  // −Σ log x + 2Σx is least at ½.
  const logs = { smooth: m.negativeLogLoss(identity(4)), penalty: [m.l1Norm(2), m.totalVariation(1)] };
  expectClose(expectConverged(m.minimize(logs, { x0: [9, 0.01, 3, 1] })).x, [0.5, 0.5, 0.5, 0.5], 1e-6);
});

test.each([m.admm(), m.davisYin()])("$name finds a local minimum of a concave quadratic", (method) => {
  const problem = {
    smooth: m.quadratic(identity(4).map((row) => scaled(-1, row))),
    penalty: pair,
    set: m.box(-2, 2),
  };
  expectClose(expectConverged(m.minimize(problem, { method, x0: [1, 1.5, 1, 1.2] })).x, [2, 2, 2, 2], 1e-7);
});

test.each([
  [m.logisticLoss, b.map(Math.sign), (eta, y) => -y / (1 + Math.exp(y * eta))],
  [m.huberLoss, b, (eta, y) => Math.max(Math.min(eta - y, 1), -1)],
])("%o of uneven columns is solved by admm, to a fixed point of the sum's prox", (loss, y, slopeOf) => {
  const uneven = A.map((row) => row.map((entry, j) => entry * [1e3, 1, 1e-2, 30][j]));
  const { x, method } = expectConverged(m.minimize({ smooth: loss(uneven, y), penalty: pair }));
  const slopes = times(uneven, x).map((eta, i) => slopeOf(eta, y[i]));
  const next = minus(x, times(transpose(uneven), slopes));
  expect(method).toBe("admm");
  expectClose(m.prox(pair[0], m.prox(pair[1], next)), x, 1e-4);
});

describe("a sum", () => {
  test("can be nested, scaled and translated", () => {
    const shift = [1, -1, 2, 0];
    const halves = m.sumOf(m.sumOf(m.l1Norm(0.05), m.totalVariation(0.15)), m.l1Norm(0.05));
    const problem = {
      smooth: m.leastSquares(identity(4), plus(z, shift)),
      penalty: m.translated(m.scaled(halves, 2), shift),
    };
    const answer = m.prox(pair[0], m.prox(pair[1], z));
    expectClose(expectConverged(m.minimize(problem)).x, plus(answer, shift), 1e-6);
  });

  test("of one penalty is that penalty", () => {
    expect(m.minimize({ smooth, penalty: [m.l1Norm()] })).toEqual(
      m.minimize({ smooth, penalty: m.l1Norm() }),
    );
  });

  test.each([undefined, m.admm()])("reaches an answer of 0, with an objective of 0, case %#", (method) => {
    const { x } = expectConverged(
      m.minimize({ penalty: [m.squaredL2Norm(), m.totalVariation(1)] }, { x0: z, method }),
    );
    expectClose(x, [0, 0, 0, 0], 1e-10);
  });

  test("is not converged where there is no answer", () => {
    const falling = {
      smooth: m.quadratic(
        identity(4).map((row) => scaled(0, row)),
        [1, 1, 1, 1],
      ),
      penalty: pair,
    };
    const apart = { smooth, penalty: m.conjugate(m.l1Norm(0.1)), set: m.simplex() };
    for (const problem of [falling, apart]) {
      const { status, iterations } = m.minimize(problem, { maxIterations: 777, ...quiet });
      expect(status).not.toBe("converged");
      expect(iterations).toBeLessThanOrEqual(777);
    }
  });

  test("has the same result from the async twin", async () => {
    const problem = { smooth: m.logisticLoss(A, b.map(Math.sign)), penalty: pair };
    expect(await m.minimize.async(problem)).toEqual(expectConverged(m.minimize(problem)));
  });

  test("is refused where it cannot be solved", () => {
    const penalty = m.sumOf(...pair);
    for (const call of [
      () => m.prox(penalty, z),
      () => m.moreauEnvelope(penalty),
      () => m.minimize({ smooth, penalty, linear: { A, upper: 1 } }),
      () => m.minimizeBilevel({ inner: { smooth, penalty }, outer: m.l1Norm() }),
      () => m.variationalInequality({ operator: { A: identity(4), b: z }, penalty }),
      () => m.minimizeBlocks({ value: () => 0, blocks: [{ x0: z, gradient: () => z, penalty }] }),
    ])
      expectError(call, "incompatible", "a sum of penalties has no prox");
    const method = m.fista();
    expectError(
      () => m.minimize({ smooth, penalty }, { method }),
      "incompatible",
      "would serve: admm, davisYin, chambollePock",
    );
    expectError(
      () => m.minimize({ smooth, penalty, set: m.sphere() }),
      "incompatible",
      "sphere is not convex",
    );
    expectError(() => m.sumOf(m.l1Norm(), m.scad(1)), "incompatible", "scad is not convex");
    expectError(() => m.sumOf(m.l1Norm([1]), m.l1Norm([1, 2])), "shape-mismatch", "dimension 2");
    expectError(() => m.minimize({ smooth, penalty: [m.l1Norm(), smooth] }), "invalid-type", "penalty[1]");
    expectError(() => m.minimize({ smooth, penalty: [] }), "empty-input", "penalty");
    expectError(() => m.minimize({ penalty }), "invalid-type", "pass x0");
  });
});

describe("a loss of an operator has the answer of its matrix", () => {
  const operator = m.linearOperator({
    rows: 10,
    cols: 4,
    apply: (x, out) => out.set(times(A, x)),
    applyTransposed: (y, out) => out.set(times(transpose(A), y)),
  });
  const [labels, counts] = [b.map(Math.sign), b.map((entry) => Math.round(3 * Math.abs(entry)))];
  test.each([
    [m.leastSquares, [b], m.l1Norm(0.3)],
    [m.huberLoss, [b], undefined],
    [m.logisticLoss, [labels], pair],
    [m.squaredHingeLoss, [labels], m.l1Norm(0.3)],
    [m.poissonLoss, [counts], m.l1Norm(0.3)],
    [m.cauchyLoss, [b], undefined],
    [m.absoluteLoss, [b], pair],
    [m.absoluteLoss, [b], m.l0Norm(0.01)],
    [m.worstCaseLoss, [b, m.l1Ball()], pair],
  ])("%o", (loss, rest, penalty) => {
    const [own, stored] = [operator, A].map((K) =>
      expectConverged(m.minimize({ smooth: loss(K, ...rest), penalty })),
    );
    expectClose(own.objective, stored.objective, 10 * own.certificate.tolerance * stored.objective);
  });

  test("and is refused by a method that needs the entries", () => {
    const method = m.coordinateDescent();
    expectError(
      () => m.minimize({ smooth: m.leastSquares(operator, b) }, { method }),
      "incompatible",
      "stored matrix",
    );
    expectError(() => m.leastSquares(operator, z), "shape-mismatch", "A has 10 rows");
  });
});

test.each([m.birkhoffPolytope(), m.convexHull(A)])(
  "$name keeps its default method, and lends fista its projection",
  (set) => {
    expect(m.minimize({ smooth, set }).method).toBe("blendedPairwiseFrankWolfe");
    expectClose(
      expectConverged(m.minimize({ smooth, set }, { method: m.fista() })).x,
      m.project(set, z),
      1e-4,
    );
  },
);
