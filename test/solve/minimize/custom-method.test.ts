import { expect, test } from "vitest";
import { identity, minus, plus, scaled } from "../../../bench/problems/algebra";
import * as m from "../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";

const smooth = m.leastSquares(identity(3), [3, -0.5, -2]);

const descent = (step) =>
  m.customMethod({
    name: "descent",
    *steps({ x0, gradient, prox }) {
      for (let x = x0; ; ) {
        x = prox(minus(x, scaled(step, gradient(x))), step);
        yield x;
      }
    },
  });

test("it is certified, counted and named like any other, also when asynchronous", async () => {
  const args = [
    { smooth, penalty: m.l1Norm(1) },
    { method: descent(0.5), history: true },
  ];
  const result = expectConverged(m.minimize(...args));
  expectClose(result.x, [2, 0, -1], 1e-3);
  expect(result).toMatchObject({ method: "descent", certificate: { kind: "dualityGap" } });
  expect([result.counts.prox, result.history.length]).toEqual([result.iterations, result.iterations]);
  expect(await m.minimize.async(...args)).toEqual(result);
});

test("it can search vertices, on a set with no projection", () => {
  const method = m.customMethod({
    needs: "findVertex",
    *steps({ x0, gradient, findVertex }) {
      for (let [x, k] = [x0, 0]; ; k++) {
        x = plus(x, scaled(2 / (k + 2), minus(findVertex(gradient(x)), x)));
        yield x;
      }
    },
  });
  const problem = { smooth: m.leastSquares(identity(2), [1, 0.5]), set: m.convexHull(identity(2)) };
  expectClose(expectConverged(m.minimize(problem, { method, tolerance: 1e-3 })).x, [0.75, 0.25], 1e-3);
});

const yielding = (points, needs) => m.customMethod({ needs, steps: () => points.values() });

test("a wrong method is never called converged", () => {
  const statusOf = (method, parts) => m.minimize({ smooth, ...parts }, { method, ...quiet }).status;
  expect(statusOf(descent(3))).toBe("diverged");
  expect(statusOf(yielding([[NaN, 0, 0]]))).toBe("diverged");
  expect(statusOf(yielding([[1, 1, 1]]))).toBe("stalled");
  // The free minimizer has no gap over any set.
  const outside = [[3, -0.5, -2]];
  expect(m.minimize({ smooth, set: m.box(0, 1) }, { method: yielding(outside) }).x).toEqual(
    Float64Array.of(1, 0, 0),
  );
  expectError(
    () => statusOf(yielding(outside, "findVertex"), { set: m.convexHull(identity(3)) }),
    "invalid-data",
    /outside the set/,
  );
});

test("its mistakes are named", () => {
  const run = (method, parts) => () => m.minimize({ smooth, ...parts }, { method });
  expectError(run(yielding([[1, 2]])), "shape-mismatch", /the point that customMethod yields has length 2/);
  expectError(run(m.customMethod({ steps: () => 3 })), "invalid-type", /must be a generator/);
  expectError(run(descent(1), { set: m.trendBall(1, 1) }), "incompatible", /descent needs an exact prox/);
  const undeclared = m.customMethod({ steps: ({ x0, findVertex }) => [findVertex(x0)].values() });
  expectError(run(undeclared, { set: m.simplex() }), "incompatible", /must say needs: "findVertex"/);
});
