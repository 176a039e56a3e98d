// Changing the unit of a variable, or adding a restriction that does not bind, must change neither the answer nor the status.

import { expect, test } from "vitest";
import { minus, norm, plus, times, transpose } from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { expectConverged } from "../../support/checks";
import {
  by,
  diagonal,
  EUCLIDEAN,
  errorIn,
  fitAround,
  limited,
  over,
  PARTS,
  SCALABLE,
  SEEDS,
  unitsFrom,
} from "../../support/problems-in-units";

function solveFit(seed, kind, outer, { isCallback = false, ...options } = {}) {
  const random = generator(100 * seed + Object.keys(PARTS).indexOf(kind));
  const s = unitsFrom(random, 3);
  const [answer, subgradient, parts] = PARTS[kind](s);
  const { smooth, value, gradient } = fitAround(random, s, answer, subgradient);
  const inner = {
    smooth: isCallback ? m.smoothFunction({ dimension: 3, value, gradient }) : smooth,
    ...parts,
  };
  const result = m.minimizeBilevel({ inner, outer: outer(s) }, { ...limited, ...options });
  return { result, error: errorIn(s, answer)(result.x) };
}

const inUnits = (s) => m.quadratic(diagonal(s.map((unit) => unit ** -2)));

test.each([
  ...SCALABLE.map((kind) => [kind, "the same quadratic", inUnits]),
  ...[m.l1Norm, m.l2Norm, m.maxNorm].flatMap((outer) =>
    ["free", "box"].map((kind) => [kind, outer.name, () => outer()]),
  ),
])("the default finds the one inner minimizer, with %s under %s", (kind, _, outer) => {
  for (const seed of SEEDS) {
    const { result, error } = solveFit(seed, kind, outer, { isCallback: seed % 2 === 1 });
    expectConverged(result);
    expect(error, `seed ${seed}`).toBeLessThan(3e-4);
  }
});

test.each([
  ...EUCLIDEAN.map((kind) => [kind, inUnits, {}]),
  ["free", () => m.elasticNetPenalty(1, 0.5), {}],
  ["free", () => m.l1Norm(), { variant: "changing" }],
  ["orthant", () => m.l2Norm(), { variant: "fixed" }],
])("steps in the caller's units are not falsely converged, case %#", (kind, outer, settings) => {
  for (const seed of SEEDS) {
    const { result, error } = solveFit(seed, kind, outer, { method: m.italex(settings), maxIterations: 300 });
    const isFar = error > 10 * Math.sqrt(result.certificate.tolerance);
    expect(result.status === "converged" && isFar, `seed ${seed}: ${error}`).toBe(false);
  }
});

test.each(["free", "a slack box", "a slack ball"])(
  "the shortest of many solutions is found, with %s",
  (kind) => {
    for (const seed of SEEDS) {
      const random = generator(seed);
      const [s, A, centre] = [unitsFrom(random, 6), random.matrix(3, 6), random.vector(6)];
      const answer = plus(centre, times(transpose(A), random.vector(3)));
      const smooth = m.leastSquares(
        A.map((row) => over(row, s)),
        times(A, answer),
      );
      const problem = {
        inner: { smooth, ...PARTS[kind](s)[2] },
        outer: m.translated(inUnits(s), by(centre, s)),
      };
      const { x } = expectConverged(m.minimizeBilevel(problem, limited));
      const length = norm(minus(over(x, s), centre)) / norm(minus(answer, centre));
      expect(Math.abs(length - 1), `seed ${seed}`).toBeLessThan(1e-4);
      // The level set touches the solutions, so the error in x is the square root of that in the level.
      expect(errorIn(s, answer)(x), `seed ${seed}`).toBeLessThan(1e-2);
    }
  },
);
