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
  solve,
  squaredSpectralNorm,
  times,
  transpose,
} from "../../../bench/problems/algebra";
import { generator, withSpectrum } from "../../../bench/problems/random";
import { withSession } from "../../../src/core/runtime/entry";
import { finish } from "../../../src/core/runtime/runner";
import { levelSetsOf } from "../../../src/functions/penalties/level-sets";
import * as m from "../../../src/index";
import { bindProblem } from "../../../src/solve/minimize/problem";
import { BACKENDS, expectClose, expectConverged, expectError, quiet } from "../../support/checks";

const random = generator(1);
const A = random.matrix(12, 24);
const truth = random.sparseVector(24, 2).map(Math.abs);
const b = times(A, truth);
const smooth = m.leastSquares(A, b);
const phi = (x) => norm(minus(times(A, x), b)) ** 2 / 2;
const L = squaredSpectralNorm(A);
const least = norm1(truth);

/** Each step of a method with the level that it began at, until the gap is within ε. */
function follow(inner, outer, options, epsilon, n = 24) {
  return withSession({}, 0, (session) => {
    const problem = {
      inner: bindProblem(session, inner, n, {}),
      levels: levelSetsOf(outer)(session, n),
      target: 0,
      ceiling: Infinity,
      curvature: 1,
    };
    const { relaxation, steps } = finish(m.italex(options).begin(session, problem));
    const records = [];
    let before = { level: 0, gap: relaxation.value(relaxation.start) };
    for (const step of steps(epsilon)) {
      records.push({ ...step, x: step.x.toArray(), level: relaxation.level, before });
      before = { level: relaxation.level, gap: step.gap };
      if (step.gap <= epsilon) break;
    }
    expect(records.at(-1).gap).toBeLessThanOrEqual(epsilon);
    return records;
  });
}

describe("the paper's guarantees", () => {
  const lowest = new Map();
  /** The least value of f within a level. */
  const h = (level) => {
    if (!lowest.has(level))
      lowest.set(level, m.minimize({ smooth, set: m.l1Ball(level) }, { tolerance: 1e-10 }).objective);
    return lowest.get(level);
  };

  test.each([
    ["changing", "proximal", 1e-4],
    ["fixed", "proximal", 1e-4],
    ["changing", "conditional", 0.3],
  ])("hold in the smooth form, with a %s tolerance and %s steps", (variant, step, epsilon) => {
    const records = follow({ smooth }, m.l1Norm(), { variant, step, lipschitz: L }, epsilon);
    let expansions = 0;
    for (const { x, gap, mu, level, before, epsilon: round } of records) {
      expect([level >= before.level, level <= least, norm1(x) <= level + 1e-12]).toEqual([true, true, true]);
      expect(mu).toBeGreaterThanOrEqual(before.gap - h(before.level) - 1e-8);
      expect(before.gap - gap).toBeGreaterThanOrEqual(
        Math.min(mu, mu ** 2 / (L * 4 * before.level ** 2) || 0) / 2 - 1e-12,
      );
      if (level === before.level) continue;
      const rho = (L * (level - before.level) ** 2) / 2;
      expect([rho > round / 4, rho <= h(before.level) + 1e-8]).toEqual([true, true]);
      expansions++;
    }
    const rounds = new Set(records.map((record) => record.epsilon)).size;
    expect(rounds).toBeLessThanOrEqual(Math.ceil(Math.log2(phi(scaled(0, truth)) / epsilon)) + 1);
    expect(expansions).toBeGreaterThan(0);
    expect(expansions).toBeLessThanOrEqual(least / Math.sqrt(epsilon / (4 * L)));
    expect(records.length).toBeLessThanOrEqual((64 * L * 4 * least ** 2) / epsilon);
  });

  test.each([
    [{ step: "proximal" }, 1e-3],
    [{ step: "conditional" }, 2],
    [{}, 1e-9],
  ])("hold in the split form, for %o", (options, epsilon) => {
    const records = follow({ smooth, set: m.box(0) }, m.l1Norm(), { ...options, lipschitz: L }, epsilon);
    for (const { level, gap, before } of records)
      expect([level >= before.level, level <= least, !options.step || gap <= before.gap + 1e-12]).toEqual([
        true,
        true,
        true,
      ]);
    const { x } = records.at(-1);
    expect(phi(x)).toBeLessThanOrEqual(epsilon);
    expect(norm1(x)).toBeLessThanOrEqual(least + Math.sqrt((24 * epsilon) / (L / 2)));
  });

  test("the faster variant takes under a fifth of the steps", () => {
    const count = (options) => follow({ smooth }, m.l1Norm(), options, 1e-6).length;
    expect(5 * count({})).toBeLessThan(count({ variant: "changing" }));
  });

  test.each([1e-3, 1, 1e3])(
    "the level never passes the answer, and the split form's work does not depend on the units %d",
    (unit) => {
      const solveIn = (s) =>
        m.minimizeBilevel(
          {
            inner: {
              smooth: m.leastSquares(
                [
                  [s, 0],
                  [0, s],
                ],
                [s, 0],
              ),
            },
            outer: m.l1Norm(),
          },
          { method: m.italex({ variant: "changing", form: "split" }) },
        );
      const result = expectConverged(solveIn(unit));
      expect(result.lowerBound).toBeLessThanOrEqual(1);
      expectClose(result.iterations, solveIn(1).iterations, 3);
    },
  );
});

