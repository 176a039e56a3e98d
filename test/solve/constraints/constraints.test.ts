import { describe, expect, test } from "vitest";
import { dot, identity, minus, norm, range, scaled, sum, transpose } from "../../../bench/problems/algebra";
import { randomProgram, solveWithHighs } from "../../../bench/problems/programs";
import * as m from "../../../src/index";
import { BACKENDS, expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { PROBLEMS, problemOf } from "../../support/hock-schittkowski";

const method = m.levelConstrainedGradient();
const distanceTo = (point) => m.leastSquares(identity(point.length), point);
const squares = (centre, factor = 1, offset = 0) =>
  m.smoothFunction({
    value: (x) => offset + factor * norm(minus(x, centre)) ** 2,
    gradient: (x) => scaled(2 * factor, minus(x, centre)),
  });

describe.each([true, false])("with gradients given: %s", (withGradients) => {
  test.each(Object.entries(PROBLEMS))("Hock-Schittkowski %s reaches its published optimum", (_, known) => {
    const result = expectConverged(m.minimize(problemOf(known, withGradients), { x0: known.x0, method }));
    expect(result.method).toBe("levelConstrainedGradient");
    expectClose(result.objective, known.least, 1e-6 * Math.abs(known.least));
    for (const g of known.g) expect(g(result.x)).toBeGreaterThanOrEqual(0);
  });
});

test("the multipliers of Rosen and Suzuki's problem are the published ones, negative at lower bounds", () => {
  const { multipliers, residuals } = m.minimize(problemOf(PROBLEMS[43]), { x0: [0, 0, 0, 0], method });
  expectClose(multipliers, [-1, 0, -2], 1e-6);
  expect(residuals.primal).toBe(0);
});

test.each(BACKENDS)("on %s, linear rows come first among the multipliers", (backend) => {
  const { x, multipliers } = expectConverged(
    m.minimize(
      {
        smooth: distanceTo([8, 6, -3]),
        linear: {
          A: [
            [0, 0, 2],
            [1, 0, 0],
          ],
          lower: [0, -9],
          upper: [0, 9],
        },
        constraints: [{ smooth: squares([0, 0, 0]), upper: 25 }],
      },
      { backend },
    ),
  );
  expectClose([...x, ...multipliers], [4, 3, 0, -1.5, 0, 0.5], 1e-6);
});

/** The widest margin, up to 1, by which a point can clear every inequality while it meets the equalities. */
async function interiorMargin({ A, lower, upper }) {
  const origin = scaled(0, A[0]);
  const rows = A.flatMap((row, i) =>
    lower[i] === upper[i]
      ? [[[...row, 0], lower[i], upper[i]]]
      : [
          [[...row, -1], lower[i], Infinity],
          [[...row, 1], -Infinity, upper[i]],
        ],
  );
  const [G, low, high] = transpose([...rows, [[...origin, 1], -Infinity, 1]]);
  const { status, objective } = await solveWithHighs({ q: [...origin, -1], A: G, lower: low, upper: high });
  expect(status).toBe("Optimal");
  return -objective;
}

function solveInSlackBall({ P, q, A, lower, upper }, options = {}) {
  const constraints = [{ smooth: squares(scaled(0, q)), upper: 1e4 }];
  return m.minimize({ smooth: m.quadratic(P, q), linear: { A, lower, upper }, constraints }, options);
}

test.each(range(8))("agrees with the known optimum of program %d, with a slack ball added", async (seed) => {
  const { tame, least } = randomProgram(8 * seed, "definite", 8);
  expect(await interiorMargin(tame)).toBeGreaterThan(1e-4);
  expectClose(expectConverged(solveInSlackBall(tame)).objective, least, 1e-6 * (1 + Math.abs(least)));
});

test.each(range(3))("says that program %d has no interior, once two rows pin it to a plane", async (seed) => {
  const { tame, x } = randomProgram(8 * seed, "definite", 8);
  const normal = x.map((_, j) => j + 1);
  const pinned = {
    ...tame,
    A: [...tame.A, normal, normal],
    lower: [...tame.lower, dot(normal, x), -Infinity],
    upper: [...tame.upper, Infinity, dot(normal, x)],
  };
  expectClose(await interiorMargin(pinned), 0, 1e-12);
  expect(solveInSlackBall(pinned, { method, ...quiet })).toMatchObject({
    status: "stalled",
    warnings: [expect.stringMatching(/no point was found strictly inside/)],
  });
});

test.each([
  ["tiny units", 1e-9, 0, 1, 0],
  ["huge units", 1e9, 0, 1, 0],
  ["a constant on both sides", 1, 1e6, 1, 0],
  ["tiny variables", 1, 0, 1e-6, 0],
  ["a far start", 1, 0, 1, 1e6],
])("a ball is met despite %s", (_, factor, offset, size, far) => {
  const constraints = [{ smooth: squares([0, 0], factor, offset), upper: offset + factor * 25 * size ** 2 }];
  const { x } = expectConverged(
    m.minimize({ smooth: distanceTo([8 * size, 6 * size]), constraints }, { x0: [far, -far] }),
  );
  expectClose(scaled(1 / size, x), [4, 3], 1e-6);
});

test("the objective is evaluated only at feasible points, and within the set", () => {
  const seen = [];
  const value = (x) => -sum(x.map(Math.log));
  const smooth = m.smoothFunction({
    dimension: 3,
    value,
    gradient: (x) => (seen.push(x) ? x.map((entry) => -1 / entry) : []),
  });
  const result = m.minimize(
    { smooth, set: m.simplex(), constraints: [{ smooth: squares([1, 0, 0]), upper: 0.06 }] },
    { history: true, method },
  );
  expectClose(expectConverged(result).x, [0.8, 0.1, 0.1], 1e-6);
  expect(seen.length).toBeGreaterThan(1);
  for (const x of seen) {
    expect(norm(minus(x, [1, 0, 0])) ** 2).toBeLessThan(0.06 + 1e-5);
    expect(Math.min(...x)).toBeGreaterThanOrEqual(0);
    expectClose(sum(x), 1, 1e-12);
  }
});

describe("the search for a start", () => {
  const smooth = distanceTo([0.1, 0]);

  test("leaves a point where the constraint is flat, and one on its edge", () => {
    expectClose(
      expectConverged(m.minimize({ smooth, constraints: [{ smooth: squares([0, 0]), lower: 1 }] })).x,
      [1, 0],
      1e-6,
    );
    const half = m.smoothFunction({ value: (x) => dot(x, [1, 0]), gradient: () => [1, 0] });
    expectClose(expectConverged(m.minimize({ smooth, constraints: [half] })).x, [0, 0], 1e-8);
  });

  test("tells a conflict from constraints with no inside", () => {
    const balls = (upper) =>
      [
        [-1, 3],
        [1, 3],
      ].map((centre) => ({ smooth: squares(centre), upper }));
    expect(m.minimize({ smooth, constraints: balls(0.9) }, quiet)).toMatchObject({
      status: "infeasible",
      warnings: [expect.stringMatching(/conflict/)],
    });
    expect(m.minimize({ smooth, constraints: balls(1) }, { method, ...quiet })).toMatchObject({
      status: "stalled",
      warnings: [expect.stringMatching(/strictly inside/)],
    });
    expectClose(expectConverged(m.minimize({ smooth, constraints: balls(1.0001) })).x, [0, 2.99], 1e-5);
  });

  test("can be aborted", () => {
    expect(
      m.minimize(
        { smooth, constraints: [{ smooth: squares([9, 9]), upper: 1 }] },
        { signal: AbortSignal.abort() },
      ).status,
    ).toBe("aborted");
  });
});

test("a wrong gradient of a constraint is never called converged", () => {
  const wrong = m.smoothFunction({ value: (x) => dot(x, x), gradient: ([a, b]) => [2 * a, b] });
  expect(
    m.minimize({ smooth: distanceTo([8, 6]), constraints: [{ smooth: wrong, upper: 25 }] }, quiet).status,
  ).toBe("stalled");
});

test.each([
  [[(x) => x], "invalid-type", /constraints\[0\] is a function; it must be a smoothFunction/],
  [[{ smooth: squares([0]), lower: 2, upper: 1 }], "out-of-range", /above its upper/],
  [[{ smooth: squares([0]), upper: NaN }], "not-finite", /constraints\[0\].upper is NaN/],
  [[{ smooth: squares([0]), uper: 1 }], "unknown-option", /did you mean "upper"/],
  [[{ penalty: m.l2Norm(), upper: 1 }], "incompatible", /moreauEnvelope/],
  [[distanceTo([1, 2])], "shape-mismatch", /dimension 2/],
  [[null], "invalid-type", /constraints\[0\]/],
  [squares([0]), "invalid-type", /must be an array/],
])("bad constraints %# are refused", (constraints, code, message) => {
  expectError(() => m.minimize({ smooth: distanceTo([1]), constraints }), code, message);
});
