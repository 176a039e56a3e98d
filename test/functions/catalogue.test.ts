// Every prox against its definition, every gradient against differences, and every operator against its adjoint. The
// values are written out again here.

import { describe, expect, test } from "vitest";
import {
  dot,
  identity,
  minus,
  norm,
  norm1,
  normInf,
  plus,
  range,
  scaled,
  sum,
  times,
  toCoo,
  transpose,
} from "../../bench/problems/algebra";
import { blur, picture } from "../../bench/problems/pictures";
import { generator } from "../../bench/problems/random";
import { withSession } from "../../src/core/runtime/entry";
import * as m from "../../src/index";
import { convolution } from "../../src/linalg/operators/convolution";
import { Differences } from "../../src/linalg/operators/differences";
import { gridDifferences } from "../../src/linalg/operators/images";
import { readOperator } from "../../src/linalg/operators/operator";
import { BACKENDS, expectClose, expectConverged, expectError, quiet } from "../support/checks";
import { reshape, singularValues } from "../support/spectra";

const random = generator(1);
const [A, b, shift] = [random.matrix(9, 6), random.vector(9), random.vector(6)];
const signs = b.map(Math.sign);
const each = (x, f) => sum(Array.from(x, f));
const steps = (x) => range(x.length - 1).map((i) => x[i + 1] - x[i]);
const spectrum = (x) => singularValues(reshape(x, 3)).slice(0, 2);
const within = (isMember) => (x) => (isMember(x) ? 0 : Infinity);
const variation = (x, rows, cols, channels) =>
  each(range(rows * cols), (k) =>
    norm(
      range(channels).flatMap((c) =>
        ((at) => [k + cols < rows * cols ? x[at + cols] - x[at] : 0, (k + 1) % cols ? x[at + 1] - x[at] : 0])(
          c * rows * cols + k,
        ),
      ),
    ),
  );
const objectiveAt = (problem, x0) => m.minimize(problem, { x0, maxIterations: 0, ...quiet }).objective;
const nothing = m.quadratic(identity(6).map((row) => scaled(0, row)));

/** Those that act on each entry alone, with their value at one. */
const scalars = {
  l1Norm: [m.l1Norm(0.7), (t) => 0.7 * Math.abs(t)],
  elasticNetPenalty: [m.elasticNetPenalty(0.8, 0.25), (t) => 0.2 * Math.abs(t) + 0.3 * t * t],
  l0Norm: [m.l0Norm(0.4), (t) => (t ? 0.4 : 0)],
  mcp: [m.mcp(0.5, 2), (t) => (Math.abs(t) < 1 ? Math.abs(t) / 2 - (t * t) / 4 : 0.25)],
  scad: [
    m.scad(0.5, 3),
    (t) => ((a) => (a < 0.5 ? a / 2 : a < 1.5 ? (3 * a - a * a - 0.25) / 4 : 0.5))(Math.abs(t)),
  ],
  logSum: [m.logSum(0.3, 0.2), (t) => 0.3 * Math.log(1 + 5 * Math.abs(t))],
  cauchyPenalty: [m.cauchyPenalty(0.3, 0.1), (t) => 0.3 * Math.log(1 + 100 * t * t)],
  exponentialPenalty: [m.exponentialPenalty(0.3, 0.2), (t) => 0.3 * (1 - Math.exp(-5 * Math.abs(t)))],
  logBarrier: [m.logBarrier(0.6), (t) => (t > 0 ? -0.6 * Math.log(t) : Infinity)],
  squaredL2Norm: [m.squaredL2Norm(3), (t) => 1.5 * t * t],
  "conjugate of squaredL2Norm": [m.conjugate(m.squaredL2Norm(4)), (t) => (t * t) / 8],
  "conjugate of logBarrier": [
    m.conjugate(m.logBarrier(2)),
    (t) => (t < 0 ? -2 - 2 * Math.log(-t / 2) : Infinity),
  ],
  "conjugate of l1Norm": [m.conjugate(m.l1Norm(0.5)), within((t) => Math.abs(t) <= 0.5 + 1e-14)],
  "scaled logSum": [m.scaled(m.logSum(1), 2), (t) => 2 * Math.log(1 + Math.abs(t))],
};

