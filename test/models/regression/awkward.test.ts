import { describe, expect, test } from "vitest";
import {
  centred,
  deviation,
  dot,
  mean,
  minus,
  norm,
  range,
  scaled,
  solve,
  solveLeastSquares,
  support,
  times,
  toCoo,
  transpose,
} from "../../../bench/problems/algebra";
import { generator, regressionProblem } from "../../../bench/problems/random";
import { elasticNet, lasso, logisticRegression, regression } from "../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { expectOptimal } from "../../support/optimality";
import { parameters, targetOf } from "../../support/regression";

describe("awkward data", () => {
  const { X, y, labels } = regressionProblem(15, 50, 6);
  const reference = lasso(X, y, { lambda: 0.05 });

  describe.each([
    ["dense", (A) => A],
    ["sparse", toCoo],
  ])("%s", (_, layout) => {
    test.each([true, false])(
      "zero and constant columns get exactly 0, with standardize %s",
      (standardize) => {
        for (const lambda of [0.05, 0]) {
          const fit = expectConverged(
            lasso(layout(X.map((row) => [0, 0.1, ...row])), y, { lambda, standardize }),
          );
          expect([...fit.coef.slice(0, 2)]).toEqual([0, 0]);
          expectClose(fit.coef.slice(2), lasso(X, y, { lambda, standardize }).coef, 1e-10);
        }
      },
    );

    test("without an intercept, a constant column can stand in for one", () => {
      const fit = lasso(layout(X.map((row) => [2, ...row])), y, { lambda: 0, intercept: false });
      expectClose(
        fit.coef,
        solveLeastSquares(
          X.map((row) => [2, ...row]),
          y,
        ),
        1e-10,
      );
    });

    test("duplicated columns share one coefficient, and evenly under a ridge term", () => {
      const doubled = layout(X.map((row) => [...row, ...row]));
      for (const lambda of [0.05, 0]) {
        const { coef } = expectConverged(lasso(doubled, y, { lambda }));
        expectClose(
          range(6).map((j) => coef[j] + coef[j + 6]),
          lasso(X, y, { lambda }).coef,
          1e-9,
        );
      }
      const { coef } = expectConverged(elasticNet(doubled, y, { lambda: 0.05 }));
      expectClose(coef.slice(0, 6), coef.slice(6), 1e-9);
    });

    test("a column near 1e12 with a small spread keeps its digits", () => {
      const rounded = X.map((row) => row.map((x) => Math.round(8 * x) / 8));
      const fit = expectConverged(
        lasso(layout(rounded.map(([first, ...rest]) => [1e12 + first, ...rest])), y, { lambda: 0.01 }),
      );
      expect(fit.coef[0]).not.toBe(0);
      expectClose(fit.coef, lasso(rounded, y, { lambda: 0.01 }).coef, 1e-10);
    });

    test.each([1e-12, 1e12])("data in units of %d gives the same fit", (unit) => {
      const small = layout(X.map((row) => scaled(unit, row)));
      expectClose(
        expectConverged(lasso(small, scaled(unit, y), { lambda: 0.05 * unit })).coef,
        reference.coef,
        1e-10,
      );
      const raw = { standardize: false };
      expectClose(
        expectConverged(lasso(small, scaled(unit, y), { lambda: 0.05 * unit ** 2, ...raw })).coef,
        lasso(X, y, { lambda: 0.05, ...raw }).coef,
        1e-10,
      );
      expectClose(
        scaled(unit, expectConverged(logisticRegression(small, labels, { lambda: 0.05 })).coef),
        logisticRegression(X, labels, { lambda: 0.05 }).coef,
        1e-8,
      );
    });

    test("one row is fitted by the intercept, and is too few to cross-validate", () => {
      expect(lasso(layout([[1, 2]]), [3], { lambda: 0.1, ...quiet })).toMatchObject({
        status: "converged",
        intercept: 3,
        coef: new Float64Array(2),
      });
      expectError(() => lasso(layout([[1, 2]]), [3]), "invalid-data", "pass lambda");
    });
  });

  test("a target near 1e12 with a small spread keeps its digits", () => {
    const rounded = y.map((value) => Math.round(8 * value) / 8);
    expectClose(
      expectConverged(
        lasso(
          X,
          rounded.map((value) => value + 1e12),
          { lambda: 0.05 },
        ),
      ).coef,
      lasso(X, rounded, { lambda: 0.05 }).coef,
      1e-10,
    );
  });

  test.each([
    ["squared", 0.1],
    ["huber", 0.1],
    ["poisson", Math.log(0.1)],
  ])("a constant target is fitted by the intercept: %s", (loss, intercept) => {
    for (const lambda of [0.1, 0, undefined]) {
      expect(
        regression(
          X,
          y.map(() => 0.1),
          { loss, lambda, ...quiet },
        ),
      ).toMatchObject({
        status: "converged",
        objective: 0,
        lambdaMax: 0,
        intercept,
        coef: new Float64Array(6),
      });
    }
  });

  test("lambda 0 is least squares, with a KKT certificate", () => {
    const fit = expectConverged(lasso(X, y, { lambda: 0 }));
    expect(fit.certificate.kind).toBe("kkt");
    expectClose(
      parameters(fit),
      solveLeastSquares(
        X.map((row) => [1, ...row]),
        y,
      ),
      1e-11,
    );
  });

  test.each([
    [50, 6],
    [20, 150],
    [15, 2500],
  ])("pure ridge on %i × %i matches its closed form, with a gap", (rows, cols) => {
    const problem = regressionProblem(16, rows, cols);
    const columns = transpose(problem.X).map(centred);
    const A = transpose(columns);
    const kernel = A.map((row, i) => times(A, row).map((entry, k) => entry + (i === k ? rows * 0.01 : 0)));
    const fit = expectConverged(
      elasticNet(problem.X, problem.y, { lambda: 0.01, l1Ratio: 0, standardize: false, tolerance: 1e-14 }),
    );
    expect(fit).toMatchObject({ lambdaMax: Infinity, certificate: { kind: "dualityGap" }, warnings: [] });
    expectClose(fit.coef, times(columns, solve(kernel, centred(problem.y))), 1e-7);
  });

  test.each([17, 19, 21])(
    "sweeps that gain little are not cut short for ever, on a wide ridge with seed %i",
    (seed) => {
      const problem = regressionProblem(seed, 15, 2500);
      expectConverged(
        elasticNet(problem.X, problem.y, {
          lambda: 0.01,
          l1Ratio: 0,
          standardize: false,
          tolerance: 1e-14,
          maxIterations: 20,
        }),
      );
    },
  );

  test("lambda above lambdaMax warns, and gives lambdaMax", () => {
    const lambdaMax = Math.max(
      ...transpose(X).map((x) => Math.abs(dot(centred(x), y)) / (50 * deviation(x))),
    );
    const fit = expectConverged(lasso(X, y, { lambda: 99, ...quiet }));
    expect(fit.warnings).toEqual([
      expect.stringContaining(`above lambdaMax = ${Number(lambdaMax.toPrecision(6))}`),
    ]);
    expectClose(parameters(fit), [mean(y), 0, 0, 0, 0, 0, 0], 1e-14);
  });

  test.each([
    { penaltyFactors: [0, 2, 1, 1, 0, 3] },
    { lower: 0 },
    { l1Ratio: 0.4 },
    { groups: [0, 0, 1, 1, 2, 2] },
    { loss: "huber" },
  ])("lambdaMax is where the first column enters, with %j", (options) => {
    const used = (lambda) =>
      support(expectConverged(regression(X, y, { ...options, lambda, ...quiet })).coef).length;
    const { lambdaMax } = regression(X, y, { ...options, lambda: 0.1 });
    expect(used(1.001 * lambdaMax)).toBe(used(1e6));
    expect(used(0.99 * lambdaMax)).toBeGreaterThan(used(1e6));
  });

  test("bounds may exclude zero, and a coefficient at its bound equals it", () => {
    const options = { lambda: 0.05, lower: [0.7, -9, -9, -9, -9, -9], upper: [0.9, 9, 9, 9, 9, -2.1] };
    expect(expectOptimal(X, y, lasso(X, y, options), options).coef[5]).toBe(-2.1);
  });

  test.each(range(40))(
    "the Huber loss copes with a full set of dummies beside the intercept, seed %i",
    (seed) => {
      const random = generator(seed);
      const levels = scaled(10, random.vector(8));
      const dummies = range(100).map((i) => range(8).map((j) => Number(i % 8 === j)));
      const target = range(100).map((i) => levels[i % 8] + random.normal());
      expectOptimal(dummies, target, regression(dummies, target, { loss: "huber", delta: 1, lambda: 0 }));
    },
  );

  test.each(["squared", "poisson"])(
    "a group of columns that differ in scale, or share a large mean, converges: %s",
    (loss) => {
      const problem = regressionProblem(15, 50, 6);
      const target = targetOf(problem, loss);
      // The check is absolute and the certificate relative, so the large columns call for more digits.
      const options = {
        loss,
        lambda: 0.01,
        groups: [0, 0, 0, 1, 1, 1],
        standardize: false,
        tolerance: 1e-11,
      };
      for (const [change, extra] of [
        [(x, j) => (j ? x : 1e4 * x), {}],
        [(x) => x + 100, { intercept: false }],
      ]) {
        const data = problem.X.map((row) => row.map(change));
        expect(
          expectOptimal(data, target, regression(data, target, { ...options, ...extra }), {
            ...options,
            ...extra,
          }).iterations,
        ).toBeLessThan(10);
      }
    },
  );

  test("data whose squares underflow is refused, not taken for zeros", () => {
    expectError(
      () =>
        lasso(
          X.map((row) => scaled(1e-200, row)),
          y,
          { lambda: 0.1 },
        ),
      "out-of-range",
      "column 0 of X underflow",
    );
    expectError(() => lasso(X, scaled(1e-200, y), { lambda: 0 }), "out-of-range", "y underflow");
  });

  test("the Huber loss resists outliers that ruin least squares", () => {
    const problem = regressionProblem(17, 200, 5, { noise: 0.1 });
    const spoiled = problem.y.map((value, i) => value + (i % 20 ? 0 : 1000));
    expectClose(
      expectConverged(regression(problem.X, spoiled, { loss: "huber", delta: 0.1, lambda: 0 })).coef,
      problem.truth,
      0.05,
    );
    expect(norm(minus(lasso(problem.X, spoiled, { lambda: 0 }).coef, problem.truth))).toBeGreaterThan(5);
  });
});
