// A description's traits must say what its oracle has, and a multiple of it must go wherever it goes.

import { describe, expect, test } from "vitest";
import { dot, identity, range, scaled } from "../../../bench/problems/algebra";
import { regressionProblem } from "../../../bench/problems/random";
import { withSession } from "../../../src/core/runtime/entry";
import * as library from "../../../src/index";
import { expectClose, expectConverged } from "../../support/checks";
import { DESCRIPTIONS } from "../../support/public-calls";

const m = { ...library };

/** For each trait that promises a member of the oracle, that member. */
const MEMBERS = {
  smooth: {
    residualCount: (f) => f.residuals,
    isSum: (f) => f.terms,
    hasHessian: (f) => f.hessian ?? f.terms?.[0].hessian,
    hasSamples: (f) => f.sample,
    hasKinks: (f) => f.smoothing,
  },
  penalty: {
    hasConjugate: (h) => h.conjugate,
    hasSplit: (h) => h.split,
    isInexact: (h) => h.dual,
    hasCoordinates: (h) => h.coordinates,
    isCount: (h) => h.count,
  },
  set: {
    hasProjection: (set) => set.project,
    hasVertices: (set) => set.findVertex,
    hasVerticesWithin: (set) => set.findVertexWithin,
    hasAxes: (set) => (set.split?.core ?? set).axes,
    isSplit: (set) => set.split,
    isManifold: (set) => set.manifold,
    hasTangentProx: (set) => set.manifold?.proximalDirection,
  },
};

const catalogue = Object.entries(DESCRIPTIONS)
  .map(([name, { args }]) => [name, m[name](...args)])
  .filter(([, { kind }]) => kind in MEMBERS);
const multiples = catalogue
  .filter(([, { kind }]) => kind !== "set")
  .map(([name, f]) => [`a multiple of ${name}`, m.scaled(f, 3)]);

test("each of those traits is claimed by some description", () => {
  for (const [kind, members] of Object.entries(MEMBERS))
    expect(
      Object.keys(members).filter(
        (trait) => !catalogue.some(([, made]) => made.kind === kind && made.traits[trait]),
      ),
    ).toEqual([]);
});

test.each([...catalogue, ...multiples])("the traits of %s match its oracle", (_, made) => {
  withSession({}, 0, (session) => {
    const oracle = made.bind(session, made.dimension ?? 4);
    const members = Object.entries(MEMBERS[made.kind]);
    expect(members.filter(([, of]) => of(oracle)).map(([trait]) => trait)).toEqual(
      members.filter(([trait]) => made.traits[trait]).map(([trait]) => trait),
    );
  });
});

describe("a multiple gives the answer of the same weight given directly", () => {
  const { X, y, labels } = regressionProblem(1, 30, 6);
  const smooth = m.leastSquares(X, y);
  const x0 = range(6).map((i) => (i % 3 === 0 ? 0.7 : 0.1 * i));
  const differences = range(5).map((i) => range(6).map((j) => (j === i + 1) - (j === i)));
  const expectSame = (direct, multiple, options = {}, tolerance = 1e-6) => {
    const [a, b] = [direct, multiple].map((problem) => expectConverged(m.minimize(problem, options)));
    expect([b.method, b.certificate.kind]).toEqual([a.method, a.certificate.kind]);
    expectClose(b.x, a.x, tolerance);
    return [a.objective, b.objective];
  };

  test.each([
    ["l1Norm", m.l1Norm, {}],
    ["l1Norm on a sphere", m.l1Norm, { set: m.sphere() }, { x0 }],
    ["l1Norm on a Stiefel manifold", m.l1Norm, { set: m.stiefel(3, 2) }, { x0 }],
    ["l1Norm beside an l1 budget", m.l1Norm, { constraints: [{ penalty: m.l1Norm(), upper: 2 }] }],
    [
      "l1Norm on a box, by Frank-Wolfe",
      m.l1Norm,
      { set: m.box(-0.1, 0.1) },
      { method: m.riemannianFrankWolfe() },
    ],
    ["a ridge with a quartic kernel", m.squaredL2Norm, {}, { method: m.cocain({ kernel: "quartic" }) }],
    ["l0Norm", m.l0Norm, {}],
    ["l0Norm with friction", m.l0Norm, {}, { method: m.dryFrictionIht() }],
    ["l2Norm", m.l2Norm, {}],
    ["exponentialPenalty, split", m.exponentialPenalty, {}, { method: m.convexSplitting() }],
    [
      "a conjugate",
      (w) => m.conjugate(m.logBarrier(w)),
      {},
      {},
      (w) => m.conjugate(m.scaled(m.logBarrier(1), w)),
    ],
    ["an iterative prox", (w) => m.composed(m.l1Norm(w), differences), {}, { tolerance: 1e-9 }],
  ])("%s", (_, create, parts, options = {}, multiple = (w) => m.scaled(create(1), w)) => {
    const [a, b] = expectSame(
      { smooth, ...parts, penalty: create(4) },
      { smooth, ...parts, penalty: multiple(4) },
      options,
    );
    expectClose(b, a, 1e-7 * Math.abs(a));
  });

  test.each([m.l1Norm(), m.scad(0.5), m.mcp(0.5)])("$name in a constraint", (penalty) => {
    expectSame(
      { smooth, constraints: [{ penalty, upper: 1 }] },
      { smooth, constraints: [{ penalty: m.scaled(penalty, 2), upper: 2 }] },
    );
  });

  test("c × mcp(λ, γ) is mcp(cλ, γ/c)", () => {
    expectSame(
      { smooth, penalty: m.mcp(2, 3) },
      { smooth, penalty: m.scaled(m.mcp(1, 6), 2) },
      { method: m.convexSplitting() },
    );
  });

  test.each([
    ["leastSquares", smooth, 1e-6],
    ["logisticLoss", m.logisticLoss(X, labels), 1e-5],
    ["huberLoss", m.huberLoss(X, y, 0.5), 1e-5],
  ])("%s, against a penalty", (_, f, tolerance) => {
    const [a, b] = expectSame(
      { smooth: f, penalty: m.l1Norm(0.5) },
      { smooth: m.scaled(f, 6), penalty: m.l1Norm(3) },
      {},
      tolerance,
    );
    expectClose(b, 6 * a, 1e-7 * b);
  });

  test("a loss with kinks", () => {
    const [f, set] = [m.absoluteLoss(X, y), m.l1Ball(2)];
    const [a, b] = expectSame({ smooth: f, set }, { smooth: m.scaled(f, 8), set });
    expectClose(b, 8 * a, 1e-9 * b);
  });

  test("the outer objective of a bilevel problem", () => {
    const inner = { smooth: m.leastSquares([[1, 1]], [2]) };
    const outer = m.translated(m.scaled(m.translated(m.quadratic(identity(2)), [1, 0]), 5), [2, 0]);
    const { x, objective } = expectConverged(m.minimizeBilevel({ inner, outer }, { tolerance: 1e-10 }));
    expectClose([...x, objective], [2.5, -0.5, dot(scaled(5 / 2, [0.5, 0.5]), [0.5, 0.5])], 1e-3);
  });
});
