// Problems on which a block method or a factorization could stop at a poor point and call it an answer.

import { describe, expect, test } from "vitest";
import { blur, gaussianKernel, phantom, psnr, withNoise } from "../../../bench/problems/pictures";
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
    m.minimizeBlocks(
      { value, blocks: [{ x0: [3] }] },
      { method: m.titan({ repeats: 1e5 }), signal: controller.signal },
    );
    expect(calls.length).toBeLessThan(200);
  });
});

describe("completion", () => {
  const table = [
    [1, 2, 3],
    [2, 4, null],
    [3, null, 9],
  ];

  test.each([
    { lambda: 0.01, penalty: "log" },
    { lambda: 0.003, method: m.fista() },
    { lambda: 0.003, upper: 20 },
  ])("on the whole matrix with %o fills the holes", (options) => {
    const { data } = m.completedMatrix(expectConverged(m.completeMatrix(table, options)));
    expectClose([data[5], data[7]], [6, 6], 0.02);
  });

  test.each([
    [
      [
        [1, 2, 3],
        [1, 2, 3],
      ],
    ],
    [[[1, 2]]],
  ])("of %j, which its offsets explain, converges", (rows) => {
    expectClose(
      m.completedMatrix(expectConverged(m.completeMatrix(rows, { rank: 1 }))).data,
      rows.flat(),
      0.01,
    );
  });

  test.each([0, 5])("counts its stages toward maxIterations: %i", (maxIterations) => {
    const products = Array.from({ length: 12 }, (_, i) =>
      Array.from({ length: 12 }, (_, j) => (i + 1) * (j + 1)),
    );
    const result = m.completeMatrix(products, { rank: 1, maxIterations, ...quiet });
    expect([result.status, result.iterations]).toEqual(["maxIterations", maxIterations]);
  });
});

describe("a factorization warns", () => {
  const lopsided = [
    [1, 1e6, 0],
    [0, 2e6, 1],
    [3, 1e6, 1],
    [1, 3e6, 4],
  ];

  test.each([m.nmf, m.orthogonalNmf, m.completeMatrix])(
    "%# of one column that dwarfs the others",
    (model) => {
      expect(model(lopsided, { rank: 2, ...quiet }).warnings[0]).toMatch(/Column 1 of .* times the size/);
    },
  );

  test("of empty components", () => {
    expect(
      m.orthogonalNmf(
        [
          [1, 2],
          [1, 2],
          [2, 4],
        ],
        { rank: 2, ...quiet },
      ).warnings,
    ).toEqual([expect.stringMatching(/1 of the 2 components/)]);
    expect(
      m.nmf(
        [
          [1, 2],
          [3, 1],
        ],
        { rank: 2, lambda: 100, ...quiet },
      ).warnings,
    ).toEqual([expect.stringMatching(/smaller lambda/)]);
  });
});

describe("deblur", () => {
  const [picture, kernel] = [phantom(64), gaussianKernel(7, 1.3)];
  const blurred = withNoise(blur(picture, kernel), 0.05);
  const changed = (image, change) => ({ ...image, data: image.data.map(change) });

  test.each([0, 1])(
    "with the elastic net at l1Ratio %i does not depend on the units or the level",
    (l1Ratio) => {
      const options = { kernel, penalty: "elasticNet", l1Ratio, maxIterations: 3, ...quiet };
      const plain = m.deblur(blurred, options).image;
      const shifted = m.deblur(
        changed(blurred, (value) => 255 * value + 1000),
        options,
      ).image;
      expectClose(changed(shifted, (value) => (value - 1000) / 255).data, plain.data, 1e-6);
    },
  );

  test("with the elastic net's defaults improves a noisy picture", () => {
    const { image } = expectConverged(
      m.deblur(blurred, { kernel, penalty: "elasticNet", kernelError: 1e-3 }),
    );
    expect(psnr(image, picture)).toBeGreaterThan(psnr(blurred, picture));
  });

  test("refuses a kernel that adds up to rounding, and values that would overflow", () => {
    expect(() => m.deblur(blurred, { kernel: [[0.1, 0.2, -0.3]] })).toThrow(/adds up to/);
    expect(() =>
      m.deblur(
        changed(blurred, (value) => 1e200 * value),
        { kernel },
      ),
    ).toThrow(/overflow/);
  });
});
