import { solveQP } from "quadprog";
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
  support,
  times,
  toCoo,
  transpose,
} from "../../../bench/problems/algebra";
import {
  infeasibleProgram,
  KINDS,
  obstacleProgram,
  randomProgram,
  solveWithHighs,
  unboundedProgram,
} from "../../../bench/problems/programs";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { BACKENDS, expectClose, expectConverged, expectError, quiet } from "../../support/checks";

function expectKkt({ P, q, A, lower, upper }, { x, multipliers: y }) {
  const [gradient, levels] = [plus(times(P, x), times(transpose(A), y)), times(A, x)];
  for (const j of q.keys())
    expectClose(
      gradient[j],
      -q[j],
      1e-8 * (norm(P[j].map((a, k) => a * x[k])) + norm(A.map((row, i) => row[j] * y[i])) + Math.abs(q[j])) +
        1e-12,
    );
  for (const [i, level] of levels.entries()) {
    const nearest =
      y[i] > 1e-7 / norm(A[i])
        ? upper[i]
        : y[i] < -1e-7 / norm(A[i])
          ? lower[i]
          : Math.min(Math.max(level, lower[i]), upper[i]);
    expectClose(level, nearest, 1e-8 * norm(A[i]) * (1 + normInf(x)));
  }
}

/** The seeds on which HiGHS 1.15 fails, or calls a program unbounded. Ours must still reach the optimum that it was built around. */
const MISSED_BY_HIGHS = {
  singular: [13],
  "badly scaled": [13],
  degenerate: [14],
  sparse: [6, 12],
  "loose bounds": [3, 4],
};

