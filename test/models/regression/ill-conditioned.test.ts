// Nearly dependent columns, along which small slopes can hide any gain.

import { describe, expect, test } from "vitest";
import { dot, range, toCoo } from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import {
  elasticNet,
  l0Regression,
  lasso,
  leastSquares,
  logisticLoss,
  minimize,
  nnls,
  regression,
  regularizationPath,
} from "../../../src/index";
import { BACKENDS, expectConverged, quiet } from "../../support/checks";
import { exactLeastSquares } from "../../support/exact";
import { parameters } from "../../support/regression";

const powers = (ts, degree) => ts.map((t) => range(degree).map((k) => t ** (k + 1)));
const withOnes = (X) => X.map((row) => [1, ...row]);

function expectDigits(actual, expected, digits) {
  const errors = expected.map((x, j) => (actual[j] === x ? 0 : Math.abs(actual[j] / x - 1)));
  expect(Math.max(...errors)).toBeLessThan(10 ** -digits);
}

/** As in NIST's Filip: degree 10, on an interval far from 0. */
const ts = range(81).map((i) => -9 + (6 * i) / 80);
const X = powers(ts, 10);
const noise = generator(1).vector(81);
const y = ts.map((t, i) => t + 0.01 * Math.cos(10 * Math.acos((t + 6) / 3)) + 0.003 * noise[i]);
const exact = exactLeastSquares(withOnes(X), y);

/** The last column is the first but for `distance` × `hidden`. */
function nearDuplicates(seed, rows, cols, distance) {
  const random = generator(seed);
  const [base, hidden] = [random.matrix(rows, cols - 1), random.vector(rows)];
  return {
    X: base.map((row, i) => [...row, row[0] + distance * hidden[i]]),
    apart: base.map((row, i) => [...row, hidden[i]]),
    y: base.map((row, i) => row[0] - row[1] + hidden[i] + 0.5 * random.normal()),
  };
}

describe("a polynomial of degree 10 has the exact coefficients", () => {
  test.each(BACKENDS)("dense or sparse, standardized or not, on %s", (backend) => {
    for (const matrix of [X, toCoo(X)])
      for (const standardize of [true, false])
        expectDigits(
          parameters(expectConverged(lasso(matrix, y, { lambda: 0, standardize, backend }))),
          exact,
          6,
        );
  });

  test("with no intercept, and by minimize", () => {
    expectDigits(expectConverged(lasso(withOnes(X), y, { lambda: 0, intercept: false })).coef, exact, 6);
    expectDigits(expectConverged(minimize({ smooth: leastSquares(withOnes(X), y) })).x, exact, 6);
  });

  test.each(range(5))("in random units, within slack bounds, seed %i", (seed) => {
    const random = generator(seed);
    const units = range(10).map(() => 10 ** (12 * random.uniform() - 6));
    const scaled = X.map((row) => row.map((x, j) => x * units[j]));
    const expected = exactLeastSquares(withOnes(scaled), y);
    const fit = lasso(scaled, y, { lambda: 0, standardize: seed % 2 === 0, lower: -1e13, upper: 1e13 });
    expectDigits(parameters(expectConverged(fit)), expected, 5.5);
    expectDigits(minimize({ smooth: leastSquares(withOnes(scaled), y) }, quiet).x, expected, 5.5);
  });

  test("with weights", () => {
    const weights = ts.map((_, i) => i % 4);
    const fit = expectConverged(lasso(X, y, { lambda: 0, weights }));
    expectDigits(parameters(fit), exactLeastSquares(withOnes(X), y, { weights }), 6);
  });

  test.each([1e-12, 1e-16, 1e-22])("with a ridge of %d", (lambda) => {
    const fit = expectConverged(elasticNet(X, y, { lambda, l1Ratio: 0, standardize: false }));
    const ridge = exact.map((_, j) => (j > 0 ? 81 * lambda : 0));
    expectDigits(parameters(fit), exactLeastSquares(withOnes(X), y, { ridge }), 5);
  });

  test.each([1e-13, 1e-16, 1e-30])("with an l1 penalty of %d", (lambda) => {
    const fit = expectConverged(lasso(X, y, { lambda, standardize: false }));
    const slope = exact.map((x, j) => (j > 0 ? 81 * lambda * Math.sign(x) : 0));
    expectDigits(parameters(fit), exactLeastSquares(withOnes(X), y, { slope }), 5);
  });

  test("with a bound that binds", () => {
    const bound = exact[10] / 2;
    const fit = expectConverged(
      lasso(X, y, { lambda: 0, upper: range(10).map((j) => (j < 9 ? Infinity : bound)) }),
    );
    const rest = y.map((value, i) => value - bound * X[i][9]);
    expectDigits(parameters(fit), [...exactLeastSquares(withOnes(powers(ts, 9)), rest), bound], 5);
  });

  test.each(["l1", "mcp", "group"])("unpenalized, beside a column that %s leaves out", (penalty) => {
    const options = {
      penalty,
      lambda: 0.1,
      penaltyFactors: [...range(10).fill(0), 1],
      ...(penalty === "group" && { groups: range(11) }),
    };
    const fit = regression(
      X.map((row, i) => [...row, i % 2]),
      y,
      { ...options, ...quiet },
    );
    expect(fit.status).toBe("converged");
    expectDigits(parameters(fit), [...exact, 0], 6);
  });

  test("at the end of a path", () => {
    const path = expectConverged(
      regularizationPath(X, y, { lambdas: [1, 1e-3, 1e-6, 1e-9, 1e-12, 1e-15, 0] }),
    );
    expectDigits(parameters(path.fits.at(-1)), exact, 6);
  });

  test("by nnls", () => {
    const A = withOnes(X).map((row) => row.map((x, j) => x * Math.sign(exact[j])));
    expectDigits(expectConverged(nnls(A, y)).x, exact.map(Math.abs), 6);
  });

  test("as the columns that l0Regression always keeps", () => {
    const fit = expectConverged(l0Regression(X, y, { nonzeros: 0, penaltyFactors: range(10).fill(0) }));
    expectDigits(parameters(fit), exact, 6);
  });
});