const penalties = {
  ...Object.fromEntries(
    Object.entries(scalars).map(([name, [penalty, h]]) => [name, [penalty, (x) => each(x, h)]]),
  ),
  "weighted l1Norm": [m.l1Norm(range(6)), (x) => each(x, (t, i) => i * Math.abs(t))],
  l2Norm: [m.l2Norm(1.2), (x) => 1.2 * norm(x)],
  maxNorm: [m.maxNorm(1.2), (x) => 1.2 * normInf(x)],
  cubedL2Norm: [m.cubedL2Norm(3), (x) => norm(x) ** 3],
  groupNorm: [
    m.groupNorm(0.9, "aabbbc".split("")),
    (x) => 0.9 * (norm(x.slice(0, 2)) + norm(x.slice(2, 5)) + Math.abs(x[5])),
  ],
  nuclearNorm: [m.nuclearNorm(0.8, 2, 3), (x) => 0.8 * sum(spectrum(x))],
  spectralLogSum: [
    m.spectralLogSum(0.5, 2, 3, 0.4),
    (x) => 0.5 * each(spectrum(x), (s) => Math.log(1 + s / 0.4)),
  ],
  totalVariation: [m.totalVariation(0.4), (x) => 0.4 * norm1(steps(x))],
  "totalVariation of an image": [
    m.totalVariation(0.3, { rows: 2, cols: 3 }),
    (x) => 0.3 * variation(x, 2, 3, 1),
  ],
  "totalVariation in colour": [
    m.totalVariation(0.3, { rows: 3, cols: 1, channels: 2 }),
    (x) => 0.3 * variation(x, 3, 1, 2),
  ],
  "translated l1Norm": [m.translated(m.l1Norm(0.5), shift), (x) => norm1(minus(x, shift)) / 2],
  "composed maxNorm": [m.composed(m.maxNorm(0.3), A), (x) => 0.3 * normInf(times(A, x))],
  separableSum: [
    m.separableSum([
      [m.l2Norm(), 4],
      [m.squaredL2Norm(2), 2],
    ]),
    (x) => norm(x.slice(0, 4)) + norm(x.slice(4)) ** 2,
  ],
  "conjugate of cubedL2Norm": [m.conjugate(m.cubedL2Norm(4)), (x) => norm(x) ** 1.5 / 3],
  "conjugate of a simplex": [m.conjugate(m.simplex()), (x) => Math.max(...x)],
  customPenalty: [
    m.customPenalty({ value: (x) => dot(x, shift), prox: (z, step) => minus(z, scaled(step, shift)) }),
    (x) => dot(x, shift),
  ],
};

const sets = {
  affineSet: [
    m.affineSet([A[0], A[1], plus(A[0], A[1])], [1, 2, 3]),
    (x) => norm(minus(times(A.slice(0, 2), x), [1, 2])) < 1e-12,
  ],
  halfspace: [m.halfspace(shift, -0.5), (x) => dot(shift, x) < -0.5 + 1e-12],
  secondOrderCone: [m.secondOrderCone(), (x) => norm(x.slice(1)) <= x[0] + 1e-12],
  sparsityLimit: [m.sparsityLimit(2), (x) => x.filter(Boolean).length <= 2],
  rankLimit: [m.rankLimit(2, 3, 1), (x) => spectrum(x)[1] < 1e-7 * norm(x) + 1e-12],
};

describe.each(Object.entries(penalties))("%s", (_, [penalty, h]) => {
  test.each([0.1, 1, 6])(
    "its prox at the step %f beats the points around it, and has the stated value",
    (step) => {
      const draw = generator(2);
      for (let round = 0; round < 6; round++) {
        const z = scaled(2, draw.vector(6));
        const u = m.prox(penalty, z, step);
        const cost = (v) => step * h(v) + norm(minus(v, z)) ** 2 / 2;
        expectClose(objectiveAt({ smooth: nothing, penalty }, u), h(u), 1e-7);
        const rivals = range(120).map((k) => {
          const nudge = scaled(10 ** -(k % 5), draw.vector(6));
          return [plus(u, nudge), m.prox(penalty, plus(z, nudge), step)][k < 110 ? 0 : 1];
        });
        expect(Math.min(...rivals.map(cost))).toBeGreaterThan(cost(u) - 1e-7);
      }
    },
  );
});

