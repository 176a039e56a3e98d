import { describe, expect, test } from "vitest";
import { column, dot, range, sum, times } from "../../../bench/problems/algebra";
import { regressionProblem } from "../../../bench/problems/random";
import { logisticRegression, predict, predictProbability, regression } from "../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { expectOptimal } from "../../support/optimality";

describe("classes", () => {
  const { X, labels, counts } = regressionProblem(18, 80, 4);
  const reference = logisticRegression(X, labels, { lambda: 0.02 });

  test.each([[["ham", "spam"]], [[false, true]], [[0, 1]], [[2, 10]]])(
    "labels %j give the same model, and come back from predict",
    (classes) => {
      const fit = logisticRegression(
        X,
        labels.map((label) => classes[(label + 1) / 2]),
        { lambda: 0.02 },
      );
      expect(fit).toEqual({ ...reference, classes });
      const probabilities = X.map((row) => 1 / (1 + Math.exp(-fit.intercept - dot(row, fit.coef))));
      expectClose(predictProbability(fit, X), probabilities, 1e-14);
      expect(predict(fit, X)).toEqual(probabilities.map((p) => classes[Number(p > 0.5)]));
    },
  );

  test("anything but two classes is an error", () => {
    expectError(
      () =>
        logisticRegression(
          X,
          labels.map(() => "a"),
        ),
      "invalid-data",
      'a single class, "a"',
    );
    expectError(() => logisticRegression(X, labels.with(3, 0)), "invalid-data", "3 classes");
    expectError(
      () => logisticRegression(X, labels, { weights: labels.map((label) => label + 1) }),
      "invalid-data",
      "a single class, 1, in the rows with weight",
    );
    expectError(() => logisticRegression(X, labels.with(3, "1")), "invalid-type", 'y[3] is "1"');
    expectError(() => logisticRegression(X, labels.with(3, null)), "invalid-type", "y[3] is null");
  });

  test.each(range(8))("separable classes with no penalty have no minimizer, seed %i", (seed) => {
    const problem = regressionProblem(seed, 40 + 30 * seed, 2 + seed);
    const split = times(problem.X, problem.truth).map((score) => score > 0.3);
    for (const options of [
      { lambda: 0 },
      { lambda: 1, penaltyFactors: problem.truth.map((w) => Number(w === 0)) },
      { lambda: 0.01, penalty: "mcp" },
    ]) {
      const fit = regression(problem.X, split, { loss: "logistic", ...options, ...quiet });
      expect(fit).toMatchObject({
        status: "unbounded",
        warnings: [expect.stringMatching(/No minimizer exists/)],
      });
      expect(predict(fit, problem.X)).toEqual(split);
    }
    expectConverged(logisticRegression(problem.X, split, { lambda: 1e-6 }));
    expectConverged(logisticRegression(problem.X, split, { lambda: 0, lower: -50, upper: 50 }));
  });

  test("nor does a column that picks out only rows of one class, or only zero counts", () => {
    const marking = (isMarked) => X.map((row, i) => [...row, Number(isMarked(i) && i < 30)]);
    expect(
      logisticRegression(
        marking((i) => labels[i] > 0),
        labels,
        { lambda: 0, ...quiet },
      ).status,
    ).toBe("unbounded");
    expect(
      regression(
        marking((i) => counts[i] === 0),
        counts,
        { loss: "poisson", lambda: 0, ...quiet },
      ).status,
    ).toBe("unbounded");
  });

  test.each([1e-2, 1e-8, 1e-14])(
    "nor does a table that is separated except in two cells, at a tolerance of %d",
    (tolerance) => {
      const cells = {
        "000": [13, 17],
        "010": [11, 0],
        "011": [6, 0],
        "001": [0, 22],
        110: [4, 6],
        100: [0, 10],
        101: [0, 7],
        111: [0, 4],
      };
      const rows = Object.entries(cells).flatMap(([cell, tally]) =>
        tally.flatMap((count, label) => range(count).map(() => [[...cell].map(Number), label])),
      );
      expect(
        logisticRegression(column(rows, 0), column(rows, 1), { lambda: 0, tolerance, ...quiet }).status,
      ).toBe("unbounded");
    },
  );

  test("classes that barely overlap do have one", () => {
    const x = [-3, -2, -1, 0.001, -0.001, 1, 2, 3, 500];
    const y = [-1, -1, -1, -1, 1, 1, 1, 1, 1];
    expectOptimal(
      x.map((entry) => [entry]),
      y,
      logisticRegression(
        x.map((entry) => [entry]),
        y,
        { lambda: 0 },
      ),
    );
  });

  test("a Poisson model predicts means that add up to the counts", () => {
    expectClose(
      sum(predict(regression(X, counts, { loss: "poisson", lambda: 0.05 }), X)),
      sum(counts),
      1e-10,
    );
    expectError(() => regression(X, labels, { loss: "poisson" }), "out-of-range", "is -1");
    expectError(
      () =>
        regression(
          X,
          labels.map(() => 0),
          { loss: "poisson" },
        ),
      "invalid-data",
      "zero everywhere",
    );
  });
});
