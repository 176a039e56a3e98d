import { describe, expect, test } from "vitest";
import { range, scaled, solveLeastSquares, support, times, toCoo } from "../../../bench/problems/algebra";
import { regressionProblem } from "../../../bench/problems/random";
import { elasticNet, regression } from "../../../src/index";
import { BACKENDS, expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { expectOptimal } from "../../support/optimality";
import { parameters, targetOf } from "../../support/regression";

describe.each(["squared", "logistic", "poisson", "huber"])("the %s loss", (loss) => {
  const cols = 12;
  const groups = range(cols).map((j) => "abcd"[(j * j + j + (j >> 2)) % 4]);
  const penalties = { l1: {}, elasticNet: { l1Ratio: 0.3 }, scad: {}, mcp: {}, group: { groups } };
  const variants = {
    plain: {},
    "no intercept": { intercept: false },
    unstandardized: { standardize: false },
    weights: { weights: range(150).map((i) => i % 4) },
    "penalty factors": { penaltyFactors: groups.map((group) => ({ a: 0, b: 2 })[group] ?? 1) },
    bounds: { lower: range(cols).map((j) => (j % 2 ? 0 : -0.3)), upper: 0.4 },
    "a sign constraint": { lower: 0 },
  };

  describe.each(Object.keys(penalties))("with the %s penalty", (penalty) => {
    test.each(Object.keys(variants))("meets its optimality conditions: %s", (variant) => {
      const problem = regressionProblem(11, 150, cols, { density: 0.6 });
      const y = targetOf(problem, loss);
      const options = {
        loss,
        penalty,
        lambda: 0.03,
        tolerance: 1e-14,
        ...penalties[penalty],
        ...variants[variant],
        ...quiet,
      };
      // A gap is quadratic in the slopes under a ridge term, so only there does 1e-7 need the tighter tolerance.
      if (penalty !== "elasticNet") delete options.tolerance;
      const fits = [problem.X, toCoo(problem.X)].flatMap((X) =>
        BACKENDS.map((backend) =>
          expectOptimal(problem.X, y, regression(X, y, { ...options, backend }), options, 2e-7),
        ),
      );
      for (const fit of fits) expectClose(parameters(fit), parameters(fits[0]), 1e-5);
    });
  });

  test.each([{}, { l1Ratio: 0.3 }, { l1Ratio: 0 }, { groups }, { lower: -0.1 }])(
    "has a gap that bounds the true error, with %j",
    (penalty) => {
      const problem = regressionProblem(12, 60, cols);
      const at = (options) =>
        regression(problem.X, targetOf(problem, loss), {
          loss,
          lambda: 0.05,
          ...penalty,
          ...options,
          ...quiet,
        });
      const { certificate, objective } = at({ maxIterations: 0 });
      expect(certificate.kind).toBe("dualityGap");
      expect(certificate.value * certificate.scale).toBeGreaterThan(
        objective - expectConverged(at({})).objective,
      );
    },
  );

  test("treats whole weights as repeated rows, and a zero weight as no row at all", () => {
    const problem = regressionProblem(13, 60, 6);
    const y = targetOf(problem, loss);
    const weights = range(60).map((i) => i % 3);
    const repeat = (list) => list.flatMap((entry, i) => new Array(weights[i]).fill(entry));
    const options = { loss, lambda: 0.02, ...(loss === "huber" && { delta: 1 }) };
    const withJunk = problem.X.map((row, i) => (weights[i] ? row : scaled(1e6, row)));
    expectClose(
      parameters(regression(withJunk, y, { ...options, weights })),
      parameters(regression(repeat(problem.X), repeat(y), options)),
      1e-7,
    );
  });

  test("is optimal with far more columns than rows", () => {
    const problem = regressionProblem(14, 30, 1500);
    const y = targetOf(problem, loss);
    expectOptimal(problem.X, y, regression(problem.X, y, { loss, lambda: 0.005 }));
  });
});

describe("SCAD and MCP", () => {
  test.each([
    ["mcp", [0, 0.75, 2.25, 5]],
    ["scad", [0, 0.5, (2.7 * 2.5 - 3.7) / 1.7, 5]],
  ])("%s is its thresholding rule when the columns are orthogonal", (penalty, expected) => {
    const X = range(8).map((i) =>
      [1, 2, 4, 7].map((mask) => (-1) ** [...(i & mask).toString(2)].filter((bit) => bit === "1").length),
    );
    expectClose(
      expectConverged(regression(X, times(X, [0.9, 1.5, 2.5, 5]), { penalty, lambda: 1 })).coef,
      expected,
      1e-7,
    );
  });

  test.each(["scad", "mcp"])(
    "%s reaches the oracle fit at a small lambda, which takes continuation",
    (penalty) => {
      const { X, y, truth } = regressionProblem(19, 120, 500, { nonzeros: 15, noise: 0.01, correlation: 0 });
      const fit = expectOptimal(X, y, regression(X, y, { penalty, lambda: 0.01 }));
      const used = support(truth);
      expect(support(fit.coef)).toEqual(used);
      expectClose(
        [fit.intercept, ...used.map((j) => fit.coef[j])],
        solveLeastSquares(
          X.map((row) => [1, ...used.map((j) => row[j])]),
          y,
        ),
        1e-9,
      );
    },
  );
});

test("options that do not apply are errors", () => {
  const { X, y } = regressionProblem(20, 10, 3);
  expectError(
    () => regression(X, y, { penalty: "l1", l1Ratio: 0.5 }),
    "incompatible",
    "l1Ratio has no meaning",
  );
  expectError(() => regression(X, y, { penalty: "scad", gamma: 2 }), "out-of-range", "above 2 for scad");
  expectError(() => regression(X, y, { penalty: "group" }), "invalid-type", "groups is undefined");
  expectError(
    () => regression(X, y, { groups: [1, 1, 2], penaltyFactors: [1, 2, 1] }),
    "invalid-data",
    "in one group",
  );
  expectError(() => elasticNet(X, y, { l1Ratio: 2 }), "out-of-range", "from 0 to 1");
});
