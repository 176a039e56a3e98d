// Changing the unit of a variable, or adding a restriction that does not bind, must change neither the answer nor the status.

import { describe, expect, test } from "vitest";
import { minus, norm, scaled, times, transpose } from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectClose, expectConverged } from "../../support/checks";
import {
  EUCLIDEAN,
  fitAround,
  limited,
  over,
  SCALABLE,
  SEEDS,
  twoGroups,
  unitsFrom,
} from "../../support/problems-in-units";

function solveFit(seed, kind, { hasGradient = true, extras = () => ({}), ...options } = {}) {
  const { random, s, answer, subgradient, parts, errorOf } = twoGroups(seed, kind, "orthant");
  const { value, gradient } = fitAround(random, s, answer, subgradient);
  const blocks = parts.map((part, i) => ({
    ...part,
    ...extras(s.slice(3 * i, 3 * i + 3)),
    dimension: 3,
    gradient: hasGradient ? ([u, v]) => gradient([...u, ...v]).slice(3 * i, 3 * i + 3) : undefined,
  }));
  const result = m.minimizeBlocks(
    { value: ([u, v]) => value([...u, ...v]), blocks },
    { ...limited, ...options },
  );
  return { result, error: errorOf(result.x) };
}

function expectAnswer(kind, options) {
  for (const seed of SEEDS) {
    const { result, error } = solveFit(seed, kind, options);
    expectConverged(result);
    expect(error, `seed ${seed}`).toBeLessThan(3e-4);
  }
}

test.each(SCALABLE)("the default finds the answer with %s", (kind) => expectAnswer(kind));

test.each(["free", "box", "l1"])("it does so from values alone, with %s", (kind) =>
  expectAnswer(kind, { hasGradient: false }),
);

test.each([m.palm, m.bregmanPalm, m.nestedAlternating])("%o finds it too", (method) =>
  expectAnswer("l1", { method: method() }),
);

test.each([
  ...EUCLIDEAN.map((kind) => [kind, {}]),
  ["free", { extras: (s) => ({ lipschitz: () => 30 / Math.min(...s) ** 2 }) }],
])("a block in the caller's units is not falsely converged, with %s", (kind, options) => {
  for (const seed of SEEDS) {
    const { result, error } = solveFit(seed, kind, { ...options, maxIterations: 150 });
    expect(result.status === "converged" && error > 1e-3, `seed ${seed}: ${error}`).toBe(false);
  }
});

describe.each(SEEDS)("seed %d", (seed) => {
  const [a, b] = unitsFrom(generator(seed), 2);
  const solveIn = (value, gradient, start, options) => {
    const blocks = [a, b].map((unit, i) => ({
      x0: [start[i] * unit],
      gradient: ([[u], [v]]) => [gradient(u / a, v / b)[i] / unit],
    }));
    return m.minimizeBlocks(
      { value: ([[u], [v]]) => value(u / a, v / b), blocks },
      { ...limited, ...options },
    );
  };

  test("a valley across the blocks is seen", () => {
    const { status } = solveIn(
      (u, v) => 1e10 * (u - v) ** 2 + (u + v - 2) ** 2,
      (u, v) => [1, -1].map((sign) => 2e10 * sign * (u - v) + 2 * (u + v - 2)),
      [3, 5],
      { maxIterations: 200 },
    );
    expect(status).toBe("maxIterations");
  });

  test.each([0, 1])("a saddle at %d, where each block is at its own minimum, is left", (centre) => {
    const around = (f) => (u, v) => f(u - centre, v - centre);
    const result = solveIn(
      around((u, v) => u * u + v * v - 4 * u * v + (u ** 4 + v ** 4) / 2),
      around((u, v) => [2 * u - 4 * v + 2 * u ** 3, 2 * v - 4 * u + 2 * v ** 3]),
      [centre, centre],
    );
    expectClose(expectConverged(result).objective, -1, 1e-8);
  });

  test("a product of blocks is fitted", () => {
    const random = generator(seed);
    const [s, t] = [unitsFrom(random, 3), unitsFrom(random, 3)];
    const [p, q] = [
      [1, 2, 0.5],
      [3, 1, 2],
    ];
    const misses = (u, v) => over(u, s).map((entry, i) => minus(scaled(entry, over(v, t)), scaled(p[i], q)));
    const result = m.minimizeBlocks(
      {
        value: ([u, v]) => norm(misses(u, v).flat()) ** 2 / 2,
        blocks: [
          { x0: s, set: m.box(0), gradient: ([u, v]) => over(times(misses(u, v), over(v, t)), s) },
          { x0: t, gradient: ([u, v]) => over(times(transpose(misses(u, v)), over(u, s)), t) },
        ],
      },
      limited,
    );
    expect(norm(misses(...expectConverged(result).blocks).flat())).toBeLessThan(1e-5);
  });
});