test.each(Object.entries(scalars))(
  "the prox of %s is the best of a search along the whole line",
  (_, [penalty, h]) => {
    const line = range(4001).map((i) => (i - 2000) / 250);
    const zs = range(41).map((i) => (i - 20) / 4.1);
    for (const step of [0.05, 1, 5]) {
      for (const [i, u] of m.prox(penalty, zs, step).entries()) {
        const cost = (t) => step * h(t) + (t - zs[i]) ** 2 / 2;
        expect(cost(u)).toBeLessThanOrEqual(
          line.reduce((least, t) => Math.min(least, cost(t)), Infinity) + 1e-12,
        );
      }
    }
  },
);

test("the conjugate of a barrier keeps its digits far from its domain", () => {
  expectClose(m.prox(m.conjugate(m.logBarrier(1e-6)), [1e6]), [-1e-12], 1e-25);
});

test("the Cauchy prox compares its three stationary points", () => {
  // They are 1, 3 − √2 and 3 + √2.
  expectClose(m.prox(m.cauchyPenalty(1), [7], 6), [3 + Math.SQRT2], 1e-13);
});

test("the prox of total variation meets its optimality conditions on long series, with ties and at huge weights", () => {
  for (const [lambda, z] of [0, 0.3, 5, 1e12].flatMap((weight) =>
    [random.vector(2000), random.vector(500).map(Math.round), [4]].map((series) => [weight, series]),
  )) {
    const u = m.prox(m.totalVariation(lambda), z);
    let dual = 0;
    for (const [i, entry] of u.entries()) {
      dual += entry - z[i];
      const jump = i + 1 < u.length ? Math.sign(u[i + 1] - entry) : NaN;
      expect(jump === 0 ? Math.abs(dual) - lambda : Math.abs(dual - (lambda * jump || 0))).toBeLessThan(1e-8);
    }
  }
});

test.each(Object.entries(sets))(
  "the projection on %s is a member, idempotent, and nearer than other members",
  (_, [set, isMember]) => {
    const points = range(200).map((k) => (k % 4 ? random.vector(6) : random.vector(6).map(Math.round)));
    const members = points.map((z) => m.project(set, z));
    for (const [k, u] of members.entries()) {
      expect(isMember(u)).toBe(true);
      expectClose(m.project(set, u), u, 1e-12);
      const near = m.project(set, plus(u, scaled(1e-3, random.vector(6))));
      expect(Math.min(...[near, ...members].map((v) => norm(minus(v, points[k]))))).toBeGreaterThan(
        norm(minus(u, points[k])) - 1e-12,
      );
    }
  },
);

