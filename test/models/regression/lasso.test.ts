import { describe, expect, test } from "vitest";
import {
  centred,
  mean,
  norm,
  norm1,
  scaled,
  support,
  times,
  toCoo,
  transpose,
} from "../../../bench/problems/algebra";
import { readTable } from "../../../bench/problems/data";
import { regressionProblem } from "../../../bench/problems/random";
import { lasso, predict } from "../../../src/index";
import { BACKENDS, expectClose, expectConverged, quiet } from "../../support/checks";
import { assess, expectOptimal } from "../../support/optimality";
import { describeWithData } from "../../support/with-data";

const layouts = { dense: (X) => X, sparse: toCoo };

describe.each(BACKENDS.flatMap((backend) => Object.keys(layouts).map((layout) => [layout, backend])))(
  "%s on %s",
  (layout, backend) => {
    const solve = (X, y, options) => lasso(layouts[layout](X), y, { backend, ...options });

    test("soft-thresholds when the columns are orthogonal", () => {
      const X = [
        [1, 1],
        [1, -1],
        [-1, 1],
        [-1, -1],
      ];
      const result = solve(X, [10.25, 9.75, 4.25, 3.75], { lambda: 0.5 });
      expectClose([...result.coef, result.intercept, result.lambdaMax], [2.5, 0, 7, 3], 1e-14);
      expect(result).toMatchObject({
        backend,
        method: "coordinateDescent",
        certificate: { kind: "dualityGap" },
        warnings: [],
      });
      expectClose(predict(result, [[2, 9]]), [12], 1e-14);
    });

    test.each([
      [80, 20, 0.5],
      [50, 300, 0.5],
      [200, 120, 0.98],
    ])("is optimal on %i × %i at correlation %f", (rows, cols, correlation) => {
      const { X, y } = regressionProblem(rows, rows, cols, {
        correlation,
        density: layout === "sparse" ? 0.3 : 1,
      });
      for (const options of [
        {},
        { standardize: false },
        { intercept: false },
        { intercept: false, standardize: false },
      ]) {
        for (const lambda of [0.3, 0.01, 1e-4])
          expectOptimal(X, y, solve(X, y, { lambda, ...options }), options);
      }
    });

    describeWithData("real data", () => {
      test("diabetes matches scikit-learn", () => {
        const { X, y } = readTable("diabetes.tsv");
        const unit = transpose(
          transpose(X)
            .map(centred)
            .map((x) => scaled(1 / norm(x), x)),
        );
        const result = expectConverged(solve(unit, y, { lambda: 100 / 442, standardize: false }));
        expectClose(result.coef, [0, -54.5896, 509.8091, 222.5164, 0, 0, -154.6229, 0, 447.6816, 0], 5e-5);
        expectClose(442 * result.lambdaMax, 949.4353, 5e-5);
        expectClose(result.intercept, mean(y), 1e-10);
        expectClose(norm1(expectConverged(solve(unit, y, { lambda: 0 })).coef), 3459.978, 5e-4);
        // Standardizing the raw columns is the same problem.
        expectClose(predict(solve(X, y, { lambda: 100 / Math.sqrt(442) }), X), predict(result, unit), 1e-8);
      });

      test("the quick start matches glmnet's vignette, to the accuracy that glmnet has there", () => {
        const { X, y } = readTable("glmnet_quickstart.csv");
        const result = expectOptimal(X, y, solve(X, y, { lambda: 0.1 }), {}, 1e-12);
        const published = [
          0.150928072, 1.320597195, 0, 0.675110234, 0, -0.817411518, 0.521436671, 0.004829335,
        ];
        expectClose([result.intercept, ...result.coef.slice(0, 7)], published, 3e-4);
        expectClose(result.lambdaMax, 1.631, 5e-4);
      });
    });
  },
);

test("the gap bounds the true error of an unfinished fit", () => {
  const { X, y } = regressionProblem(8, 100, 400, { nonzeros: 60 });
  const best = lasso(X, y, { lambda: 0.2 }).objective;
  for (const maxIterations of [0, 1, 2]) {
    const fit = lasso(X, y, { lambda: 0.2, maxIterations, ...quiet });
    expect(fit.status).toBe("maxIterations");
    expectClose(fit.objective, assess(X, y, fit).objective, 1e-11);
    expect(fit.certificate.value * fit.certificate.scale).toBeGreaterThan(fit.objective - best);
  }
});

test("lambdaMax is where the first column enters", () => {
  const { X, y } = regressionProblem(9, 50, 10);
  const { lambdaMax } = lasso(X, y, { lambda: 0.1 });
  expect(lasso(X, y, { lambda: lambdaMax })).toMatchObject({ coef: new Float64Array(10), warnings: [] });
  expect(support(lasso(X, y, { lambda: 0.999 * lambdaMax }).coef)).toHaveLength(1);
});

test("recovers a noiseless sparse signal from few rows", () => {
  const { X, truth } = regressionProblem(10, 60, 200);
  expectClose(expectConverged(lasso(X, times(X, truth), { lambda: 1e-7 })).coef, truth, 1e-6);
});
