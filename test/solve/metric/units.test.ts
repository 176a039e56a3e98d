// Changing the unit of a variable, or adding a restriction that does not bind, must change neither the answer nor the status. Each problem
// is built around its answer: a point and a subgradient there are chosen first, and then the data that makes them optimal.

import { describe, expect, test } from "vitest";
import {
  dot,
  minus,
  norm,
  norm1,
  plus,
  range,
  scaled,
  solve,
  sum,
  times,
  transpose,
} from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as library from "../../../src/index";
import { METHODS } from "../../../src/methods/registry";
import { expectConverged, quiet } from "../../support/checks";

const m = { ...library };
const N = 5;
const SEEDS = range(Number(process.env.MINIMAND_SEEDS ?? 2));
const over = (a, b) => Array.from(a, (entry, i) => entry / b[i]);
const by = (a, b) => Array.from(a, (entry, i) => entry * b[i]);
const diagonal = (entries) => entries.map((entry, i) => entries.map((_, j) => (i === j ? entry : 0)));
const free = [0.7, -1, 2, 0.5, -1.2];
const sparse = [1.5, 0, -2, 0, 1];
const corner = [0.5, 0, 0.3, 1, 0.8];
const [row, other] = [
  [1, 2, -1, 0.5, 1],
  [0, 1, 1, -2, 3],
];
const zeros = free.map(() => 0);

/** From the units s: the answer and −∇f there, both in units of 1, and the other parts of the problem in the variables s × those. */
const KINDS = {
  free: () => [free, zeros, {}],
  box: (s) => [[1, 0.2, -1, 0.5, 1], [2, 0, -1, 0, 3], { set: m.box(scaled(-1, s), s) }],
  orthant: () => [corner, [0, -2, 0, 0, 0], { set: m.box(0) }],
  l1: (s) => [sparse, [2, 1, -2, -0.5, 2], { penalty: m.l1Norm(s.map((unit) => 2 / unit)) }],
  affineSet: (s) => [
    free,
    minus(row, other),
    { set: m.affineSet([over(row, s), over(other, s)], [dot(row, free), dot(other, free)]) },
  ],
  halfspace: (s) => [free, row, { set: m.halfspace(over(row, s), dot(row, free)) }],
  ellipsoid: (s) => [
    free,
    free,
    { set: m.ellipsoid(diagonal(s.map((unit) => 1 / unit ** 2 / dot(free, free)))) },
  ],
  // These sets and penalties have one unit for all the variables, so only the function's change.
  simplex: (s) => [
    corner,
    plus(scaled(1 / Math.max(...s), s), [0, -1, 0, 0, 0]),
    { set: m.simplex(dot(s, corner)) },
  ],
  l1Ball: (s) => [
    free,
    scaled(1 / Math.max(...s), by(s, free.map(Math.sign))),
    { set: m.l1Ball(norm1(by(s, free))) },
  ],
  l2Ball: (s) => [
    free,
    scaled(Math.max(...s) ** -2, by(by(s, s), free)),
    { set: m.l2Ball(norm(by(s, free))) },
  ],
  ridge: (s) => [
    free,
    scaled(Math.max(...s) ** -2, by(by(s, s), free)),
    { penalty: m.squaredL2Norm(Math.max(...s) ** -2) },
  ],
  rows: (s) => [
    free,
    minus(row, other),
    {
      linear: {
        A: [over(row, s), over(other, s)],
        lower: [dot(row, free), dot(other, free)],
        upper: [dot(row, free), Infinity],
      },
    },
  ],
  constraint: (s) => [
    free,
    free,
    {
      constraints: [
        { smooth: m.quadratic(diagonal(s.map((unit) => unit ** -2))), upper: dot(free, free) / 2 },
      ],
    },
  ],
  "a slack box": (s) => [free, zeros, { set: m.box(-1e3 * norm(s), 1e3 * norm(s)) }],
  "a slack ball": (s) => [free, zeros, { set: m.l2Ball(1e3 * norm(s)) }],
  "a slack lp ball": (s) => [free, zeros, { set: m.lpBall(3, 1e3 * norm(s)) }],
  "a slack row": (s) => [free, zeros, { linear: { A: [s.map(() => 1)], upper: 1e3 * norm(s) } }],
  "a slack constraint": (s) => [
    free,
    zeros,
    { constraints: [{ smooth: m.quadratic(diagonal(s.map(() => 1))), upper: 1e6 * dot(s, s) }] },
  ],
  "a slight l1 norm": (s) => [free, zeros, { penalty: m.l1Norm(1e-12 / sum(s)) }],
  "a slight l2 norm": (s) => [free, zeros, { penalty: m.l2Norm(1e-12 / sum(s)) }],
  "an orthant and a slack row": (s) => [
    corner,
    [0, -2, 0, 0, 0],
    { set: m.box(0), linear: { A: [s.map(() => 1)], upper: 1e3 * norm(s) } },
  ],
};