describe("level sets", () => {
  const Q = withSpectrum(2, 6, 6, [9, 4, 2, 1, 1, 0.25], true);
  const centre = [1, 2, 3, 4, 5, 6];
  test.each([
    ["l1Norm", m.l1Norm(3), norm1],
    ["maxNorm", m.maxNorm(), normInf],
    ["squaredL2Norm", m.squaredL2Norm(), norm],
    ["elasticNetPenalty", m.elasticNetPenalty(2, 0.5), (x) => norm1(x) + dot(x, x) / 2],
    ["quadratic", m.quadratic(Q), (x) => Math.sqrt(dot(times(Q, x), x))],
    ["translated", m.translated(m.scaled(m.l1Norm(), 2), centre), (x) => norm1(minus(x, centre))],
  ])("of %s have true projections, vertices and constants", (_, outer, levelOf) => {
    withSession({}, 0, (session) => {
      const levels = levelSetsOf(outer)(session, 6);
      const [out, draw] = [session.vector(6), generator(3)];
      const apply = (name, z) => {
        levels[name](out, session.vectorOf(z), 1.5);
        return out.toArray();
      };
      for (const z of [new Array(6).fill(3), ...draw.matrix(20, 6).map((row) => scaled(4, row))]) {
        const [nearest, vertex] = [apply("project", z), apply("findVertex", z)];
        expectClose(
          [levelOf(nearest), levelOf(vertex), levels.levelOf(session.vectorOf(z))],
          [1.5, 1.5, levelOf(z)],
          1e-10,
        );
        // No point of the set is further along the normal.
        expectClose(dot(minus(z, nearest), minus(apply("findVertex", minus(nearest, z)), nearest)), 0, 1e-9);
        for (const other of draw.matrix(5, 6))
          expect(dot(z, apply("project", scaled(9, other)))).toBeGreaterThanOrEqual(dot(z, vertex) - 1e-10);
        expect(norm(minus(z, nearest))).toBeLessThanOrEqual(levels.gamma * (levelOf(z) - 1.5) + 1e-10);
        expect(2 * norm(minus(vertex, levels.centre.toArray()))).toBeLessThanOrEqual(
          levels.diameter(1.5) + 1e-10,
        );
        expectClose(
          levels.levelToFall(session.vectorOf(z), dot(z, minus(levels.centre.toArray(), vertex))),
          1.5,
          1e-10,
        );
      }
    });
  });
});