const residuals = (x) => minus(times(A, x), b);
const squares = (x) => norm(residuals(x)) ** 2 / 2;
const margins = (x) => times(A, x).map((eta, i) => signs[i] * eta);
const huber = (r, delta) => (Math.abs(r) < delta ? (r * r) / 2 : delta * (Math.abs(r) - delta / 2));
const operator = m.linearOperator({
  rows: 9,
  cols: 6,
  apply: (x) => times(A, x),
  applyTransposed: (y) => times(transpose(A), y),
});
const positive = A.map((row) => row.map(Math.abs));
const smooths = {
  leastSquares: [m.leastSquares(A, b), squares],
  quadratic: [m.quadratic(identity(6), shift), (x) => dot(x, x) / 2 + dot(x, shift)],
  logisticLoss: [m.logisticLoss(A, signs), (x) => each(margins(x), (t) => Math.log(1 + Math.exp(-t)))],
  squaredHingeLoss: [
    m.squaredHingeLoss(A, signs),
    (x) => each(margins(x), (t) => Math.max(1 - t, 0) ** 2 / 2),
  ],
  huberLoss: [m.huberLoss(A, b, 0.8), (x) => each(residuals(x), (r) => huber(r, 0.8))],
  poissonLoss: [
    m.poissonLoss(
      A,
      b.map(() => 1),
    ),
    (x) => each(times(A, x), (eta) => Math.exp(eta) - 1 - eta),
  ],
  cauchyLoss: [m.cauchyLoss(A, b, 2), (x) => each(residuals(x), (r) => 2 * Math.log(1 + (r * r) / 4))],
  intensityLoss: [
    m.intensityLoss(A, b.map(Math.abs)),
    (x) => each(times(A, x), (eta, i) => (eta * eta - b[i] * b[i]) ** 2 / 4),
  ],
  negativeLogLoss: [m.negativeLogLoss(positive), (x) => -each(times(positive, x), Math.log)],
  negativeLogDet: [
    m.negativeLogDet(range(6).map((i) => [1, i])),
    (x) => -Math.log(sum(x) * each(x, (w, i) => w * i * i) - each(x, (w, i) => w * i) ** 2),
  ],
  sumOf: [
    m.sumOf(m.leastSquares(A, b), m.quadratic(identity(6)), m.quadratic(identity(6))),
    (x) => squares(x) + dot(x, x),
  ],
  scaled: [m.scaled(m.leastSquares(A, b), 3), (x) => 3 * squares(x)],
  translated: [m.translated(m.leastSquares(A, b), shift), (x) => squares(minus(x, shift))],
  composed: [m.composed(m.leastSquares(identity(9), b), operator), squares],
  "moreauEnvelope of a penalty": [
    m.moreauEnvelope(m.l1Norm(), 0.5),
    (x) => each(x, (t) => 2 * huber(t, 0.5)),
  ],
  "moreauEnvelope of a set": [m.moreauEnvelope(m.l2Ball(0.1), 2), (x) => (norm(x) - 0.1) ** 2 / 4],
};

test.each(Object.entries(smooths))("%s has the stated value, and the gradient of that", (_, [smooth, f]) => {
  for (let round = 0; round < 5; round++) {
    const x = range(6).map(() => 0.1 + random.uniform());
    const slopes = identity(6).map(
      (e) => (f(plus(x, scaled(1e-6, e))) - f(minus(x, scaled(1e-6, e)))) / 2e-6,
    );
    expectClose(objectiveAt({ smooth }, x), f(x), 1e-12 * (1 + Math.abs(f(x))));
    expectClose(m.checkGradient(smooth, x).gradient, slopes, 1e-7 * (1 + norm(slopes)));
  }
});

describe.each(BACKENDS)("on %s", (backend) => {
  const kernel = picture(4, 3, random.normal);
  test.each([
    ["a dense matrix", (session) => readOperator("A", A).bind(session)],
    ["a sparse matrix", (session) => readOperator("A", toCoo(A)).bind(session)],
    ["the caller's products", (session) => operator.bind(session)],
    [
      "uneven differences",
      (session) =>
        new Differences(
          session,
          9,
          3,
          Float64Array.from(range(9), (i) => i * i),
        ),
    ],
    ...[
      [5, 7, 2],
      [1, 4, 1],
      [3, 1, 1],
      [1, 1, 3],
    ].flatMap(([rows, cols, channels]) => [
      [`differences on ${rows} × ${cols}`, (session) => gridDifferences(session, { rows, cols, channels })],
      [
        `convolution on ${rows} × ${cols}`,
        (session) => convolution(session, { rows, cols, channels }, kernel),
      ],
    ]),
  ])("%s agrees with its adjoint", (_, bind) => {
    withSession({ backend }, 0, (session) => {
      const K = bind(session);
      const [x, y] = [K.cols, K.rows].map((n) => session.vectorOf(random.vector(n)));
      expectClose(
        K.apply(session.vector(K.rows), x).dot(y),
        K.applyTransposed(session.vector(K.cols), y).dot(x),
        1e-12,
      );
    });
  });

  test.each([
    [6, 9],
    [2, 1],
  ])("convolution on %i × %i follows its definition", (rows, cols) => {
    const image = picture(rows, cols, random.normal);
    withSession({ backend }, 0, (session) => {
      const K = convolution(session, { rows, cols, channels: 1 }, kernel);
      expectClose(
        K.apply(session.vector(K.rows), session.vectorOf(image.data)).toArray(),
        blur(image, kernel).data,
        1e-13,
      );
    });
  });
});