function build(kind, form, seed) {
  const random = generator(100 * seed + Object.keys(KINDS).indexOf(kind));
  const s = range(N).map(() => 10 ** (12 * random.uniform() - 6));
  const A = random.matrix(20, N, 0.5);
  const At = transpose(A);
  const gram = At.map((a) => times(At, a));
  const [answer, descent, parts] = KINDS[kind](s);
  const noise = random.vector(20);
  const b = plus(times(A, plus(answer, solve(gram, minus(descent, times(At, noise))))), noise);
  const residual = (x) => minus(times(A, over(x, s)), b);
  const value = (x) => norm(residual(x)) ** 2 / 2;
  const smooth = {
    matrix: () =>
      m.leastSquares(
        A.map((entries) => over(entries, s)),
        b,
      ),
    quadratic: () =>
      m.quadratic(
        gram.map((entries, i) => scaled(1 / s[i], over(entries, s))),
        over(scaled(-1, times(At, b)), s),
      ),
    callback: () =>
      m.smoothFunction({ dimension: N, value, gradient: (x) => over(times(At, residual(x)), s) }),
    values: () => m.smoothFunction({ dimension: N, value }),
  }[form]();
  return {
    problem: { smooth, ...parts },
    errorOf: ({ x }) => norm(minus(over(x, s), answer)) / norm(answer),
  };
}

describe.each(Object.keys(KINDS))("the default, with %s", (kind) => {
  test.each(["matrix", "quadratic", "callback", "values"])("finds the answer of a %s", (form) => {
    for (const seed of SEEDS) {
      const { problem, errorOf } = build(kind, form, seed);
      // A gap of 1e-8 bounds the square of the error.
      expect(errorOf(expectConverged(m.minimize(problem, quiet))), `seed ${seed}`).toBeLessThan(3e-4);
    }
  });
});

const BOUNDED = [
  "box",
  "ellipsoid",
  "simplex",
  "l1Ball",
  "l2Ball",
  "a slack box",
  "a slack ball",
  "a slack lp ball",
];
const PENALIZED = ["l1", "ridge", "a slight l1 norm", "a slight l2 norm"];
const SETS = [...BOUNDED, "free", "orthant", "affineSet", "halfspace"];
const ROWS = ["rows", "a slack row", "an orthant and a slack row"];
const CONSTRAINTS = ["constraint", "a slack constraint"];
/** These have no prox in the variables' units. */
const EUCLIDEAN = ["a slack lp ball", "a slight l2 norm"];

