import { describe, expect, test } from "vitest";
import {
  centred,
  deviation,
  dot,
  mean,
  minus,
  norm,
  norm1,
  range,
  scaled,
  solve,
  solveLeastSquares,
  support,
  times,
  toCoo,
  transpose,
} from "../../../bench/problems/algebra";
import { numbersOf, readLines } from "../../../bench/problems/data";
import { generator, regressionProblem } from "../../../bench/problems/random";
import {
  dryFrictionIht,
  fista,
  iht,
  l0Regression,
  logisticRegression,
  nnls,
  predict,
} from "../../../src/index";
import { BACKENDS, expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { describeWithData } from "../../support/with-data";

const subsets = (items, size) =>
  size === 0
    ? [[]]
    : items.flatMap((item, k) => subsets(items.slice(k + 1), size - 1).map((rest) => [item, ...rest]));
const keep = (X, columns) => X.map((row) => columns.map((j) => row[j]));

/** The least mean squared loss for each number of columns, by trying every subset. */
function exhaustive(X, y) {
  const columns = transpose(X).map(centred);
  const best = new Array(columns.length + 1).fill(Infinity);
  // Depth first, projecting each chosen column out of the residual and the columns after it.
  const visit = (residual, rest, size) => {
    best[size] = Math.min(best[size], dot(residual, residual) / (2 * y.length));
    for (const [k, chosen] of rest.entries()) {
      let squares = 0;
      for (const entry of chosen) squares += entry * entry;
      const without = (v) => {
        let inner = 0;
        for (let i = 0; i < v.length; i++) inner += v[i] * chosen[i];
        return v.map((entry, i) => entry - (inner / squares) * chosen[i]);
      };
      visit(without(residual), rest.slice(k + 1).map(without), size + 1);
    }
  };
  visit(centred(y), columns, 0);
  return best;
}

test("equals exhaustive search on at least 95% of correlated problems, by count and by price", () => {
  const hits = range(100).map((seed) => {
    const cols = 8 + (seed % 8);
    const { X, y } = regressionProblem(100 + seed, 30, cols, {
      correlation: [0.7, 0.9, 0.97][seed % 3],
      nonzeros: 6,
      noise: 1.5,
    });
    const best = exhaustive(X, y);
    const nonzeros = 2 + (seed % 5);
    const lambda = [0.02, 0.1][seed % 2];
    const gaps = [
      expectConverged(l0Regression(X, y, { nonzeros })).objective - best[nonzeros],
      expectConverged(l0Regression(X, y, { lambda })).objective -
        Math.min(...best.map((loss, size) => loss + lambda * size)),
    ];
    expect(Math.min(...gaps)).toBeGreaterThan(-1e-10);
    return gaps.map((gap) => Number(gap < 1e-10));
  });
  for (const kind of transpose(hits)) expect(mean(kind)).toBeGreaterThanOrEqual(0.95);
});

describe("equals exhaustive search", () => {
  test.each(range(6))("for the logistic loss, seed %i", (seed) => {
    const { X, labels } = regressionProblem(seed, 80, 9, { correlation: 0.85 });
    const best = Math.min(
      ...subsets(range(9), 3).map(
        (columns) => logisticRegression(keep(X, columns), labels, { lambda: 0 }).objective,
      ),
    );
    expectClose(
      expectConverged(l0Regression(X, labels, { nonzeros: 3, loss: "logistic" })).objective,
      best,
      1e-10,
    );
  });

  test.each(range(6))("within bounds, seed %i", (seed) => {
    const { X, y } = regressionProblem(seed, 40, 10, { correlation: 0.85 });
    const best = Math.min(
      ...subsets(range(10), 3).map((columns) => nnls(keep(X, columns), y).objective ** 2 / 80),
    );
    const fit = expectConverged(l0Regression(toCoo(X), y, { nonzeros: 3, lower: 0, intercept: false }));
    expect(Math.min(...fit.coef)).toBe(0);
    expectClose(fit.objective, best, 1e-10);
  });

  test.each(range(4))(
    "for the absolute loss, whose best fit passes through as many rows as it has parameters, seed %i",
    (seed) => {
      const { X, y } = regressionProblem(seed, 14, 5, { nonzeros: 2 });
      const losses = subsets(range(5), 2).flatMap((columns) => {
        const A = keep(X, columns).map((row) => [1, ...row]);
        return subsets(range(14), 3).map(
          (rows) =>
            norm1(
              minus(
                times(
                  A,
                  solve(
                    rows.map((i) => A[i]),
                    rows.map((i) => y[i]),
                  ),
                ),
                y,
              ),
            ) / 14,
        );
      });
      const fit = expectConverged(l0Regression(X, y, { nonzeros: 2, loss: "absolute" }));
      expectClose(fit.objective, Math.min(...losses), 1e-6 * deviation(y));
      expectClose(fit.objective, norm1(minus(predict(fit, X), y)) / 14, 1e-12);
    },
  );
});

test.each(range(10))(
  "the absolute loss recovers the support when a tenth of the rows are gross outliers, where the squared loss fails, seed %i",
  (seed) => {
    const { X, y, truth } = regressionProblem(seed, 200, 50, { nonzeros: 8, noise: 0.05 });
    const random = generator(seed);
    const spoiled = y.map((value, i) => value + (i % 10 ? 0 : 200 * random.normal()));
    for (const budget of [{ nonzeros: 8 }, { lambda: 0.03 }]) {
      const fit = expectConverged(
        l0Regression(X, spoiled, { loss: "absolute", backend: BACKENDS[seed % 2], ...budget }),
      );
      expect(support(fit.coef)).toEqual(support(truth));
      expectClose(fit.coef, truth, 0.04);
    }
    expect(norm(minus(l0Regression(X, spoiled, { nonzeros: 8 }).coef, truth))).toBeGreaterThan(2);
  },
);

test.each(range(5))("the censored loss recovers a model from responses cut off at zero, seed %i", (seed) => {
  const { X, y, truth } = regressionProblem(seed, 300, 40, { nonzeros: 6, noise: 0.05 });
  const censored = y.map((value) => Math.max(value, 0));
  const fit = expectConverged(l0Regression(X, censored, { loss: "censored", nonzeros: 6 }));
  expectClose([fit.intercept, ...fit.coef], [1, ...truth], 0.05);
  expectClose(fit.objective, norm1(minus(predict(fit, X), censored)) / 300, 1e-12);
});

test.each(range(3))(
  "the censored loss is not lost in its flat region when most responses are zero, seed %i",
  (seed) => {
    const { X, y, truth } = regressionProblem(seed, 400, 20, { nonzeros: 4, noise: 0.05 });
    const censored = y.map((value) => Math.max(value - 3, 0));
    expect(support(censored).length).toBeLessThan(160);
    const fit = expectConverged(l0Regression(X, censored, { loss: "censored", nonzeros: 4 }));
    expectClose([fit.intercept, ...fit.coef], [-2, ...truth], 0.05);
  },
);

test.each([undefined, iht(), dryFrictionIht()])(
  "recovers 15 of 600 columns from 120 rows, from the guess of method %#",
  (method) => {
    const { X, y, truth } = regressionProblem(30, 120, 600, { nonzeros: 15, noise: 0.1 });
    for (const budget of [{ nonzeros: 15 }, { lambda: 0.01 }]) {
      const fit = expectConverged(l0Regression(X, y, { method, ...budget }));
      expect(fit).toMatchObject({ nonzeros: 15, method: method?.name ?? "fastIht" });
      expect(support(fit.coef)).toEqual(support(truth));
    }
  },
);

describe("options and awkward data", () => {
  const { X, y, truth } = regressionProblem(31, 80, 12, { nonzeros: 3, noise: 0.2 });

  test("cross-validation chooses the size when none is given", () => {
    const fit = expectConverged(l0Regression(X, y));
    expect(fit.validation.oneStandardErrorSize).toBe(3);
    expect(fit.nonzeros).toBe(fit.validation.bestSize);
  });

  test("an unpenalized column is always in, and is not counted", () => {
    const spare = truth.indexOf(0);
    const fit = l0Regression(X, y, {
      nonzeros: 3,
      penaltyFactors: range(12).map((j) => Number(j !== spare)),
    });
    expect(fit.nonzeros).toBe(3);
    expect(support(fit.coef)).toEqual(support(truth.with(spare, 1)));
  });

  test("none, all, and more than all of the columns", () => {
    expectClose(expectConverged(l0Regression(X, y, { nonzeros: 0 })).intercept, mean(y), 1e-13);
    for (const budget of [{ nonzeros: 99 }, { lambda: 0 }]) {
      expectClose(
        expectConverged(l0Regression(X, y, budget)).coef,
        solveLeastSquares(
          X.map((row) => [1, ...row]),
          y,
        ).slice(1),
        1e-10,
      );
    }
  });

  test("empty and repeated columns, a constant target, and tiny units", () => {
    const reference = l0Regression(X, y, { nonzeros: 3 });
    expectClose(
      expectConverged(
        l0Regression(
          X.map((row) => [0, 7, ...row, ...row]),
          y,
          { nonzeros: 3 },
        ),
      ).objective,
      reference.objective,
      1e-12,
    );
    for (const loss of ["squared", "absolute"]) {
      expect(
        l0Regression(
          X,
          y.map(() => 2),
          { nonzeros: 3, loss },
        ),
      ).toMatchObject({ status: "converged", nonzeros: 0, intercept: 2 });
      const tiny = l0Regression(
        X.map((row) => scaled(1e-12, row)),
        scaled(1e-12, y),
        { nonzeros: 3, loss },
      );
      expectClose(expectConverged(tiny).coef, l0Regression(X, y, { nonzeros: 3, loss }).coef, 1e-6);
    }
  });

  test("the absolute loss shrugs off one enormous outlier, and the censored loss certifies an exact fit", () => {
    const robust = expectConverged(l0Regression(X, y.with(0, 1e10), { nonzeros: 3, loss: "absolute" }));
    expectClose(robust.coef, l0Regression(X, y.with(0, 100), { nonzeros: 3, loss: "absolute" }).coef, 1e-5);
    const exact = times(X, truth).map((value) => Math.max(value - 1, 0));
    expectClose(expectConverged(l0Regression(X, exact, { nonzeros: 3, loss: "censored" })).coef, truth, 1e-5);
  });

  test("an interrupted search is not converged, although every refit is a local minimizer", () => {
    expect(l0Regression(X, y, { nonzeros: 3, maxIterations: 1, ...quiet })).toMatchObject({
      status: "maxIterations",
      nonzeros: 3,
    });
    expect(l0Regression(X, y, { signal: AbortSignal.abort() }).status).toBe("aborted");
  });

  test("separable classes have no minimizer", () => {
    expect(
      l0Regression(
        X,
        times(X, truth).map((score) => score > 0),
        { loss: "logistic", nonzeros: 3, ...quiet },
      ).status,
    ).toBe("unbounded");
  });

  test("conflicting options are errors", () => {
    expectError(() => l0Regression(X, y, { nonzeros: 1, lambda: 1 }), "incompatible", "give only one");
    expectError(() => l0Regression(X, y, { nonzeros: 1, method: fista() }), "incompatible", "fastIht, iht");
    expectError(() => l0Regression(X, y, { nonzeros: 1, lower: 1 }), "out-of-range", "bounds that allow 0");
  });
});

describeWithData("real data", () => {
  test("the best subsets of prostate", () => {
    const rows = readLines("prostate.tsv").slice(1).map(numbersOf);
    const columns = transpose(rows)
      .slice(1, 9)
      .map((x) => scaled(Math.sqrt(96) / norm(centred(x)), centred(x)));
    const [train, test] = [1, 0].map((flag) => ({
      X: transpose(columns).filter((_, i) => rows[i][10] === flag),
      y: rows.filter((row) => row[10] === flag).map((row) => row[9]),
    }));
    const [two, three, all] = [2, 3, 8].map((nonzeros) =>
      expectConverged(l0Regression(train.X, train.y, { nonzeros })),
    );
    expectClose([two.intercept, ...two.coef], [2.4774, 0.7397, 0.3163, 0, 0, 0, 0, 0, 0], 5e-5);
    expectClose(
      [all.intercept, ...all.coef],
      [2.4649, 0.6795, 0.2631, -0.1415, 0.2101, 0.3052, -0.2885, -0.0213, 0.267],
      5e-5,
    );
    expect(support(three.coef)).toEqual([0, 1, 4]);
    expectClose([134 * two.objective, 134 * three.objective], [37.091846, 34.907749], 5e-7);
    expectClose(
      [two, all].map((fit) => norm(minus(predict(fit, test.X), test.y)) ** 2 / 30),
      [0.49248, 0.52127],
      5e-6,
    );
  });
});
