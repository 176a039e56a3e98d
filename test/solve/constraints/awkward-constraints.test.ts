// Problems whose scales are far apart, or far from the start, with closed-form answers.

import { describe, expect, test } from "vitest";
import { identity, range, scaled, sum, times } from "../../../bench/problems/algebra";
import * as m from "../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";

const linear = (q) =>
  m.quadratic(
    q.map(() => scaled(0, q)),
    q,
  );
const distanceTo = (point) => m.leastSquares(identity(point.length), point);
const disc = (radius, centre = [0, 0]) => ({ smooth: distanceTo(centre), upper: radius ** 2 / 2 });
const expectNear = (result, answer, share = 1e-5) =>
  expectClose(expectConverged(result).x, answer, share * (Math.max(...answer.map(Math.abs)) || 1));

describe("minimize", () => {
  test.each([
    ["a start that is all but 0", { smooth: linear([3, 4]), constraints: [disc(5)] }, [1e-17, 0], [-3, -4]],
    [
      "a vast box",
      { smooth: linear([-1, -1]), set: m.box(0, 2e8), constraints: [{ smooth: linear([1, -1]), upper: 1 }] },
      undefined,
      [2e8, 2e8],
    ],
    [
      "a start on a plateau",
      { smooth: distanceTo([0.2, 8]), constraints: [{ penalty: m.mcp(1, 3), upper: 1.6 }] },
      [7, 8],
      [3 - Math.sqrt(8.4), 8],
    ],
    [
      "a search that ends on the objective's edge",
      {
        smooth: m.negativeLogLoss(identity(2)),
        set: m.box(0),
        constraints: [{ smooth: linear([1, 1]), upper: 2 }],
      },
      [10, 1],
      [1, 1],
    ],
    [
      "a slight curvature",
      {
        smooth: m.quadratic(
          [
            [1e-6, 0],
            [0, 1],
          ],
          [-1, 0],
        ),
        linear: { A: [[0, 1]], lower: 1 },
      },
      undefined,
      [1e6, 1],
    ],
    [
      "an answer of 0",
      {
        smooth: linear([1, 1]),
        linear: {
          A: [
            [1, 2],
            [2, 1],
          ],
          lower: 0,
        },
      },
      [1, 1],
      [0, 0],
    ],
  ])("is right despite %s", (_, problem, x0, answer) => expectNear(m.minimize(problem, { x0 }), answer));

  test("leaves a corner where a product is flat", () => {
    const product = m.smoothFunction({ value: (x) => x.reduce((a, b) => a * b) });
    const ones = new Array(6).fill(1);
    expectNear(
      m.minimize({ smooth: linear(ones), set: m.box(0), constraints: [{ smooth: product, lower: 1 }] }),
      ones,
      1e-4,
    );
  });

  test("finds a conflict from far away", () => {
    expect(
      m.minimize(
        { smooth: linear([1, 1]), constraints: [disc(1), disc(1, [3, 0])] },
        { x0: [1e7, 1], ...quiet },
      ).status,
    ).toBe("infeasible");
  });
});

describe("solveMonotone", () => {
  const rows = (A, b) => ({ cost: [-1, -1], set: m.box(0), constraints: [{ A, b, cone: "nonnegative" }] });
  const line = (level) => ({ penalty: m.l1Norm(), constraints: [{ A: [[1, 2]], b: [level], cone: "zero" }] });
  test.each([
    ["a large disc", { cost: [3, 4], constraints: [disc(100)] }, [-60, -80]],
    ["a small disc", { cost: [3, 4], constraints: [disc(0.01)] }, [-0.006, -0.008]],
    ["a far disc", { cost: [3, 4], constraints: [disc(1, [100, 100])] }, [99.4, 99.2]],
    [
      "an exponential",
      {
        cost: [-1],
        constraints: [
          {
            smooth: m.smoothFunction({ value: ([t]) => Math.exp(t), gradient: ([t]) => [Math.exp(t)] }),
            upper: 1000,
          },
        ],
      },
      [Math.log(1000)],
    ],
    ["a penalty alone, in tiny units", line(4e-6), [0, 2e-6]],
    ["a penalty alone, in huge units", line(4e9), [0, 2e9]],
    [
      "a far bound among near ones",
      rows(
        [
          [1, 2],
          [2, 1],
          [1, 1],
        ],
        [3, 3, 1e9],
      ),
      [1, 1],
    ],
    [
      "rows of very different sizes",
      rows(
        [
          [1e12, 0],
          [0, 1],
        ],
        [1e12, 1],
      ),
      [1, 1],
    ],
  ])("solves a conic program with %s", (_, program, answer) =>
    expectNear(m.solveMonotone(m.conicProgram(program)), answer),
  );

  test("a far start, or a gradient that the set absorbs, hides nothing", () => {
    const cone = {
      A: [
        [0, 0],
        [1, 0],
        [0, 1],
      ],
      b: [2, 0, 0],
      cone: "secondOrder",
    };
    expectNear(
      m.solveMonotone(m.conicProgram({ cost: [3, 4], constraints: [cone] }), { x0: [1e9, 1e9 / 3] }),
      [-1.2, -1.6],
    );
    expectNear(
      m.solveMonotone(m.variationalInequality({ operator: { A: identity(2), b: [1e7, -1] }, set: m.box(0) })),
      [0, 1],
    );
  });

  test("a gradient that is returned, not written, is refused", () => {
    const coupling = { value: () => 0, gradient: () => ({ x: [1], y: [1] }) };
    expectError(
      () => m.solveMonotone(m.saddlePoint({ coupling }), { x0: [1], y0: [1] }),
      "invalid-type",
      /fill its last two/,
    );
  });
});