/** The methods that step in the variables' units, and so must converge. */
const SCALED = [
  [["free"], ["lbfgs"]],
  [
    [...SETS, ...PENALIZED],
    [
      "panoc",
      "fista",
      "proximalGradient",
      "spectralGradient",
      "cocain",
      "ncFista",
      "adaptiveFista",
      "stabilizedNesterov",
      "curvatureFreeDescent",
    ],
  ],
  [
    [...SETS, ...PENALIZED],
    ["davisYin", "chambollePock"],
  ],
  [ROWS, ["asPal", "curvatureFreeDescent", "sqp", "augmentedLagrangian"]],
  [CONSTRAINTS, ["levelConstrainedGradient", "sqp", "augmentedLagrangian"]],
];
/** The others keep to the caller's units, where they may be too slow to finish. */
const FAITHFUL = [
  [[...SETS, ...PENALIZED], ["convexSplitting"]],
  [EUCLIDEAN, ["panoc", "fista", "spectralGradient", "ncFista"]],
  [["a slight l1 norm", "a slight l2 norm", "l1"], ["acceleratedGradientSliding"]],
  [
    BOUNDED,
    [
      "blendedPairwiseFrankWolfe",
      "awayFrankWolfe",
      "pairwiseFrankWolfe",
      "frankWolfe",
      "conditionalGradientSliding",
      "riemannianFrankWolfe",
    ],
  ],
  [["box", "simplex", "l1Ball"], ["newtonFrankWolfe"]],
  [SETS, ["projectionFreeAccelerated"]],
];
const pairsOf = (table) =>
  table.flatMap(([kinds, names]) => names.flatMap((name) => kinds.map((kind) => [name, kind])));
const isNear = (result, error) => error < 10 * Math.sqrt(result.certificate.tolerance);

test.each(pairsOf(SCALED).filter(([, kind]) => !EUCLIDEAN.includes(kind)))(
  "%s finds the answer with %s",
  (name, kind) => {
    for (const seed of SEEDS) {
      const { problem, errorOf } = build(kind, seed % 2 ? "matrix" : "callback", seed);
      const result = expectConverged(m.minimize(problem, { method: m[name](), ...quiet }));
      expect(isNear(result, errorOf(result)), `seed ${seed}: ${errorOf(result)}`).toBe(true);
    }
  },
);

test.each(pairsOf(FAITHFUL))("%s is not falsely converged with %s", (name, kind) => {
  for (const seed of SEEDS) {
    const { problem, errorOf } = build(kind, seed % 2 ? "matrix" : "callback", seed);
    const result = m.minimize(problem, {
      method: m[name](),
      maxIterations: name === "newtonFrankWolfe" ? 3 : 150,
      ...quiet,
    });
    expect(
      result.status === "converged" && !isNear(result, errorOf(result)),
      `seed ${seed}: ${errorOf(result)}`,
    ).toBe(false);
    expect(["converged", "maxIterations", "stalled"]).toContain(result.status);
  }
});

/** A regression with columns in units s, and the same in units of 1. */
function regression(seed) {
  const random = generator(seed);
  const s = range(N).map(() => 10 ** (12 * random.uniform() - 6));
  const A = random.matrix(40, N);
  const b = plus(times(A, sparse), scaled(0.1, random.vector(40)));
  return {
    s,
    A,
    b,
    inUnits: A.map((entries) => over(entries, s)),
    labels: b.map((entry) => (entry + 2 * random.normal() > 0 ? 1 : -1)),
  };
}

