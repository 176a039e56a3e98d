import { describe, expect, test } from "vitest";
import {
  centred,
  column,
  deviation,
  dot,
  mean,
  minus,
  norm,
  range,
  scaled,
  solve,
  solveLeastSquares,
  sum,
  support,
  times,
  toCoo,
  transpose,
} from "../../../bench/problems/algebra";
import { readLibsvm, readMatrixMarket, readTable } from "../../../bench/problems/data";
import { generator, regressionProblem } from "../../../bench/problems/random";
import {
  elasticNet,
  lasso,
  logisticRegression,
  nnls,
  predict,
  predictProbability,
  regression,
} from "../../../src/index";
import { BACKENDS, expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { expectOptimal } from "../../support/optimality";
import { describeWithData } from "../../support/with-data";

const targetOf = (problem, loss) =>
  ({ logistic: problem.labels, poisson: problem.counts })[loss] ?? problem.y;
const parameters = (fit) => [fit.intercept, ...fit.coef];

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
      expect(certificate.value * certificate.scale).toBeGreaterThan(objective - at({}).objective);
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
    const used = (lambda) => support(regression(X, y, { ...options, lambda, ...quiet }).coef).length;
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

test.each(range(10))("nnls equals the best of all supports, seed %i", (seed) => {
  const random = generator(seed);
  const [A, b] = [random.matrix(12, 6, 0.9), random.vector(12)];
  const residuals = range(64).map((mask) => {
    const sub = A.map((row) => row.filter((_, j) => (mask >> j) & 1));
    const x = mask ? solveLeastSquares(sub, b) : [];
    return x.every((entry) => entry >= 0) ? norm(minus(times(sub, x), b)) : Infinity;
  });
  const result = expectConverged(nnls(seed % 2 ? A : toCoo(A), b));
  expect(Math.min(...result.x)).toBeGreaterThanOrEqual(0);
  expectClose(
    [result.objective, norm(minus(times(A, result.x), b))],
    [Math.min(...residuals), Math.min(...residuals)],
    1e-12,
  );
});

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
