import { describe, expect, test } from "vitest";
import { dot, mean, range, scaled } from "../../../../bench/problems/algebra";
import { regressionProblem } from "../../../../bench/problems/random";
import * as m from "../../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../../support/checks";

const { X, y, labels, counts } = regressionProblem(1, 120, 8);
const sigmoid = (eta) => 1 / (1 + Math.exp(-eta));
const squared = {
  value: (eta, t) => (eta - t) ** 2 / 2,
  derivative: (eta, t) => eta - t,
  secondDerivative: () => 1,
};
const logistic = {
  value: (eta, t) => Math.max(eta, 0) + Math.log1p(Math.exp(-Math.abs(eta))) - t * eta,
  derivative: (eta, t) => sigmoid(eta) - t,
  secondDerivative: (eta) => sigmoid(eta) * sigmoid(-eta),
  link: "logit",
};
const poisson = {
  value: (eta, t) => Math.exp(eta) - t * eta,
  derivative: (eta, t) => Math.exp(eta) - t,
  secondDerivative: Math.exp,
  link: "log",
};

describe.each([
  ["squared", squared, y],
  ["logistic", logistic, labels.map((label) => Number(label > 0))],
  ["poisson", poisson, counts],
])("a custom %s loss", (name, definition, targets) => {
  test.each([
    { lambda: 0.02 },
    { lambda: 0 },
    { lambda: 0.02, l1Ratio: 0.3, weights: range(120).map((i) => i % 3) },
    { lambda: 0.02, groups: [0, 0, 1, 1, 2, 2, 3, 3], intercept: false },
    { lambda: 0.05, penalty: "mcp" },
    { lambdaCount: 12 },
  ])("gives the built-in one's model with %j", (options) => {
    const own = m.regression(X, targets, { loss: name, tolerance: 1e-12, ...options });
    for (const secondDerivative of [definition.secondDerivative, undefined]) {
      const fit = expectConverged(
        m.regression(X, targets, { loss: m.customLoss({ ...definition, secondDerivative }), ...options }),
      );
      expectClose([...fit.coef, fit.intercept, fit.lambda], [...own.coef, own.intercept, own.lambda], 1e-5);
      const expected = (name === "logistic" ? m.predictProbability : m.predict)(own, X);
      expectClose(m.predict(m.loadModel(m.saveModel(fit)), X), expected, 1e-4 * Math.max(...expected));
    }
  });
});

test.each([1, 1e-6, 1e6])("an expectile meets its optimality conditions, in units of %d", (unit) => {
  const derivative = (eta, t) => (eta > t ? 0.1 : 0.9) * (eta - t);
  const loss = m.customLoss({ value: (eta, t) => (derivative(eta, t) * (eta - t)) / 2, derivative });
  const [targets, lambda] = [scaled(unit, y), 0.02 * unit];
  const fit = expectConverged(m.regression(X, targets, { loss, lambda, standardize: false }));
  const slopes = X.map((row, i) => derivative(fit.intercept + dot(row, fit.coef), targets[i]));
  expectClose(mean(slopes), 0, 1e-9 * unit);
  expect(fit.coef.filter(Boolean).length).toBeGreaterThan(2);
  for (const [j, w] of fit.coef.entries()) {
    const slope = mean(slopes.map((entry, i) => entry * X[i][j]));
    expect(w ? Math.abs(slope + lambda * Math.sign(w)) : Math.abs(slope) - lambda).toBeLessThan(1e-7 * unit);
  }
});

test("paths and cross-validations take it, whatever constant is added to the loss", () => {
  const loss = m.customLoss({ ...squared, value: (eta, t) => (eta - t) ** 2 / 2 - 50 });
  expectClose(
    expectConverged(m.regularizationPath(X, y, { loss })).fits[60].coef,
    m.regularizationPath(X, y).fits[60].coef,
    1e-5,
  );
  expectClose(
    expectConverged(m.crossValidate(X, y, { loss })).bestLambda,
    m.crossValidate(X, y).bestLambda,
    1e-9,
  );
  const noisy = regressionProblem(2, 1500, 40, { noise: 3 });
  expectClose(
    m.regression(noisy.X, noisy.y, { loss }).lambda,
    m.crossValidate(noisy.X, noisy.y).bestLambda,
    1e-9,
  );
});

test("separable classes have no minimizer", () => {
  const fit = m.regression([[-2], [-1], [1], [2]], [0, 0, 1, 1], {
    loss: m.customLoss(logistic),
    lambda: 0,
    ...quiet,
  });
  expect(fit.status).toBe("unbounded");
});

test("its mistakes are named", () => {
  expectError(() => m.regression(X, y, { loss: squared }), "invalid-type", /customLoss\(/);
  expectError(
    () => m.regression(X, y, { loss: m.customLoss({ ...squared, derivative() {} }) }),
    "invalid-type",
    /result of derivative/,
  );
  expectError(
    () => m.regression(X, y, { loss: m.customLoss(squared), delta: 1 }),
    "incompatible",
    /delta has no meaning/,
  );
  const wrong = m.customLoss({ ...squared, derivative: (eta, t) => eta - 2 * t });
  expectError(
    () => m.regression(X, y, { loss: wrong, lambda: 0.1 }),
    "invalid-data",
    /derivative.* is not the slope of value/,
  );
});
