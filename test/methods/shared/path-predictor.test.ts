import { describe, expect, test } from "vitest";
import { range, solveLeastSquares, sum, times, transpose } from "../../../bench/problems/algebra";
import { regressionProblem } from "../../../bench/problems/random";
import { withSession } from "../../../src/core/runtime/entry";
import { regularizationPath } from "../../../src/index";
import { PathPredictor } from "../../../src/methods/shared/path-predictor";
import { expectClose, expectConverged, quiet } from "../../support/checks";
import { expectOptimal } from "../../support/optimality";

function guessOf(curve, places, next) {
  return withSession({}, 1024, (session) => {
    const predictor = new PathPredictor(session, 2);
    for (const place of places) predictor.record(place, session.vectorOf(curve(place)));
    return predictor.predict(next)?.toArray();
  });
}

describe("the path predictor", () => {
  const parabola = (t) => [1 + 10 * t + t * t, 4];

  test("extends a parabola through uneven and repeated places", () => {
    expectClose(guessOf(parabola, [5, 3, 2.5, 2.4, 2.4, 2, 1.7], 1.5), parabola(1.5), 1e-12);
  });

  test("falls back to a line just after a corner", () => {
    const kinked = (t) => [Math.max(t, 0) - 3 * Math.min(t, 0) + 10 * t, 0];
    expectClose(guessOf(kinked, [1, 0, -1, -2], -3), kinked(-3), 1e-12);
  });

  test("makes no guess from two places, or far ahead", () => {
    expect(guessOf(parabola, [3, 2], 1.9)).toBeUndefined();
    expect(guessOf(parabola, [5, 4, 3, 2], -2)).toBeUndefined();
    expect(guessOf(parabola, [5, 4, 3, 2], -Infinity)).toBeUndefined();
  });
});

describe("a path that starts each fit from a guess", () => {
  const { X, y, labels, counts } = regressionProblem(41, 50, 480, { correlation: 0.7 });

  test("of ridge fits meets the closed form, and often needs no iteration", () => {
    const path = expectConverged(
      regularizationPath(X, y, { l1Ratio: 0, intercept: false, standardize: false }),
    );
    const kernel = X.map((row) => times(X, row));
    const guessed = path.fits.filter((fit) => fit.iterations === 0);
    expect(guessed.length).toBeGreaterThan(10);
    for (const { lambda, coef } of [...guessed.slice(-3), path.fits[99]]) {
      const dual = solveLeastSquares(
        kernel.map((row, i) => row.with(i, row[i] + 50 * lambda)),
        y,
      );
      const objective = (w) =>
        sum(times(X, w).map((eta, i) => (eta - y[i]) ** 2)) / 100 + (lambda / 2) * sum(w.map((c) => c * c));
      expect(objective(coef) / objective(times(transpose(X), dual)) - 1).toBeLessThanOrEqual(1e-8);
    }
  });

  test.each([
    [y, { lower: -0.2, upper: 0.3 }],
    [y, { groups: range(480).map((j) => j >> 2) }],
    [labels, { loss: "logistic", l1Ratio: 0.5 }],
    [counts, { loss: "poisson" }],
  ])("is optimal, case %#", (target, options) => {
    const path = expectConverged(
      regularizationPath(X, target, { ...options, lambdaCount: 40, tolerance: 1e-12 }),
    );
    for (const k of [10, 25, 39]) expectOptimal(X, target, path.fits[k], options);
  });

  test("stops at once when it is aborted amid good guesses", () => {
    const controller = new AbortController();
    const options = { l1Ratio: 0, lambdaCount: 1000, ...quiet };
    const whole = regularizationPath(X, y, options).fits;
    const steps = range(1000).filter((k) => whole[k].iterations > 0);
    const at = steps.findIndex((k, i) => k > 10 && steps[i + 1] > k + 5);
    const iterations = sum(steps.slice(0, at + 1).map((k) => whole[k].iterations));
    const path = regularizationPath(X, y, {
      ...options,
      signal: controller.signal,
      onProgress: ({ iteration }) => iteration === iterations && controller.abort(),
    });
    expect(path.status).toBe("aborted");
    expect(path.fits.length).toBeLessThanOrEqual(steps[at] + 3);
  });
});
