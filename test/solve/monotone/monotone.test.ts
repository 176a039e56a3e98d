import { describe, expect, test } from "vitest";
import {
  dot,
  identity,
  minus,
  norm,
  plus,
  range,
  scaled,
  squaredSpectralNorm,
  times,
  transpose,
} from "../../../bench/problems/algebra";
import { randomProgram } from "../../../bench/problems/programs";
import { generator, withSpectrum } from "../../../bench/problems/random";
import { withSession } from "../../../src/core/runtime/entry";
import * as m from "../../../src/index";
import { Extrapolation } from "../../../src/methods/monotone/extrapolation";
import { BACKENDS, expectClose, expectConverged, expectError, quiet } from "../../support/checks";

const pde = m.primalDualExtrapolation;
const rotation = { operator: ([a, b]) => [b, -a] };

/** A complementarity problem with modulus μ, built around its answer. */
function complementarity(mu) {
  const S = generator(1).matrix(8, 8);
  const A = S.map((row, i) => row.map((entry, j) => entry - S[j][i] + (i === j ? mu : 0)));
  const answer = [1, 0, 2, 0, 0.5, 3, 0, 1];
  const b = minus([0, 1, 0, 2, 0, 0, 0.5, 0], times(A, answer));
  const residual = (x) =>
    norm(plus(times(A, x), b).map((entry, i) => (x[i] > 0 ? entry : Math.min(entry, 0))));
  return {
    problem: m.variationalInequality({ operator: { A, b }, set: m.box(0) }),
    answer,
    residual,
    L: Math.sqrt(squaredSpectralNorm(A)),
  };
}

function follow(problem, options, isDone) {
  return withSession({}, 0, (session) => {
    const run = new Extrapolation(session, problem.bind(session, {}), options);
    const records = [];
    for (const step of run.steps()) {
      records.push({
        x: run.x.toArray(),
        centre: run.centre.toArray(),
        v: step.objective,
        gamma: run.gamma,
        proximalWeight: run.proximalWeight,
        calls: session.counts.gradient,
      });
      if (isDone(records.at(-1))) break;
    }
    expect(isDone(records.at(-1)), "the method reached its goal").toBe(true);
    return records;
  });
}

describe("the paper's guarantees", () => {
  test.each([0, 0.2])("Algorithm 1 keeps Lemma 5, (63) and Theorems 1 and 2, with η = %d", (eta) => {
    const { problem, answer, residual, L } = complementarity(0.5);
    const records = follow(
      problem,
      { strongMonotonicity: 0.5, inertia: eta, maxStep: 1, growth: 1 / 0.9 },
      ({ v }) => v <= 1e-8,
    );
    const xi = 0.5 * (1 - eta) - eta;
    const [floor, M] = [(0.9 * xi) / L, Math.ceil(Math.log(xi / L) / Math.log(0.9))];
    let theta = 1;
    for (const [t, { x, v, gamma, calls }] of records.entries()) {
      expect(residual(x)).toBeLessThanOrEqual(v + 1e-12);
      expect(norm(minus(x, answer))).toBeLessThanOrEqual(v / 0.5 + 1e-12);
      expect(norm(minus(x, answer)) ** 2).toBeLessThanOrEqual((2 * dot(answer, answer)) / theta);
      expect(gamma).toBeGreaterThanOrEqual(floor);
      expect(calls - 1).toBeLessThanOrEqual(2 * (t + 1) + M);
      theta *= 1 + gamma / (1 - eta);
    }
    expect(records.length).toBeLessThanOrEqual(
      3 +
        (2 * Math.log((norm(answer) * (8 + 12 * L)) / (3e-8 * Math.SQRT1_2 * floor))) /
          Math.log(1 + floor / (1 - eta)),
    );
  });

  test("Algorithm 2 stays within r₀ + Λ, and within Theorem 3's rounds", () => {
    const { problem, answer, residual } = complementarity(0);
    const records = follow(
      problem,
      { variant: "proximal", proximalStep: 10, proximalTolerance: 0.09 },
      ({ v }) => v <= 1e-6,
    );
    const reach = norm(answer) + 0.9 / (1 - 0.9);
    const rounds = [
      ...new Map(records.map(({ proximalWeight, centre }) => [proximalWeight, centre])).values(),
    ];
    expect(rounds.length).toBeGreaterThan(3);
    expect(rounds.length).toBeLessThanOrEqual(1 + Math.ceil(Math.log((2 * reach) / 1e-5) / Math.log(9)));
    for (const [k, z] of rounds.entries())
      expect(Math.max(norm(minus(z, answer)), norm(minus(z, rounds[k - 1] ?? z)))).toBeLessThanOrEqual(reach);
    for (const { x, v } of records) expect(residual(x)).toBeLessThanOrEqual(v + 1e-12);
  });

  test.each(BACKENDS.flatMap((backend) => ["single", "proximal"].map((variant) => [variant, backend])))(
    "%s on %s finds the closed-form saddle point",
    (variant, backend) => {
      const side = { constraints: [{ smooth: m.quadratic([[2]]), upper: 1 }] };
      const coupling = {
        value: ([x], [y]) => (x - 3) ** 2 + x * y - (y - 3) ** 2,
        gradient([x], [y], inX, inY) {
          inX[0] = 2 * (x - 3) + y;
          inY[0] = x - 2 * (y - 3);
        },
      };
      const { x, y, multipliers, objective } = expectConverged(
        m.solveMonotone(m.saddlePoint({ coupling, x: side, y: side }), { method: pde({ variant }), backend }),
      );
      expectClose([...x, ...y, ...multipliers[0], ...multipliers[1], objective], [1, 1, 1.5, 2.5, 1], 1e-6);
    },
  );
});

