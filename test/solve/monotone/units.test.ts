// Changing the unit of a variable, or adding a restriction that does not bind, must change neither the answer nor the status.

import { describe, expect, test } from "vitest";
import { dot, identity, minus, norm, plus, scaled, times, transpose } from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectClose, expectConverged } from "../../support/checks";
import {
  by,
  diagonal,
  EUCLIDEAN,
  errorIn,
  fitAround,
  limited,
  over,
  PARTS,
  SCALABLE,
  SEEDS,
  unitsFrom,
} from "../../support/problems-in-units";

const matrixIn = (A, rows, cols) => A.map((row, i) => scaled(1 / rows[i], over(row, cols)));

function expectAnswers(solveWith) {
  for (const seed of SEEDS) {
    const { result, error } = solveWith(seed);
    expectConverged(result);
    expect(error, `seed ${seed}`).toBeLessThan(1e-4);
  }
}

/** A strongly monotone operator on three variables, which is not a gradient. */
function inequality(seed, kind) {
  const random = generator(100 * seed + Object.keys(PARTS).indexOf(kind));
  const [s, S] = [unitsFrom(random, 3), random.matrix(3, 3)];
  const [answer, subgradient, parts] = PARTS[kind](s);
  const A = S.map((row, i) => row.map((entry, j) => entry - S[j][i] + Number(i === j)));
  const b = scaled(-1, plus(times(A, answer), subgradient));
  return { operator: { A: matrixIn(A, s, s), b: over(b, s) }, parts, errorOf: errorIn(s, answer) };
}

test.each(SCALABLE)("a variational inequality is solved, with %s", (kind) =>
  expectAnswers((seed) => {
    const { operator, parts, errorOf } = inequality(seed, kind);
    const result = m.solveMonotone(m.variationalInequality({ operator, ...parts }), limited);
    return { result, error: errorOf(result.x) };
  }),
);

test.each([...EUCLIDEAN, "orthant"])(
  "a resolvent in the caller's units is not falsely converged, with %s",
  (kind) => {
    for (const seed of SEEDS) {
      const { operator, parts, errorOf } = inequality(seed, kind);
      const problem =
        kind === "orthant"
          ? { operator, resolvent: (z) => z.map((entry) => Math.max(entry, 0)) }
          : m.variationalInequality({ operator, ...parts });
      const { status, x } = m.solveMonotone(problem, { ...limited, maxIterations: 1000 });
      expect(status === "converged" && errorOf(x) > 1e-4, `seed ${seed}`).toBe(false);
    }
  },
);

/** x'Ky + c'x − d'y, with or without curvature on each side. `units` may change those drawn. */
function saddle(seed, kind, curvature, units = (s) => s) {
  const random = generator(100 * seed + Object.keys(PARTS).indexOf(kind));
  const all = units(unitsFrom(random, 6));
  const [s, t] = [all.slice(0, 3), all.slice(3)];
  const [[x, p, xParts], [y, q, yParts]] = [s, t].map(PARTS[kind]);
  const K = random.matrix(3, 3).map((row, i) => plus(row, scaled(4, identity(3)[i])));
  const side = (own, point, slope, parts) => ({
    cost: over(minus(slope, scaled(curvature, point)), own),
    smooth: curvature ? m.quadratic(diagonal(own.map((unit) => curvature / unit ** 2))) : undefined,
    ...parts,
  });
  const problem = m.saddlePoint({
    coupling: matrixIn(K, s, t),
    x: side(s, x, scaled(-1, plus(times(K, y), p)), xParts),
    y: side(t, y, minus(times(transpose(K), x), q), yParts),
  });
  const result = m.solveMonotone(problem, limited);
  return { result, error: errorIn(all, [...x, ...y])([...result.x, ...result.y]) };
}

test.each(["free", "box", "l1", "simplex", "a slack ball"])("a saddle point is found, with %s", (kind) =>
  expectAnswers((seed) => saddle(seed, kind, 1)),
);

describe.each(["free", "box", "orthant", "a slack box"])("a bilinear game, with %s,", (kind) => {
  test("is solved", () => expectAnswers((seed) => saddle(seed, kind, 0)));
  test("is solved where the players' units cancel in its matrix", () =>
    expectAnswers((seed) =>
      saddle(seed, kind, 0, (s) => s.map((_, i) => (i < 3 ? 1e6 : 1e-6) ** (1 / (1 + (seed % 2))))),
    ));
});

test("an answer of 0, for one player or both, is still certified", () => {
  for (const cost of [
    [0, 0],
    [1, 2],
  ]) {
    const problem = m.saddlePoint({
      coupling: [
        [2, 1],
        [-1, 3],
      ],
      y: { cost },
    });
    const { y } = expectConverged(m.solveMonotone(problem, { ...limited, x0: [1, 1], y0: [1, 1] }));
    expectClose(y, [0, 0], 1e-6);
  }
});

const ANSWER = [0.7, -1, 2, 0.5];

/** From the units: some constraints, and their gradients' sum at the answer in units of 1, each times its multiplier. */
const CONSTRAINTS = {
  rows(s, random) {
    const A = random.matrix(7, 4).map((row, i) => plus(row, scaled(3, identity(4)[i % 4])));
    const b = plus(times(A, ANSWER), [0, 0, 0, 0, 1, 2, 3]);
    return [
      [{ A: A.map((row) => over(row, s)), b, cone: "nonnegative" }],
      times(transpose(A), [1, 2, 0.5, 1, 0, 0, 0]),
    ];
  },
  bounds: (s) => [[{ A: identity(4), b: by(ANSWER, s), cone: "nonnegative" }], [1, 2, 0.5, 1]],
  "a second-order cone": (s) => [
    [
      {
        A: [[0, 0, 0, 0], ...diagonal(s.map((unit) => 1 / unit))],
        b: [norm(ANSWER), 0, 0, 0, 0],
        cone: "secondOrder",
      },
    ],
    ANSWER,
  ],
  "a smooth constraint": (s) => [
    [{ smooth: m.quadratic(diagonal(s.map((unit) => unit ** -2))), upper: dot(ANSWER, ANSWER) / 2 }],
    ANSWER,
  ],
};

describe.each(Object.keys(CONSTRAINTS))("a conic program with %s", (kind) => {
  test.each([
    ["linear", false],
    ["linear", true],
    ["quadratic", true],
  ])("and a %s objective is solved; slack row %s", (form, hasSlack) =>
    expectAnswers((seed) => {
      const random = generator(seed);
      const s = unitsFrom(random, 4);
      const [constraints, normal] = CONSTRAINTS[kind](s, random);
      if (hasSlack) constraints.push({ A: [s.map(() => 1)], b: [1e3 * norm(s)], cone: "nonnegative" });
      const objective =
        form === "linear"
          ? { cost: over(scaled(-1, normal), s) }
          : { smooth: fitAround(random, s, ANSWER, normal).smooth };
      const result = m.solveMonotone(m.conicProgram({ ...objective, constraints }), limited);
      return { result, error: errorIn(s, ANSWER)(result.x) };
    }),
  );
});