describe.each(SEEDS)("seed %d", (seed) => {
  const { s, A, b, inUnits, labels } = regression(seed);
  test.each([
    ["logisticLoss", (X) => ({ smooth: m.logisticLoss(X, labels) }), "coordinateDescent"],
    ["logisticLoss", (X) => ({ smooth: m.logisticLoss(X, labels) }), "lbfgs"],
    ["leastSquares", (X) => ({ smooth: m.leastSquares(X, b) }), "admm"],
    ["absoluteLoss", (X) => ({ smooth: m.absoluteLoss(X, b) }), "admm"],
    ["cauchyLoss", (X) => ({ smooth: m.cauchyLoss(X, b) })],
    [
      "a composed function",
      (X) => ({ smooth: m.composed(m.moreauEnvelope(m.translated(m.l1Norm(), b)), X) }),
    ],
    ["absoluteLoss", (X) => ({ smooth: m.absoluteLoss(X, b) })],
    ...["fastIht", "iht"].map((name) => [
      "a count",
      (X) => ({ smooth: m.leastSquares(X, b), penalty: m.l0Norm(1) }),
      name,
    ]),
    ["a count", (X) => ({ smooth: m.absoluteLoss(X, b), penalty: m.l0Norm(1) }), "smoothingFastIht"],
  ])("%s has the same least value in any units, case %#", (_, problemOf, name) => {
    const [plain, changed] = [A, inUnits].map((X) =>
      expectConverged(m.minimize(problemOf(X), { method: name && m[name]() })),
    );
    expect(Math.abs(changed.objective / plain.objective - 1)).toBeLessThan(30 * plain.certificate.tolerance);
    expect(norm(minus(over(changed.x, s), plain.x))).toBeLessThan(Math.sqrt(plain.certificate.tolerance));
  });

  test.each([
    ["dryFrictionIht", { smooth: m.leastSquares(inUnits, b), penalty: m.l0Norm(0) }],
    ["unboundedFrankWolfe", { smooth: m.leastSquares(inUnits, b), set: m.trendBall(1, 1e3 * norm(s)) }],
    [
      "fista",
      { smooth: m.leastSquares(inUnits, b), penalty: m.composed(m.l1Norm(1e-12 / norm(s)), [row, other]) },
    ],
    [
      "awayFrankWolfe",
      {
        smooth: m.leastSquares(inUnits, b),
        set: m.convexHull([by(s, sparse), ...diagonal(s), ...diagonal(scaled(-1, s))]),
      },
    ],
  ])("%s is not falsely converged", (name, problem) => {
    const { status, objective } = m.minimize(problem, { method: m[name](), maxIterations: 300, ...quiet });
    expect(status === "converged" && objective > 1.01 * (norm(minus(times(A, sparse), b)) ** 2 / 2)).toBe(
      false,
    );
  });

  test("levenbergMarquardt has the same answer", () => {
    const [plain, changed] = [A, inUnits].map((X) =>
      expectConverged(
        m.minimize(
          { smooth: m.sumOfSquares({ count: 40, residuals: (x) => minus(times(X, x), b) }) },
          { x0: zeros },
        ),
      ),
    );
    expect(changed.method).toBe("levenbergMarquardt");
    expect(norm(minus(over(changed.x, s), plain.x))).toBeLessThan(1e-5);
  });

  test("a linear program has the same optimum", () => {
    const solveIn = (units) =>
      expectConverged(
        m.minimize({
          smooth: m.quadratic(diagonal(zeros), over(free, units)),
          linear: { A: A.map((entries) => over(entries, units)), upper: 1 },
        }),
      );
    expect(norm(minus(over(solveIn(s).x, s), solveIn(free.map(() => 1)).x))).toBeLessThan(1e-6);
  });

  test.each([false, true])("a callback of 400 variables is probed, from 0: %s", (isFromZero) => {
    const random = generator(seed);
    const units = range(400).map(() => 10 ** (12 * random.uniform() - 6));
    const truth = units.map(() => 1 + random.uniform());
    const misses = (x) => minus(over(x, units), truth).map((miss, i, all) => 2 * miss + (all[i + 1] ?? 0));
    const smooth = m.smoothFunction({
      dimension: 400,
      value: (x) => sum(misses(x).map((miss) => Math.hypot(1, miss))),
      gradient: (x) =>
        over(
          misses(x)
            .map((miss) => miss / Math.hypot(1, miss))
            .map((slope, i, all) => 2 * slope + (all[i - 1] ?? 0)),
          units,
        ),
    });
    const { x } = expectConverged(m.minimize({ smooth }, { x0: isFromZero ? undefined : units }));
    expect(norm(minus(over(x, units), truth))).toBeLessThan(1e-4);
  });
});

test("every method is tried", () => {
  const others = [
    "coordinateDescent",
    "fastIht",
    "iht",
    "smoothingFastIht",
    "dryFrictionIht",
    "unboundedFrankWolfe",
    "levenbergMarquardt",
    "admm",
  ];
  expect(new Set([...pairsOf([...SCALED, ...FAITHFUL]).map(([name]) => name), ...others])).toEqual(
    new Set(Object.keys(METHODS)),
  );
});