describe("the step", () => {
  function calls(problem, options, x0, status = "converged") {
    const result = m.solveMonotone(problem, { method: pde(options), x0, maxIterations: 20_000, ...quiet });
    expect(result.status).toBe(status);
    return result.counts.gradient;
  }

  test("inertia is costly on a rotation, so the default has none", () => {
    expect(calls(rotation, { inertia: 0.33 }, [1, 1], "maxIterations")).toBeGreaterThan(
      20 * calls(rotation, {}, [1, 1]),
    );
  });

  test("a cap is costly on a gentle operator, so the default has none", () => {
    const gentle = { operator: ([x]) => [0.001 * (x - 1)] };
    expect(calls(gentle, {}, [0])).toBeLessThan(150);
    expect(calls(gentle, { maxStep: 0.1 }, [0], "maxIterations")).toBeGreaterThan(20_000);
  });

  test("slow growth needs about one evaluation a step, and the paper's two", () => {
    const perStep = (growth) => {
      const records = follow(complementarity(0).problem, { growth }, ({ v }) => v <= 1e-8);
      return records.at(-1).calls / records.length;
    };
    expectClose([perStep(1.01), perStep(1 / 0.9)], [1.1, 2], 0.05);
  });

  test("a NaN is a refusal, and a tolerance below rounding ends the solve", () => {
    const logarithm = { operator: ([x]) => [Math.log(x) + 3] };
    expectClose(
      expectConverged(m.solveMonotone(logarithm, { x0: [5], method: pde({ step: 100 }) })).x,
      [Math.exp(-3)],
      1e-8,
    );
    expect(m.solveMonotone(complementarity(0.5).problem, { tolerance: 0, ...quiet }).status).toBe("stalled");
  });

  test("needs no global constant: the paper's quartic saddle point meets its KKT conditions", () => {
    const random = generator(2);
    const [A, C, B] = [random.matrix(12, 5), random.matrix(6, 3), random.matrix(3, 5)];
    const [b, d] = [random.vector(12), random.vector(6)];
    const quartic = (M, c, u) =>
      times(
        transpose(M),
        minus(times(M, u), c).map((r) => 4 * r ** 3),
      );
    const operator = (u) => [
      ...plus(quartic(A, b, u.slice(0, 5)), times(transpose(B), u.slice(5))),
      ...minus(quartic(C, d, u.slice(5)), times(B, u.slice(0, 5))),
    ];
    const set = m.productSet([
      [m.box(0), 5],
      [m.l2Ball(), 3],
    ]);
    const { x } = expectConverged(
      m.solveMonotone(m.variationalInequality({ operator, set }), { x0: new Array(8).fill(100) }),
    );
    expectClose(m.project(set, minus(x, operator(x))), x, 1e-5);
  });
});