describe("a penalty with a set", () => {
  const smooth = m.leastSquares(A, b);

  test.each([
    [m.l1Norm(0.4), m.l2Ball(0.2)],
    ...[
      m.simplex(),
      m.simplex(9, { atMost: true }),
      m.cappedSimplex(0.3),
      m.maxNormBall(0.1),
      m.lpBall(3, 0.1),
      m.kSparsePolytope(2, 0.1),
    ].map((set) => [m.l1Norm(0.4), set]),
    [m.l2Norm(0.4), m.secondOrderCone()],
    [m.maxNorm(0.4), m.l2Ball(0.2)],
    [m.nuclearNorm(0.4, 2, 3), m.l2Ball(0.2)],
    [m.totalVariation(0.4), m.box(0, 0.1)],
  ])("%# has the answer by its exact prox that it has by the iterative one", (penalty, set) => {
    const [exact, iterative] = [penalty, m.composed(penalty, identity(6))].map((h) =>
      expectConverged(m.minimize({ smooth, penalty: h, set })),
    );
    expectClose(exact.x, iterative.x, 1e-4);
  });

  test("a barrier is clipped to a box", () => {
    const { x } = expectConverged(
      m.minimize({
        smooth: m.leastSquares(identity(2), [1, -1]),
        penalty: m.logBarrier(2),
        set: m.box(0, 1.5),
      }),
    );
    expectClose(x, [1.5, 1], 1e-7);
  });

  test("is otherwise split by minimize, and refused elsewhere with what to use", () => {
    for (const [penalty, set, advice] of [
      [m.l2Norm(), m.simplex(), "composed(penalty, I)"],
      [m.cubedL2Norm(), m.simplex(), "moreauEnvelope(penalty, mu)"],
      [m.totalVariation(1), m.box(shift), "same bounds"],
    ]) {
      expect(expectConverged(m.minimize({ smooth, penalty, set })).method).toBe("admm");
      const inner = { smooth, penalty, set };
      expectError(() => m.minimizeBilevel({ inner, outer: m.l1Norm() }), "incompatible", advice);
    }
  });
});

test("what cannot be combined is refused with the cause", () => {
  const smooth = m.leastSquares(A, b);
  expectError(() => m.sumOf(smooth, m.quadratic([[1]])), "shape-mismatch", "quadratic has dimension 1");
  expectError(() => m.sumOf(smooth, m.absoluteLoss(A, b)), "incompatible", "absoluteLoss has kinks");
  expectError(() => m.sumOf(smooth, m.l1Norm()), "invalid-type", "argument 2 of sumOf");
  expectError(() => m.composed(m.logSum(1), A), "incompatible", "needs a norm");
  expectError(() => m.conjugate(m.scad(1)), "incompatible", "no closed form");
  expectError(() => m.moreauEnvelope(m.sphere()), "incompatible", "convex");
  expectError(() => m.translated(m.l0Norm(1), [2]), "incompatible", "methods of its own");
  expectError(
    () => m.minimize({ smooth, penalty: m.nuclearNorm(1, 2, 2) }),
    "shape-mismatch",
    "nuclearNorm has dimension 4",
  );
  expectError(
    () =>
      m.project(
        m.affineSet(
          [
            [1, 1],
            [2, 2],
          ],
          [1, 3],
        ),
        [0, 0],
      ),
    "invalid-data",
    "row 1",
  );
  const crooked = m.linearOperator({
    rows: 6,
    cols: 6,
    apply: (x) => x,
    applyTransposed: (y) => y.reverse(),
  });
  expectError(() => m.minimize({ smooth: m.composed(smooth, crooked) }), "invalid-data", "not the transpose");
});
