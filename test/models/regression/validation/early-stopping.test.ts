// A fit that chooses λ skips the values that its first folds rule out. `crossValidate` scores them all, so it is the reference.

import { describe, expect, test } from "vitest";
import { range } from "../../../../bench/problems/algebra";
import { generator, regressionProblem } from "../../../../bench/problems/random";
import { crossValidate, lasso, regression } from "../../../../src/index";
import { expectClose, expectConverged } from "../../../support/checks";

function expectSameChoice(X, y, options) {
  const [fit, whole] = [expectConverged(regression(X, y, options)), crossValidate(X, y, options)];
  const { lambdas, scores, oneStandardErrorLambda } = fit.validation;
  expect([fit.lambda, oneStandardErrorLambda]).toEqual([whole.bestLambda, whole.oneStandardErrorLambda]);
  expect(lambdas).toEqual(whole.lambdas.slice(0, lambdas.length));
  expectClose(scores, whole.scores.slice(0, lambdas.length), 1e-9);
  expectClose(fit.coef, whole.fit.coef, 1e-9);
  expect(fit.warnings).toEqual([]);
  return { fit, whole };
}

describe("choosing lambda", () => {
  const { X, y, labels, counts } = regressionProblem(3, 200, 60, { noise: 3 });
  const folds = range(200).map((i) => Math.floor(i / 100));

  test.each([
    ["squared", y],
    ["logistic", labels],
    ["poisson", counts],
  ])("with the %s loss leaves out the smallest values, and chooses the same", (loss, target) => {
    const { fit, whole } = expectSameChoice(X, target, { loss, folds: 4 });
    expect(whole.lambdas).toHaveLength(100);
    expect(fit.validation.lambdas.length).toBeLessThan(60);
    expect(fit.iterations).toBeLessThan(whole.iterations);
  });

  test("scores every value of a grid that the caller describes", () => {
    const { lambdas } = crossValidate(X, y);
    for (const grid of [{ lambdaCount: 100 }, { lambdaMinRatio: 1e-4 }, { lambdas: lambdas.toReversed() }])
      expect(lasso(X, y, grid).validation.lambdas).toHaveLength(100);
  });

  test("finds a second, lower minimum far down the grid", () => {
    // The difference of two nearly equal columns explains y, but only enters long after the noise has.
    const random = generator(4);
    const hidden = random.vector(200);
    const twins = X.map(([, ...row], i) => [row[0] + 0.005 * hidden[i], ...row]);
    const target = y.map((value, i) => value + 6 * hidden[i]);
    const { scores } = expectSameChoice(twins, target, { folds }).fit.validation;
    const first = Math.min(...scores.slice(0, 40));
    expect(Math.max(...scores.slice(40))).toBeGreaterThan(1.5 * first);
    expect(Math.min(...scores)).toBeLessThan(0.8 * first);
  });

  test("is not misled by an outlier in the first fold", () => {
    const clean = regressionProblem(5, 1000, 20);
    const spoilt = clean.X.with(
      0,
      clean.truth.map((w) => 4 * w),
    );
    const byTurn = range(1000).map((i) => i % 10);
    const { fit } = expectSameChoice(spoilt, clean.y, { folds: byTurn });
    expect(fit.lambda).toBeLessThan(fit.lambdaMax / 10);
  });
});
