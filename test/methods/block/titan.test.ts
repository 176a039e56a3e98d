import { describe, expect, test } from "vitest";
import { dot, minus, range, sum, support } from "../../../bench/problems/algebra";
import * as m from "../../../src/index";
import { blockRegression, updatesOf, withBlocks } from "../../support/blocks";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";

const C = 0.9999 ** 2;
const count = { penalty: m.l0Norm(1), penaltyOf: (x) => support(x).length };
const quartic = (problem, constants) =>
  withBlocks(problem, (_, i) => ({ kernel: () => ({ quadratic: 1, quartic: 1, smoothness: constants[i] }) }));

describe("Theorem 3", () => {
  const rules = ["nesterov", "twoPoints", "heavyBall", "hessianDamping"];
  const cases = [
    ...rules.flatMap((extrapolation) =>
      [false, true].flatMap((isCauchy) =>
        [false, true].map((isCount) => [{ extrapolation, kappa: 3 }, isCauchy, isCount]),
      ),
    ),
    [{ surrogate: "proximal", proximalWeight: 5 }, false, false],
    [{ surrogate: "bregman" }, true, false],
    [{ surrogate: "bregman", extrapolation: "weak", kappa: 3 }, true, true],
    [{ surrogate: "quadratic" }, false, false],
    [{ order: [0, 1, 0, 2, 2] }, false, false],
    [{ order: "shuffled" }, true, false],
  ];

  test.each(cases)(
    "each update by %o descends but for its inertia; Cauchy %s, count %s",
    (options, isCauchy, isCount) => {
      const { problem, constants, objective } = blockRegression({ isCauchy, ...(isCount && count) });
      const { surrogate, extrapolation = "nesterov" } = options;
      const isFullMomentum = !surrogate && extrapolation === "nesterov" && !isCauchy && !isCount;
      const rho = (i) =>
        surrogate === "proximal"
          ? 5
          : surrogate === "quadratic"
            ? Math.min(...problem.blocks[i].curvatures())
            : (isCount ? 2 : 1) * constants[i];
      const eta = range(3).map((i) => (isFullMomentum ? 1 : 0.5) * rho(i));
      const updates = updatesOf(
        surrogate === "bregman" ? quartic(problem, constants) : problem,
        m.titan({ ...options, restart: false }),
        40,
      );
      const last = [0, 0, 0];
      let spent = 0;
      for (const { index, before, after, move } of updates) {
        expect(objective(after) + (eta[index] * move ** 2) / 2).toBeLessThanOrEqual(
          objective(before) + (C * eta[index] * last[index] ** 2) / 2 + 1e-10,
        );
        last[index] = move;
        spent += (eta[index] * move ** 2) / 2;
      }
      expect(updates.length).toBeGreaterThanOrEqual(120);
      expect(objective(updates.at(-1).after) + (1 - C) * spent).toBeLessThanOrEqual(
        objective(updates[0].before),
      );
    },
  );
});

describe("on a lasso in blocks", () => {
  const sweeps = (problem, method) => expectConverged(m.minimizeBlocks(problem, { method })).iterations;
  const methods = [
    m.palm(),
    m.palm({ order: "shuffled", repeats: 2 }),
    ...["nesterov", "twoPoints", "heavyBall", "hessianDamping"].map((extrapolation) =>
      m.titan({ extrapolation }),
    ),
    ...["composite", "proximal", "bregman", "quadratic"].map((surrogate) => m.titan({ surrogate })),
    ...["warm", "rising", "reset"].map((search) => m.bregmanPalm({ search })),
    ...["fista", "restarted", "proximalGradient"].map((inner) => m.nestedAlternating({ inner })),
    m.nestedAlternating({ doubling: 3, hybrid: 1e-12 }),
  ];

  test.each(methods.map((method, k) => [k, method.name, method]))(
    "method %d, %s, reaches the lasso's answer, with constants or without",
    (k, _, method) => {
      const { problem, lasso } = blockRegression({ scale: [1, 1e-4, 1e4][k % 3] });
      for (const given of [problem, withBlocks(problem, () => ({ lipschitz: undefined }))])
        expectClose(
          expectConverged(m.minimizeBlocks(given, { method, backend: k % 2 ? "js" : "wasm" })).x,
          lasso(),
          1e-6,
        );
    },
  );

  test("the objective can rise without restarts, but not with them, and they save sweeps", () => {
    const { problem } = blockRegression();
    const rises = (restart) => {
      const { history } = m.minimizeBlocks(problem, { method: m.titan({ restart }), history: true });
      return history.filter(({ objective }, k) => k > 0 && objective > history[k - 1].objective * (1 + 1e-13))
        .length;
    };
    expect([rises(false) > 0, rises(true)]).toEqual([true, 0]);
    expect(sweeps(problem, m.titan())).toBeLessThan(sweeps(problem, m.palm()));
  });

  test.each([1, 0.03])("both Bregman inertias help, at the scale %d", (scale) => {
    const { problem, constants } = blockRegression({ scale });
    const [none, weak, heavy] = ["none", "weak", "heavyBall"].map((extrapolation) =>
      sweeps(quartic(problem, constants), m.titan({ surrogate: "bregman", extrapolation })),
    );
    expect(Math.max(weak, heavy)).toBeLessThan(none);
  });

  test("a concave penalty's tangent and its exact prox reach the same point", () => {
    const { problem } = blockRegression({ penalty: m.exponentialPenalty(3, 2) });
    const [tangent, exact] = [m.titan({ surrogate: "composite" }), m.palm()].map(
      (method) => expectConverged(m.minimizeBlocks(problem, { method })).x,
    );
    expectClose(tangent, exact, 1e-6);
    expect(support(tangent).length).toBeLessThan(12);
  });
});