describe("quadraticProgram", () => {
  test.each(KINDS)("solves 30 programs that are %s, as HiGHS does", async (kind) => {
    for (const seed of range(30)) {
      const { program, tame, least, x } = randomProgram(seed, kind);
      const sparse = kind === "sparse" ? { P: toCoo(program.P), A: toCoo(program.A) } : {};
      const result = expectConverged(
        m.quadraticProgram({ ...program, ...sparse }, { backend: BACKENDS[seed % 2] }),
      );
      expectKkt(program, result);
      expectClose(result.objective, least, 1e-7 * (1 + Math.abs(least)));
      if (kind === "definite") expectClose(result.x, x, 1e-9);
      // HiGHS gets the program before it is badly scaled.
      const peer = await solveWithHighs(tame);
      const isMissed = MISSED_BY_HIGHS[kind]?.includes(seed) ?? false;
      expect(peer.status !== "Optimal", `seed ${seed}: ${peer.status}`).toBe(isMissed);
      if (!isMissed) expectClose(result.objective, peer.objective, 1e-6 * (1 + Math.abs(least)));
    }
  });

  test.each(range(10))("has quadprog's point and multipliers on program %d", (seed) => {
    const random = generator(seed);
    const [{ P, q }, oneBased] = [randomProgram(seed, "definite").program, (list) => [0, ...list]];
    const [A, lower] = [random.matrix(30, q.length), range(30).map(() => -random.uniform())];
    const peer = solveQP(
      oneBased(P.map(oneBased)),
      oneBased(scaled(-1, q)),
      oneBased(transpose(A).map(oneBased)),
      oneBased(lower),
    );
    const { x, multipliers } = expectConverged(m.quadraticProgram({ P, q, A, lower }));
    expectClose(x, peer.solution.slice(1), 1e-9);
    expectClose(scaled(-1, multipliers), peer.Lagrangian.slice(1), 1e-7);
  });

  test.each(range(40))("proves program %d infeasible, and its neighbour unbounded", (seed) => {
    const conflict = infeasibleProgram(seed);
    const { status, ray: y, certificate } = m.quadraticProgram(conflict, quiet);
    expect([status, certificate.kind]).toEqual(["infeasible", "ray"]);
    const margin = -sum(
      y.map((weight, i) => weight && weight * (weight > 0 ? conflict.upper[i] : conflict.lower[i])),
    );
    expect(1e4 * normInf(times(transpose(conflict.A), y))).toBeLessThan(margin);

    const { P, q, A, lower, upper } = unboundedProgram(seed);
    const { ray: d, x, ...open } = m.quadraticProgram({ P, q, A, lower, upper }, quiet);
    expect([open.status, dot(q, d) < -1e-3, normInf(times(P, d)) < 1e-5]).toEqual(["unbounded", true, true]);
    for (const [i, row] of A.entries()) {
      expect([
        dot(row, d) < 1e-7 || upper[i] === Infinity,
        dot(row, d) > -1e-7 || lower[i] === -Infinity,
      ]).toEqual([true, true]);
      expect(Math.max(lower[i] - dot(row, x), dot(row, x) - upper[i])).toBeLessThan(1e-6);
    }
  });

  test("a program that is infeasible is not called unbounded for its ray", () => {
    expect(
      m.quadraticProgram(
        {
          q: [-1, 0],
          A: [
            [0, 1],
            [0, 1],
          ],
          lower: [2, -Infinity],
          upper: [Infinity, 1],
        },
        quiet,
      ).status,
    ).toBe("infeasible");
  });

  test.each([
    [
      "no constraints",
      {
        P: [
          [2, 0],
          [0, 4],
        ],
        q: [-2, 4],
      },
      [1, -1],
    ],
    ["bounds on x itself", { P: identity(2), q: [-2, 4], lower: 0, upper: 1 }, [1, 0]],
    [
      "P as 0",
      {
        P: 0,
        q: [-1, -2],
        A: [
          [1, 1],
          [1, 0],
          [0, 1],
        ],
        lower: [-1e30, 0, 0],
        upper: [4, 1e30, 3],
      },
      [1, 3],
    ],
    ["a far bound that holds", { q: [-1, 1], lower: [0, 1], upper: [1e12, 5] }, [1e12, 1]],
    [
      "a slight curvature",
      {
        P: [
          [1, 0],
          [0, 1e-12],
        ],
        q: [-1, -1],
        lower: 1,
      },
      [1, 1e12],
    ],
    ["a row of zeros", { P: [[1]], q: [-1], A: [[0], [1]], lower: [0, 2], upper: [0, 9] }, [2]],
  ])("is exact with %s", (_, program, answer) => {
    const { x } = expectConverged(m.quadraticProgram(program));
    for (const [j, entry] of answer.entries()) expectClose(x[j], entry, 1e-12 * Math.abs(entry));
  });

  test("keeps a large sparse program sparse", () => {
    const program = obstacleProgram(60);
    const { x, multipliers, residuals } = expectConverged(m.quadraticProgram(program, { maxMemory: 8e6 }));
    const touching = support(multipliers);
    expect(touching.length).toBeGreaterThan(100);
    for (const i of touching) expect([x[i], multipliers[i] > 0]).toEqual([program.upper[i], true]);
    expect(residuals.primal + residuals.dual).toBeLessThan(1e-12);
  });

  test("refuses a program that is not convex, unless asPal is asked for a stationary point", () => {
    const program = {
      P: [
        [1, 2],
        [2, 1],
      ],
      q: [1, 0],
      lower: -1,
      upper: 1,
    };
    expectError(() => m.quadraticProgram(program), "invalid-data", /negative eigenvalue.*asPal/);
    expectClose(
      expectConverged(m.quadraticProgram(program, { method: m.asPal(), x0: [-0.5, 0.5] })).x,
      [-1, 1],
      1e-7,
    );
  });

  test.each([
    [
      { q: [1], A: [[1], [1]], lower: [0, 5], upper: [1, 2] },
      "out-of-range",
      /lower\[1\] is 5, above upper\[1\]/,
    ],
    [
      {
        P: [
          [1, 1],
          [0, 1],
        ],
      },
      "invalid-data",
      /symmetric/,
    ],
    [{ P: [[1]], A: [[1, 2]] }, "shape-mismatch", /A has 2 columns/],
    [{ q: [1], A: [[NaN]] }, "not-finite", /A\[0\]\[0\] is NaN/],
    [{ q: [1], l: 0 }, "unknown-option", /no field "l"/],
    [{}, "invalid-type", /q is undefined/],
  ])("bad input %# is refused", (program, code, message) =>
    expectError(() => m.quadraticProgram(program), code, message),
  );
});