describe("the builders", () => {
  test.each([1, 1e-8, 1e8])(
    "a second-order cone program has its closed form, with a cost in units of %d",
    (unit) => {
      const constraints = [
        {
          A: [
            [0, 0],
            [1, 0],
            [0, 1],
          ],
          b: [2, 0, 0],
          cone: "secondOrder",
        },
      ];
      const { x, multipliers, objective } = expectConverged(
        m.solveMonotone(m.conicProgram({ cost: [3 * unit, 4 * unit], constraints })),
      );
      expectClose(
        [...x, ...scaled(1 / unit, [objective, ...multipliers[0]])],
        [-1.2, -1.6, -10, 5, -3, -4],
        1e-6,
      );
    },
  );

  test("a semidefinite program finds the largest eigenvalue", () => {
    const C = withSpectrum(1, 4, 4, [7, 3, 1, -2], true);
    const constraints = [
      {
        A: identity(4)
          .flat()
          .map((entry) => [-entry]),
        b: scaled(-1, C.flat()),
        cone: "semidefinite",
      },
    ];
    expectClose(expectConverged(m.solveMonotone(m.conicProgram({ cost: [1], constraints }))).x, [7], 1e-6);
  });

  test.each([0, 1, 2])("a conic program agrees with the known optimum of program %d", (seed) => {
    const {
      program: { P, q, A, lower, upper },
      least,
    } = randomProgram(seed, "definite", 8);
    const rows = [
      ...A.map((row, i) => [row, upper[i]]),
      ...A.map((row, i) => [scaled(-1, row), -lower[i]]),
    ].filter(([, bound]) => bound < Infinity);
    const constraints = [
      { A: rows.map(([row]) => row), b: rows.map(([, bound]) => bound), cone: "nonnegative" },
    ];
    expectClose(
      expectConverged(m.solveMonotone(m.conicProgram({ smooth: m.quadratic(P, q), constraints }))).objective,
      least,
      1e-5,
    );
  });

  test("a constraint may be a map of your own, and a slack one with a far bound hides nothing", () => {
    const exponentials = {
      size: 2,
      value: (x) => x.map((t) => Math.exp(t) - 2),
      applyTransposed: (x, y) => x.map((t, i) => Math.exp(t) * y[i]),
      cone: "nonnegative",
    };
    const far = { A: [[1, 1]], b: [1e9], cone: "nonnegative" };
    const { x, multipliers } = expectConverged(
      m.solveMonotone(
        m.conicProgram({ smooth: m.leastSquares(identity(2), [3, -1]), constraints: [exponentials, far] }),
      ),
    );
    expectClose([...x, ...multipliers[0], ...multipliers[1]], [Math.LN2, -1, (3 - Math.LN2) / 2, 0, 0], 1e-6);
  });

  test("a program with no solution says which kind it is", () => {
    const line = { A: [[1, 1]], b: [7], cone: "zero" };
    const statusOf = (more) =>
      m.solveMonotone(m.conicProgram({ cost: [3, 4], constraints: [line], ...more }), quiet).status;
    expect([statusOf({ set: m.l2Ball(2) }), statusOf({}), statusOf({ set: m.box(0) })]).toEqual([
      "infeasible",
      "unbounded",
      "converged",
    ]);
  });

  test("a resolvent of your own, or a penalty, gives the lasso", () => {
    const [A, b] = [generator(3).matrix(9, 4), generator(4).vector(9)];
    const operator = (x) => times(transpose(A), minus(times(A, x), b));
    const { x } = m.minimize({ smooth: m.leastSquares(A, b), penalty: m.l1Norm(0.7) });
    for (const problem of [
      { operator, dimension: 4, resolvent: (z, step) => m.prox(m.l1Norm(0.7), z, step) },
      m.variationalInequality({ operator, dimension: 4, penalty: m.l1Norm(0.7) }),
    ])
      expectClose(expectConverged(m.solveMonotone(problem)).x, x, 1e-6);
  });

  test("an inclusion with no solution, or an operator that is not monotone, is never called converged", () => {
    const statusOf = (operator) => m.solveMonotone({ operator }, { x0: [1], ...quiet }).status;
    expect([() => [1], ([x]) => [-x]].map(statusOf)).toEqual(["stalled", "diverged"]);
  });

  test.each([
    [() => m.solveMonotone(rotation), "invalid-type", /give a dimension, or pass x0/],
    [
      () => m.solveMonotone(rotation, { x0: [1, 1], method: m.fista() }),
      "invalid-type",
      /primalDualExtrapolation/,
    ],
    [() => m.solveMonotone(rotation, { x0: [1, 1], y0: [1] }), "incompatible", /saddlePoint/],
    [() => m.variationalInequality({ operator: { A: [[1, 2]] } }), "shape-mismatch", /square/],
    [() => m.variationalInequality({ ...rotation, set: m.sphere() }), "incompatible", /sphere/],
    [
      () => m.conicProgram({ cost: [1], constraints: [{ A: [[1]], b: [1], cone: "soc" }] }),
      "out-of-range",
      /constraints\[0\].cone is "soc"/,
    ],
    [
      () => m.conicProgram({ cost: [1, 2], constraints: [{ A: [[1]], b: [1], cone: "zero" }] }),
      "shape-mismatch",
      /1 and 2/,
    ],
    [() => pde({ inertia: 0.4 }), "out-of-range", /below 1\/3/],
  ])("bad input %# is refused", expectError);
});

test("a far start does not loosen the answer", () => {
  const { problem, answer } = complementarity(0.5);
  expectClose(expectConverged(m.solveMonotone(problem, { x0: range(8).map(() => 1e4) })).x, answer, 1e-5);
});
