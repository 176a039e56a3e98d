import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { KERNELS_MODULE } from "#modules/kernels";
import { range } from "../../bench/problems/algebra";
import { regressionProblem } from "../../bench/problems/random";
import { poolUsage } from "../../bindings/pool";
import { Workspace } from "../../bindings/workspace";
import {
  awayFrankWolfe,
  l1Norm,
  lasso,
  leastSquares,
  minimize,
  regression,
  simplex,
  smoothFunction,
} from "../../src/index";
import { BACKENDS, errorOf, expectClose, expectConverged, quiet } from "../support/checks";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");
const { X, y, labels } = regressionProblem(1, 20, 6);

describe.each(BACKENDS)("on %s", (backend) => {
  test("memory is flat over 10,000 solves, a third of which throw from a callback", () => {
    const failure = new Error("from a callback");
    const fail = () => {
      throw failure;
    };
    const solves = [
      () => lasso(X, y, { lambda: 0.1, backend }),
      () => minimize({ smooth: leastSquares(X, y), set: simplex() }, { backend }),
      () => expect(errorOf(() => lasso(X, y, { lambda: 0.1, backend, onProgress: fail }))).toBe(failure),
      () => lasso(X, y, { lambda: 0.2, backend }),
      () => lasso(X, y, { lambda: 0.3, backend }),
      () =>
        expect(
          errorOf(() => minimize({ smooth: smoothFunction({ dimension: 9, value: fail }) }, { backend })),
        ).toBe(failure),
    ];
    const measure = (count) => {
      for (let k = 0; k < count; k++) solves[k % solves.length]();
      collect();
      const { heapUsed, external } = process.memoryUsage();
      return { ...poolUsage(), bytes: heapUsed + external };
    };
    // The first solves also fill the heap with compiled code.
    const before = measure(5000);
    const after = measure(10_000);
    expect(after.leased).toBe(0);
    expect(after.idleBytes).toBeLessThanOrEqual(before.idleBytes);
    expect(after.bytes - before.bytes).toBeLessThan(2e6);
  });

  test("a solve inside a callback leaves the outer one alone", () => {
    const big = regressionProblem(2, 300, 100);
    const plain = lasso(X, y, { lambda: 0.01, backend });
    expect(
      lasso(X, y, { lambda: 0.01, backend, onProgress: () => lasso(big.X, big.y, { lambda: 0.1, backend }) }),
    ).toEqual(plain);

    // min over a of min over u of ½‖u − a‖² + ‖u‖₁, plus ½(a − 3)², is at a = 2.
    const inner = (a) =>
      minimize({ smooth: leastSquares([[1]], a), penalty: l1Norm(1) }, { backend, tolerance: 1e-15 });
    const smooth = smoothFunction({
      value: (a) => inner(a).objective + (a[0] - 3) ** 2 / 2,
      gradient: (a, out) => out.fill(a[0] - inner(a).x[0] + a[0] - 3),
    });
    expectClose(expectConverged(minimize({ smooth }, { x0: [5], backend, tolerance: 1e-6 })).x, [2], 1e-5);
  });

  test("results do not depend on what an earlier solve left in memory", () => {
    const solve = () => [
      lasso(X, y, { backend }),
      regression(X, labels, { loss: "logistic", penalty: "mcp", lambda: 0.05, backend, ...quiet }),
      regression(X, y, { groups: [0, 1, 0, 1, 2, 2], lambda: 0.05, backend }),
      minimize({ smooth: leastSquares(X, y), set: simplex() }, { method: awayFrankWolfe(), backend }),
    ];
    const results = [0, NaN, 1e300].map((junk) => {
      const workspace = new Workspace(KERNELS_MODULE, backend);
      workspace.kernels.fill(workspace.allocate(8e5), junk, 1e5);
      workspace.release();
      return solve();
    });
    expect(results[1]).toEqual(results[0]);
    expect(results[2]).toEqual(results[0]);
  });

  test("callbacks get arrays of their own", () => {
    const seen = [];
    const value = (x) => seen.push(x) && (x[0] - 1) ** 2;
    minimize({ smooth: smoothFunction({ value }) }, { x0: [4], backend });
    expect(seen[0]).toEqual(Float64Array.of(4));
    expect(seen.every((x) => x.buffer.byteLength === 8)).toBe(true);
  });
});

test("200 concurrent solves share a few memories, and read their input at the call", async () => {
  const target = y.slice();
  let mostLeased = 0;
  const onProgress = () => {
    mostLeased = Math.max(mostLeased, poolUsage().leased);
  };
  const pending = range(200).map((k) => {
    target[0] = k;
    return lasso.async(X, target, { lambda: 0.01, onProgress });
  });
  for (const [k, fit] of (await Promise.all(pending)).entries())
    expect(fit).toEqual(lasso(X, y.with(0, k), { lambda: 0.01 }));
  expect(mostLeased).toBeGreaterThan(1);
  expect(mostLeased).toBeLessThanOrEqual(33);
  expect(poolUsage().leased).toBe(0);
});

test("a large idle workspace is left to the collector", async () => {
  const workspace = new Workspace(KERNELS_MODULE, "wasm");
  workspace.allocate(5e7);
  workspace.release();
  Object.setPrototypeOf(workspace.kernels, null);
  expect(poolUsage().idleBytes).toBeGreaterThan(5e7);
  await new Promise((resume) => setTimeout(resume));
  collect();
  expect(poolUsage().idleBytes).toBeLessThan(2e7);
});
