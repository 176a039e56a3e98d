// "Converged" must be true in any units. Each problem is built around its answer, in variables that are s times those of unit size, and
// with its objective multiplied by c.

import { describe, expect, test } from "vitest";
import {
  dot,
  minus,
  norm,
  plus,
  range,
  scaled,
  solve,
  times,
  transpose,
} from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as library from "../../../src/index";
import { expectConverged, quiet } from "../../support/checks";

const m = { ...library };
const N = 6;
const SEEDS = range(Number(process.env.MINIMAND_SEEDS ?? 2));
const over = (a, b) => Array.from(a, (entry, i) => entry / b[i]);
const by = (a, b) => Array.from(a, (entry, i) => entry * b[i]);
const D = range(N - 1).map((i) => range(N).map((j) => (j === i + 1) - (j === i)));
const ones = range(N).map(() => 1);
const zeros = scaled(0, ones);
const steps = [0, 0, 2, 2, -1, 1];
const corner = [0.5, 0, 0.3, 1, 0.8, 0.4];
const free = [0.7, -1, 2, 0.5, -1.2, 0.3];
const l1 = (s, c) => m.l1Norm(over(scaled(c, ones), s));
const jumps = (s, c) =>
  m.composed(
    m.l1Norm(c),
    D.map((row) => over(row, s)),
  );

/** The answer, −∇f there, and the other parts. These can all be written in any units. */
const SCALABLE = {
  "two l1 norms in a box": (s, c) => [
    steps,
    [-0.5, -1.3, 3, 2, -2, 1.4],
    { penalty: [l1(s, c), m.translated(l1(s, c), s)], set: m.box(scaled(-3, s), scaled(2, s)) },
  ],
  "a fused lasso": (s, c) => [
    steps,
    plus([0.3, -0.6, 1, 1, -1, 1], times(transpose(D), [0.2, 1, -0.4, -1, 1])),
    { penalty: [l1(s, c), jumps(s, c)] },
  ],
  "turnover on a simplex": (s, c) => [
    corner,
    plus(scaled(1 / Math.max(...s), s), [1, -2, -1, 1, 1, 0.3]),
    { penalty: m.translated(l1(s, c), scaled(0.4, s)), set: m.simplex(dot(s, corner)) },
  ],
  "an l1 norm on a hull": (s, c) => [
    scaled(1 / 3, [1, 1, 0, -1, 0, 0]),
    [3, 3, 0.5, -3, -1, 0],
    {
      penalty: l1(s, c),
      set: m.convexHull(
        [1, -1].flatMap((sign) => s.map((unit, i) => s.map((_, j) => (i === j) * sign * unit))),
      ),
    },
  ],
};

/** These have one unit for all the variables, so only the function's change. */
const EUCLIDEAN = {
  "total variation": (s, c) => {
    const [x, weight] = [by(s, free), 1 / Math.max(...s)];
    const slopes = scaled(weight, times(transpose(D), times(D, x).map(Math.sign)));
    return [
      free,
      plus(by(s, slopes), free.map(Math.sign)),
      { penalty: [l1(s, c), m.totalVariation(c * weight)] },
    ];
  },
  "slight norms in a slack ball": (s, c) => [
    free,
    zeros,
    {
      penalty: [m.l2Norm((1e-12 * c) / norm(s)), m.maxNorm((1e-12 * c) / norm(s))],
      set: m.l2Ball(1e3 * norm(s)),
    },
  ],
};

function drawUnits(seed, spread = 6) {
  const random = generator(seed);
  const s = range(N).map(() => 10 ** (spread * (2 * random.uniform() - 1)));
  return { random, s, c: 10 ** (24 * random.uniform() - 12) };
}

function build(kind, form, seed, { s, c, random } = drawUnits(seed)) {
  const A = random.matrix(20, N, 0.5);
  const At = transpose(A);
  const [answer, descent, parts] = (SCALABLE[kind] ?? EUCLIDEAN[kind])(s, c);
  const noise = random.vector(20);
  const gram = At.map((a) => times(At, a));
  const b = plus(times(A, plus(answer, solve(gram, minus(descent, times(At, noise))))), noise);
  const residual = (x) => minus(times(A, over(x, s)), b);
  const smooth =
    form === "matrix"
      ? m.scaled(
          m.leastSquares(
            A.map((row) => over(row, s)),
            b,
          ),
          c,
        )
      : m.smoothFunction({
          dimension: N,
          value: (x) => (c * norm(residual(x)) ** 2) / 2,
          gradient: (x) => scaled(c, over(times(At, residual(x)), s)),
        });
  return {
    problem: { smooth, ...parts },
    errorOf: ({ x }) => norm(minus(over(x, s), answer)) / norm(answer),
  };
}