test("a polynomial with no noise gives its own coefficients back", () => {
  const A = powers(range(21), 7);
  const fit = expectConverged(
    lasso(
      A,
      A.map((row) => row.reduce((sum, x) => sum + x, 1)),
      { lambda: 0 },
    ),
  );
  expectDigits(parameters(fit), range(8).fill(1), 5);
});

describe("other losses reach the objective that they do on Chebyshev polynomials", () => {
  const us = range(400).map((i) => -1 + i / 199.5);
  const raw = powers(
    us.map((u) => 3 * u - 6),
    9,
  );
  const chebyshev = us.map((u) => range(9).map((k) => Math.cos((k + 1) * Math.acos(Math.min(u, 1)))));
  const random = generator(2);
  const eta = chebyshev.map((row) => row[0] + row[8]);
  const targets = {
    logistic: eta.map((value) => Number(random.uniform() < 1 / (1 + Math.exp(-value)))),
    poisson: eta.map((value) => Math.round(Math.exp(value) * 4 * random.uniform())),
    huber: eta.map((value) => value + random.normal() ** 3),
  };

  test.each(Object.keys(targets))("%s", (loss) => {
    const { objective } = regression(chebyshev, targets[loss], { loss, lambda: 0 });
    for (const lambda of [0, 1e-25])
      expectDigits(
        [expectConverged(regression(raw, targets[loss], { loss, lambda })).objective],
        [objective],
        7,
      );
  });

  test("by minimize", () => {
    const solve = (A) => minimize({ smooth: logisticLoss(withOnes(A), targets.logistic) }, quiet).objective;
    expectDigits([solve(raw)], [solve(chebyshev)], 7);
  });
});

test("a tiny penalty gives separable classes a minimizer", () => {
  const us = range(12).map((i) => 2 + i / 6);
  const labels = us.map((_, i) => Number(i % 4 < 2));
  expectConverged(regression(powers(us, 9), labels, { loss: "logistic", lambda: 1e-13 }));
});

describe("near duplicates that the sweeps pass at once", () => {
  test.each([
    [50, 3],
    [5000, 20],
    [3000, 150],
    [2500, 300],
  ])("are told apart in %i rows and %i columns", (rows, cols) => {
    const { X, apart, y } = nearDuplicates(rows, rows, cols, 1e-9);
    const fit = expectConverged(lasso(X, y, { lambda: 0 }));
    expectDigits([fit.objective], [lasso(apart, y, { lambda: 0 }).objective], 6);
  });

  test("are both used by the best subset", () => {
    const { X, apart, y } = nearDuplicates(3, 200, 4, 1e-9);
    const fit = expectConverged(l0Regression(X, y, { nonzeros: 4 }));
    expectDigits([fit.objective], [lasso(apart, y, { lambda: 0 }).objective], 2);
  });

  test("get a warning if there is no memory for QR", () => {
    const { X, y } = nearDuplicates(4, 2000, 120, 1e-10);
    const fit = lasso(X, y, { lambda: 0, maxMemory: 3.5e6, ...quiet });
    expect(fit.warnings).toEqual([expect.stringContaining("to finish by QR")]);
  });
});

describe("doubt", () => {
  const random = generator(5);
  const other = random.vector(200);
  const target = range(200).map((i) => (i / 100 - 1) ** 3 + other[i] + 0.01 * random.normal());
  const cubic = (span) =>
    powers(
      range(200).map((i) => 1.7e9 + (span * i) / 200),
      3,
    ).map((row, i) => [other[i], ...row]);

  test.each([600, 3600, 86400, 604800])("a cubic in timestamps over %i seconds names its columns", (span) => {
    expect(lasso(cubic(span), target, { lambda: 0, ...quiet }).warnings).toEqual([
      expect.stringContaining("columns 1, 2, 3 "),
    ]);
    const own = minimize({ smooth: leastSquares(withOnes(cubic(span)), target) }, quiet);
    expect(own.status).not.toBe("diverged");
    expect(own.warnings).toContainEqual(expect.stringContaining("columns 0, 2, 3, 4 "));
  });

  test("over a year it has none", () => {
    const fit = expectConverged(lasso(cubic(3e7), target, { lambda: 0 }));
    expectDigits(parameters(fit), exactLeastSquares(withOnes(cubic(3e7)), target), 6);
  });

  test.each([0, 1e-10, 1e-20])(
    "collinear columns have none at lambda %d, and keep modest coefficients",
    (lambda) => {
      const reduced = other.map((x, i) => [x + 20, Number(i % 3 === 0), Number(i % 3 === 1)]);
      const full = reduced.map(([x, a, b]) => [x, a, b, 1 - a - b, 1.8 * x + 32]);
      for (const l1Ratio of [0, 1]) {
        const fit = expectConverged(elasticNet(full, target, { lambda, l1Ratio }));
        expectDigits([fit.objective], [lasso(reduced, target, { lambda: 0 }).objective], 7);
        expect(dot(fit.coef, fit.coef)).toBeLessThan(10);
      }
    },
  );

  test.each([0, 1e-14])("wide data has none at lambda %d", (lambda) => {
    const fit = expectConverged(lasso(generator(6).matrix(30, 100), other.slice(0, 30), { lambda }));
    expect(fit.objective).toBeLessThan(1e-12);
  });
});