describe("minimizeBilevel", () => {
  const ofSum = (value, slope) =>
    m.smoothFunction({
      dimension: 2,
      value: (x) => value(sum(x)),
      gradient: (x) => x.map(() => slope(sum(x))),
    });
  test.each([
    [
      "a set that holds the minimizer back",
      {
        smooth: m.negativeLogLoss([
          [1, 1, 0],
          [0, 0, 1],
        ]),
        set: m.simplex(),
      },
      {},
      [0.25, 0.25, 0.5],
    ],
    ["a linear function", { smooth: linear([1, 0]), set: m.box(-1, 1) }, { x0: [0.5, 0.5] }, [-1, 0]],
    [
      "a steep function",
      {
        smooth: ofSum(
          (s) => Math.cosh(s - 40),
          (s) => Math.sinh(s - 40),
        ),
      },
      { x0: [40, 1] },
      [20, 20],
    ],
    [
      "a function that is not finite at 0",
      {
        smooth: ofSum(
          (s) => s - Math.log(s),
          (s) => 1 - 1 / s,
        ),
      },
      { x0: [3, 1] },
      [0.5, 0.5],
    ],
    [
      "a loose target within a set",
      { smooth: m.leastSquares([[1, 2, -1]], [5]), set: m.box(0) },
      { target: 3.125 },
      [0.5, 1, 0],
    ],
  ])("is right despite %s", (_, inner, options, answer) => {
    const result = m.minimizeBilevel({ inner, outer: m.l2Norm() }, options);
    // The outer value is certified to 1e-5, and so a point on a line to the root of that.
    expectClose(result.objective / Math.hypot(...answer), 1, 5e-5);
    expectNear(result, answer, 1e-2);
  });

  test("a large entry or a far set hides no part of the gap", () => {
    const large = {
      inner: {
        smooth: m.leastSquares(
          [
            [1, 0, 0],
            [0, 1, 2],
          ],
          [1e6, 5],
        ),
      },
      outer: m.l1Norm(),
    };
    expectClose(expectConverged(m.minimizeBilevel(large, { target: 0.01 })).innerObjective, 0.01, 1e-7);
    const far = {
      inner: { smooth: m.leastSquares([[1, -1]], [1]), set: m.box(1e5, 2e5) },
      outer: m.l2Norm(),
    };
    expect(expectConverged(m.minimizeBilevel(far)).innerObjective).toBeLessThan(1e-9);
  });
});

describe("the models", () => {
  test.each([
    [
      [
        [1e5, 1e5],
        [1, -1],
      ],
      [1.5, 0.5],
    ],
    [
      [
        [1, 1],
        [1, 1.00001],
      ],
      [1, 1],
    ],
    [range(6).map((i) => range(6).map((j) => 1 / (i + j + 1))), [1, 1, 1, 1, 1, 1]],
  ])("basisPursuit solves ill-conditioned system %#", (A, x) =>
    expectNear(m.basisPursuit(A, times(A, x)), x),
  );

  test("basisPursuit refuses numbers whose squares overflow", () => {
    expectError(() => m.basisPursuit([[1e200, 2e200]], [1e200]), "out-of-range", /rescale/);
  });

  test("a payoff that is never played spoils no game", () => {
    expectClose(
      expectConverged(
        m.matrixGame([
          [1, -1, 1e12],
          [-1, 2, 1e12],
        ]),
      ).rowStrategy,
      [0.6, 0.4],
      1e-8,
    );
  });

  test.each([1, -1])("a program whose answer is 1e9 times its data has one, with sign %d", (sign) => {
    const A = range(10).map((i) => range(10).map((j) => sign * ((j === i) - 10 * (j === i - 1))));
    const program = {
      q: range(10).map((j) => sign * (j === 9)),
      A,
      lower: range(10).map((i) => sign * (i === 0)),
    };
    expectClose(expectConverged(m.quadraticProgram(program)).objective / 1e9, sign, 1e-7);
  });
});