test.each([0.01, 0.04, 0.1, 2])("the exponential penalty's prox beats a grid, at the weight %d", (lambda) => {
  const z = range(41).map((i) => (i - 20) / 8);
  const cost = (u, v) => (u - v) ** 2 / 2 + lambda * (1 - Math.exp(-5 * Math.abs(u)));
  for (const [i, u] of m.prox(m.exponentialPenalty(lambda, 0.2), z).entries())
    expect(cost(u, z[i])).toBeLessThanOrEqual(
      Math.min(...range(2001).map((k) => cost((k - 1000) / 400, z[i]))) + 1e-15,
    );
});

describe("minimizeBlocks", () => {
  const product = {
    value: ([u, v]) => (dot(u, v) - 6) ** 2,
    blocks: [
      { x0: [1], set: m.box(0, 2) },
      { x0: [1], penalty: m.squaredL2Norm(8) },
    ],
  };

  test("needs no gradients", () => {
    const { blocks, x, objective, method } = expectConverged(m.minimizeBlocks(product));
    expectClose([...blocks[0], ...blocks[1], ...x, objective], [2, 1.5, 2, 1.5, 18], 1e-5);
    expect(method).toBe("titan");
  });

  test("a constant of 0, from a zero factor, is no obstacle, and a start at 0 is left or warned of", () => {
    const blocks = [
      { x0: [1], lipschitz: ([, v]) => 2 * dot(v, v) },
      { x0: [0], lipschitz: ([u]) => 2 * dot(u, u) },
    ];
    expectClose(expectConverged(m.minimizeBlocks({ ...product, blocks })).objective, 0, 1e-10);
    expect(
      m.minimizeBlocks({ ...product, blocks: [{ dimension: 1 }, { dimension: 1 }] }, quiet).warnings,
    ).toEqual([expect.stringMatching(/saddle/), expect.stringMatching(/"stalled".*Supply a gradient/)]);
    const exact = [1, 0].map((other) => ({
      dimension: 1,
      gradient: (x) => [2 * (x[0][0] * x[1][0] - 6) * x[other][0]],
    }));
    const start = m.minimizeBlocks({ value: ([u, v]) => (u[0] * v[0] - 6) ** 2, blocks: exact }, quiet);
    expectClose(expectConverged(start).objective, 0, 1e-10);
  });

  test.each([
    [m.titan(), "stalled"],
    [m.bregmanPalm(), "maxIterations"],
    [m.nestedAlternating(), "stalled"],
  ])("a NaN or a wrong gradient is never called converged by %o", (method, whenWrong) => {
    const value = ([u]) => sum(minus(u, [3, 1]).map((r) => r * r));
    for (const [problem, status] of [
      [{ value: () => NaN, blocks: [{ x0: [1] }] }, "diverged"],
      [{ value, blocks: [{ x0: [0, 0], gradient: ([u]) => minus(u, [1, 1]) }] }, whenWrong],
    ])
      expect(m.minimizeBlocks(problem, { method, ...quiet }).status).toBe(status);
  });

  test.each([
    [() => m.minimizeBlocks({ ...product, blocks: [{}] }), "invalid-type", /blocks\[0\] needs an x0/],
    [() => m.minimizeBlocks({ ...product, blocks: [] }), "empty-input", /blocks is empty/],
    [() => m.minimizeBlocks(product, { method: m.fista() }), "invalid-type", /titan\(\)/],
    [
      () => m.minimizeBlocks(product, { method: m.titan({ order: [0, 0] }) }),
      "out-of-range",
      /leaves out block 1/,
    ],
    [
      () => m.minimizeBlocks(product, { method: m.titan({ surrogate: "quadratic" }) }),
      "incompatible",
      /curvatures/,
    ],
    [
      () => m.minimizeBlocks(product, { method: m.bregmanPalm({ search: "fixed" }) }),
      "incompatible",
      /constant for block 0/,
    ],
    [() => m.minimizeBlocks(product, { method: m.bregmanPalm({ stages: 3 }) }), "incompatible", /weight/],
    [() => m.titan({ surrogate: "proximal", extrapolation: "nesterov" }), "incompatible", /no extrapolation/],
  ])("bad input %# is refused", expectError);
});
