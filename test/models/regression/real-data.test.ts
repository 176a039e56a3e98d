import { expect, test } from "vitest";
import { column, deviation, range, support, toCoo, transpose } from "../../../bench/problems/algebra";
import { readLibsvm, readMatrixMarket, readTable } from "../../../bench/problems/data";
import { lasso, logisticRegression } from "../../../src/index";
import { BACKENDS, expectClose, expectConverged } from "../../support/checks";
import { expectOptimal } from "../../support/optimality";
import { parameters } from "../../support/regression";
import { describeWithData } from "../../support/with-data";

describeWithData("real data", () => {
  test.each(BACKENDS)("Longley matches NIST's certified values to 8 digits on %s", (backend) => {
    const { X, y } = readTable("longley.csv", 0);
    const certified =
      "-3482258.63459582 15.0618722713733 -0.0358191792925910 -2.02022980381683 -1.03322686717359 -0.0511041056535807 1829.15146461355"
        .split(" ")
        .map(Number);
    for (const matrix of [X, toCoo(X)]) {
      for (const standardize of [true, false]) {
        const fit = expectConverged(lasso(matrix, y, { lambda: 0, standardize, backend }));
        expectClose(
          [
            ...parameters(fit).map((value, j) => value / certified[j]),
            (32 * fit.objective) / 836424.055505915,
          ],
          new Array(8).fill(1),
          1e-9,
        );
      }
    }
  });

  test("heart_scale and a1a match scikit-learn", () => {
    const summed = ({ X, y }, l1Ratio) =>
      expectConverged(
        logisticRegression(X, y, { lambda: 1 / X.rows, l1Ratio, intercept: false, standardize: false }),
      );
    const heart = readLibsvm("heart_scale", 13);
    expectClose(270 * summed(heart, 1).objective, 102.6678275, 1e-7);
    expect(support(summed(heart, 1).coef)).toHaveLength(12);
    expectClose(270 * summed(heart, 0).objective, 98.2267995, 1e-7);
    expectClose(1605 * summed(readLibsvm("a1a", 119), 1).objective, 536.5565888, 1e-7);
  });

  const readPair = (name) => ({
    X: readMatrixMarket(`${name}_X.mtx`),
    y: column(readMatrixMarket(`${name}_y.mtx`), 0),
  });

  test.each([
    [0.5, 0.59945766, 3],
    [0.1, 0.40738803, 11],
    [0.05, 0.34058236, 14],
    [0.01, 0.23220933, 24],
  ])("ionosphere matches glmnet at %f of lambdaMax", (share, objective, nonzeros) => {
    const { X, y } = readPair("ionosphere");
    const fit = expectOptimal(X, y, logisticRegression(X, y, { lambda: share * 0.24903355 }));
    expectClose([fit.lambdaMax, fit.objective], [0.24903355, objective], 1e-8);
    expect(support(fit.coef)).toHaveLength(nonzeros);
  });

  test("internetad matches glmnet, and converges where glmnet did not", () => {
    const { X, y } = readPair("internetad");
    const dense = range(X.rows).map(() => new Array(X.cols).fill(0));
    for (const [e, value] of X.data.entries()) dense[X.row[e]][X.col[e]] = value;
    const [half, tenth, ...rest] = [0.5, 0.1, 0.05, 0.01].map((share) =>
      expectConverged(logisticRegression(X, y, { lambda: share * 0.22064596 })),
    );
    expectClose([half.lambdaMax, half.objective, tenth.objective], [0.22064596, 0.3935303, 0.23317675], 1e-8);
    for (const fit of rest) expectOptimal(dense, y, fit, {}, 1e-9);
  });

  test("breast_cancer, whose columns differ in scale by 2e5, fits with or without standardizing", () => {
    const { X, y } = readTable("breast_cancer.csv");
    const signs = y.map((label) => 2 * label - 1);
    const deviations = transpose(X).map(deviation);
    const fit = expectOptimal(X, signs, logisticRegression(X, y, { lambda: 0.001 }));
    const byHand = logisticRegression(
      X.map((row) => row.map((x, j) => x / deviations[j])),
      y,
      { lambda: 0.001, standardize: false },
    );
    expectClose(
      fit.coef.map((w, j) => w * deviations[j]),
      byHand.coef,
      1e-6,
    );
    for (const lambda of [0.01, 1e-4])
      expectOptimal(X, signs, logisticRegression(X, y, { lambda, standardize: false }), {
        standardize: false,
      });
  });
});