describe("basisPursuit", () => {
  const asProgram = (A, b) => {
    const n = A[0].length;
    return {
      q: new Array(2 * n).fill(1),
      A: [...A.map((row) => [...row, ...scaled(-1, row)]), ...identity(2 * n)],
      lower: [...b, ...new Array(2 * n).fill(0)],
      upper: [...b, ...new Array(2 * n).fill(Infinity)],
    };
  };

  // At 50 rows and 200 columns, Donoho and Tanner's transition is at about 13 nonzeros.
  test.each(range(10))(
    "recovers signal %d exactly below the phase transition, and not far above it",
    (seed) => {
      const random = generator(seed);
      const A = random.matrix(50, 200);
      const [sparse, crowded] = [7, 25].map((count) => random.sparseVector(200, count));
      const { x, error } = expectConverged(
        m.basisPursuit(A, times(A, sparse), { backend: BACKENDS[seed % 2] }),
      );
      expect(support(x)).toEqual(support(sparse));
      expectClose([...x, error], [...sparse, 0], 1e-12);
      expect(expectConverged(m.basisPursuit(A, times(A, crowded))).objective).toBeLessThan(
        norm1(crowded) - 0.1,
      );
    },
  );

  test.each(range(8))(
    "agrees with its linear program on matrix %d, with ties and repeated columns",
    async (seed) => {
      const random = generator(seed);
      const A = random
        .matrix(10, 16)
        .map((row) => [...row, row[0], -row[1], 0].map((a) => (seed % 2 ? Math.sign(a) : Math.round(a))));
      const b = times(A, random.vector(19).map(Math.round));
      expectClose(
        expectConverged(m.basisPursuit(seed % 4 < 2 ? A : toCoo(A), b)).objective,
        (await solveWithHighs(asProgram(A, b))).objective,
        1e-8,
      );
    },
  );

  test.each([undefined, m.italex()])("an inconsistent system is solved in least squares, by %o", (method) => {
    const random = generator(1);
    const [A, x, miss] = [random.matrix(20, 40), random.sparseVector(40, 3), random.vector(20)];
    const result = expectConverged(
      m.basisPursuit([...A, ...A], [...plus(times(A, x), miss), ...minus(times(A, x), miss)], { method }),
    );
    expectClose([...result.x, result.error], [...x, Math.SQRT2 * norm(miss)], method ? 1e-3 : 1e-11);
  });

  test("takes zeros, and columns of very different sizes", () => {
    expect([
      ...expectConverged(m.basisPursuit([[1, 2]], [0])).x,
      ...expectConverged(m.basisPursuit([[0, 0]], [1])).x,
    ]).toEqual([0, 0, 0, 0]);
    expectClose(
      expectConverged(
        m.basisPursuit(
          [
            [1, 0],
            [0, 1e-6],
          ],
          [1, 1e-6],
        ),
      ).x,
      [1, 1],
      1e-12,
    );
  });
});

describe("matrixGame", () => {
  test.each([undefined, m.primalDualExtrapolation()])("has the closed forms, by %o", (method) => {
    const { rowStrategy, columnStrategy, value } = expectConverged(
      m.matrixGame(
        [
          [3, -1, 9],
          [-2, 1, 9],
        ],
        { method },
      ),
    );
    expectClose([...rowStrategy, ...columnStrategy, value], [3 / 7, 4 / 7, 2 / 7, 5 / 7, 0, 1 / 7], 1e-6);
    expect(
      [
        [[5]],
        [[0, 0]],
        [
          [2, 7],
          [1, 9],
        ],
      ].map((A) => Number(expectConverged(m.matrixGame(A, { method })).value.toFixed(6))),
    ).toEqual([5, 0, 2]);
  });

  test.each(range(8))("game %d has the value of its linear program", async (seed) => {
    const random = generator(seed);
    const rows = 3 + random.below(20);
    const A = random.matrix(rows, 3 + random.below(20)).map((row) => (seed % 2 ? row.map(Math.round) : row));
    const G = [
      ...transpose(A).map((column) => [...column, -1]),
      ...identity(rows + 1).slice(0, rows),
      [...A.map(() => 1), 0],
    ];
    const isLast = G.map((_, i) => i === G.length - 1);
    const peer = await solveWithHighs({
      q: [...A.map(() => 0), -1],
      A: G,
      lower: isLast.map(Number),
      upper: isLast.map((last) => (last ? 1 : Infinity)),
    });
    const { rowStrategy, columnStrategy, value } = expectConverged(m.matrixGame(seed % 2 ? toCoo(A) : A));
    expectClose(
      [value, Math.min(...times(transpose(A), rowStrategy)), Math.max(...times(A, columnStrategy))],
      new Array(3).fill(-peer.objective),
      1e-8,
    );
  });

  test("a constant added to every payoff, or a change of units, leaves the strategies", () => {
    const A = generator(1).matrix(6, 9);
    for (const change of [(a) => a + 1e6, (a) => a * 1e-12])
      expectClose(
        expectConverged(m.matrixGame(A.map((row) => row.map(change)))).rowStrategy,
        m.matrixGame(A).rowStrategy,
        1e-8,
      );
  });
});