describe("minimizeBilevel", () => {
  test.each(BACKENDS)("on %s finds the solution nearest to a point", (backend) => {
    const centre = generator(5).vector(24);
    const nearest = plus(
      centre,
      times(
        transpose(A),
        solve(
          A.map((row) => times(A, row)),
          minus(b, times(A, centre)),
        ),
      ),
    );
    const result = expectConverged(
      m.minimizeBilevel({ inner: { smooth }, outer: m.translated(m.l2Norm(), centre) }, { backend }),
    );
    expectClose(result.x, nearest, 1e-3);
    expect(result.lowerBound).toBeLessThanOrEqual(norm(minus(nearest, centre)));
    expectClose(result.innerObjective, phi(result.x), 1e-12);
  });

  test("picks the shortest of a lasso's many solutions", () => {
    const inner = {
      smooth: m.leastSquares(
        [
          [1, 1, 0],
          [0, 0, 1],
        ],
        [5, 3],
      ),
      penalty: m.l1Norm(1),
    };
    const { x, target } = expectConverged(m.minimizeBilevel({ inner, outer: m.squaredL2Norm() }));
    expectClose([...x, target], [2, 2, 2, 7], 1e-3);
  });

  test("takes a function of your own, and the nuclear norm", () => {
    const value = (x) => (x[0] - 1) ** 2 + (x[1] - 2) ** 2 + (x[2] - 2) ** 2;
    const inner = {
      smooth: m.smoothFunction({
        value,
        gradient: (x) => [2 * (x[0] - 1), 2 * (x[1] - 2), 2 * (x[2] - 2), 0],
      }),
    };
    expectClose(
      expectConverged(m.minimizeBilevel({ inner, outer: m.nuclearNorm(1, 2, 2) })).objective,
      4,
      1e-3,
    );
  });

  test("the answer is nearly feasible and super-optimal, but need not be near the exact one", () => {
    const flat = {
      inner: {
        smooth: m.leastSquares(
          [
            [1, 0],
            [0, 0.001],
          ],
          [1, 0.001],
        ),
      },
      outer: m.l1Norm(),
    };
    expect(expectConverged(m.minimizeBilevel(flat, { tolerance: 1e-4 })).objective).toBeLessThan(1.1);
    expectClose(expectConverged(m.minimizeBilevel(flat, { tolerance: 1e-14 })).x, [1, 1], 1e-3);
  });

  test("a target below the minimum is raised, with a warning", () => {
    const result = expectConverged(
      m.minimizeBilevel({ inner: { smooth }, outer: m.l1Norm() }, { target: -0.001, ...quiet }),
    );
    expect(result.warnings).toEqual([expect.stringMatching(/can go no lower/)]);
    expectClose(result.x, truth, 1e-3);
  });

  test("a loose target gives the least norm at that fit, and the curve follows the true one from above", () => {
    const { objective, curve } = expectConverged(
      m.minimizeBilevel({ inner: { smooth }, outer: m.l1Norm() }, { target: 0.05 }),
    );
    const bestWithin = (level) => m.minimize({ smooth, set: m.l1Ball(level) }).objective;
    expectClose(bestWithin(objective), 0.05, 1e-7);
    expect(curve.outer.length).toBeGreaterThan(10);
    for (const [k, level] of curve.outer.entries()) {
      expect(k === 0 || (level > curve.outer[k - 1] && curve.inner[k] < curve.inner[k - 1])).toBe(true);
      expect(curve.inner[k] / bestWithin(level)).toBeGreaterThan(1 - 1e-7);
      expect(curve.inner[k] / bestWithin(level)).toBeLessThan(2);
    }
  });

  test("on noisy ill-posed data, the noise level as a target recovers the signal", () => {
    const t = range(30).map((i) => (i + 0.5) / 30);
    const foxgood = t.map((s) => t.map((u) => Math.hypot(s, u) / 30));
    const noise = scaled(1e-3, generator(6).vector(30));
    const problem = {
      inner: { smooth: m.leastSquares(foxgood, plus(times(foxgood, t), noise)), set: m.box(0) },
      outer: m.quadratic(identity(30)),
    };
    const { x } = expectConverged(
      m.minimizeBilevel(problem, { target: dot(noise, noise) / 2, tolerance: 1e-7 }),
    );
    expect(norm(minus(x, t)) / norm(t)).toBeLessThan(0.1);
  });

  test.each([
    [{ inner: { smooth }, outer: m.mcp(1) }, {}, "incompatible", /outer cannot be mcp/],
    [{ inner: { smooth, set: m.sphere() }, outer: m.l1Norm() }, {}, "incompatible", /sphere is not convex/],
    [{ inner: { smooth }, outer: m.quadratic(identity(3)) }, {}, "shape-mismatch", /dimension 3/],
    [
      { inner: { smooth, set: m.box(0) }, outer: m.l1Norm() },
      { method: m.italex({ form: "smooth" }) },
      "incompatible",
      /smooth form only/,
    ],
    [{ inner: { smooth } }, {}, "invalid-type", /outer is undefined/],
  ])("bad input %# is refused", (problem, options, code, message) =>
    expectError(() => m.minimizeBilevel(problem, options), code, message),
  );
});
