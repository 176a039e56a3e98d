// Problems on which a block method could stop at a poor point and call it an answer.

import { describe, expect, test } from "vitest";
import * as m from "../../../src/index";
import { expectClose, expectConverged, quiet } from "../../support/checks";

describe("minimizeBlocks", () => {
  test.each([m.titan, m.palm, m.bregmanPalm])(
    "%o steps off a start that is stationary only on its support",
    (method) => {
      const counted = m.minimizeBlocks(
        { value: ([v]) => (v[0] - 6) ** 2, blocks: [{ dimension: 1, penalty: m.l0Norm(0.01) }] },
        { method: method() },
      );
      expectClose(expectConverged(counted).x, [6], 1e-6);
    },
  );

  test.each([[[{ dimension: 1 }]], [[{ x0: [1] }, { x0: [2], gradient: ([, v]) => [2 * (v[0] - 1)] }]]])(
    "%#: differences that round to zero are no certificate",
    (blocks) => {
      const value = ([u, v = [1]]) => 1e17 + (u[0] - 3) ** 2 + (v[0] - 1) ** 2;
      expect(m.minimizeBlocks({ value, blocks }, quiet).status).toBe("stalled");
    },
  );

  test("a solve that diverges returns its best point", () => {
    const result = m.minimizeBlocks(
      { value: ([u]) => (u[0] - 1) ** 2, blocks: [{ x0: [3], lipschitz: () => 0.1 }] },
      quiet,
    );
    expect([result.status, result.x[0]]).toEqual(["diverged", 3]);
  });

  test.each([
    [m.titan({ surrogate: "proximal" }), 10],
    [m.bregmanPalm(), 20],
  ])("%# recovers from a steep start", (method, start) => {
    const value = ([u, v]) => Math.exp(u[0] + v[0]) - u[0] - v[0] + (u[0] - v[0]) ** 2;
    const result = m.minimizeBlocks(
      { value, blocks: [{ x0: [start] }, { x0: [start] }] },
      { method, maxIterations: 3000 },
    );
    expectClose(expectConverged(result).objective, 1, 1e-9);
  });

  test("the problem is read at the call, and a callback has its block as this", async () => {
    const block = {
      x0: [0],
      gradient([u], out, weight) {
        out[0] = 2 * (u[0] - 3 - this.x0[0]) + 2 * weight * u[0];
      },
    };
    const problem = {
      value: ([u], weight) => (u[0] - 3) ** 2 + weight * u[0] ** 2,
      blocks: [block],
      weight: 4,
    };
    const solving = m.minimizeBlocks.async(problem);
    problem.weight = 400;
    expectClose((await solving).objective, 7.2, 1e-9);
  });

  test("repeats can be aborted", () => {
    const [controller, calls] = [new AbortController(), []];
    const value = ([u]) => {
      if (calls.push(0) === 100) controller.abort();
      return (u[0] - 1) ** 4;
    };
    const { status } = m.minimizeBlocks(
      { value, blocks: [{ x0: [3] }] },
      { method: m.titan({ repeats: 1e5 }), signal: controller.signal },
    );
    expect(status).toBe("aborted");
    expect(calls.length).toBeLessThan(200);
  });
});