const RUNS = [
  ["the default", "matrix"],
  ["the default", "callback"],
  ["chambollePock", "matrix"],
];
const options = (name, more) => ({ method: m[name]?.(), timeLimit: 5000, ...quiet, ...more });

describe.each(RUNS)("%s, with a %s", (name, form) => {
  test.each(Object.keys(SCALABLE))("finds the answer with %s", (kind) => {
    for (const seed of SEEDS) {
      const { problem, errorOf } = build(kind, form, seed);
      expect(errorOf(expectConverged(m.minimize(problem, options(name)))), `seed ${seed}`).toBeLessThan(1e-4);
    }
  });

  test.each(Object.keys(EUCLIDEAN))("is not falsely converged with %s", (kind) => {
    for (const seed of SEEDS) {
      const { problem, errorOf } = build(kind, form, seed);
      const result = m.minimize(problem, options(name, { maxIterations: 1500 }));
      expect(["converged", "maxIterations", "stalled"]).toContain(result.status);
      expect(
        result.status === "converged" && errorOf(result) > 1e-4,
        `seed ${seed}: ${errorOf(result)}`,
      ).toBe(false);
    }
  });

  test.each(Object.keys({ ...SCALABLE, ...EUCLIDEAN }))(
    "finds the answer with %s when all of it is scaled",
    (kind) => {
      for (const [unit, c] of [
        [1e-6, 1e9],
        [1e6, 1e-9],
        [1e6, 1e12],
      ]) {
        const { problem, errorOf } = build(kind, form, 0, { s: scaled(unit, ones), c, random: generator(3) });
        expect(errorOf(expectConverged(m.minimize(problem, options(name)))), `unit ${unit}`).toBeLessThan(
          1e-4,
        );
      }
    },
  );
});

describe.each(["admm", "chambollePock"])("%s", (name) => {
  test("fits in l1 to the same least value in any units", () => {
    for (const seed of SEEDS) {
      const { s, c, random } = drawUnits(seed);
      const A = random.matrix(20, N);
      const b = plus(times(A, steps), random.vector(20));
      const [plain, changed] = [
        [ones, 1],
        [s, c],
      ].map(([units, factor]) => {
        const smooth = m.scaled(
          m.absoluteLoss(
            A.map((row) => over(row, units)),
            b,
          ),
          factor,
        );
        const problem = { smooth, penalty: [l1(units, factor), jumps(units, factor)] };
        return expectConverged(m.minimize(problem, options(name))).objective / factor;
      });
      expect(Math.abs(changed / plain - 1), `seed ${seed}`).toBeLessThan(3e-6);
    }
  });

  test.each([0, 3])("is not falsely converged with penalties alone, from %d times the answer", (multiple) => {
    for (const seed of SEEDS) {
      const { s, c } = drawUnits(seed);
      const answer = by(s, free);
      const penalty = [l1(s, c), m.translated(l1(s, 2 * c), answer)];
      const result = m.minimize(
        { penalty },
        options(name, { x0: scaled(multiple, answer), maxIterations: 1500 }),
      );
      const error = norm(minus(over(result.x, s), free));
      expect(result.status === "converged" && error > 1e-6, `seed ${seed}: ${error}`).toBe(false);
    }
  });

  test.each([1e-3, 1e-5, 1e-7])("is not falsely converged in a valley of width %d", (width) => {
    for (const seed of SEEDS) {
      const random = generator(seed);
      const [A, b] = [random.matrix(12, N), random.vector(12)];
      // The first two columns span the same plane as before, so the least value is the same.
      const narrow = A.map(([first, second, ...rest]) => [first, first + width * second, ...rest]);
      const At = transpose(A);
      const gram = At.map((a) => times(At, a));
      const least = norm(minus(times(A, solve(gram, times(At, b))), b)) ** 2 / 2;
      const problem = {
        smooth: m.leastSquares(narrow, b),
        penalty: [m.l1Norm(1e-16), m.totalVariation(1e-16)],
      };
      const { status, objective } = m.minimize(
        problem,
        options(name, { maxIterations: 1500, tolerance: 1e-6 }),
      );
      expect(status === "converged" && objective > (1 + 1e-5) * least, `seed ${seed}`).toBe(false);
    }
  });
});
