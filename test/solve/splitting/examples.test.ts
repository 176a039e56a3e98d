// The problems that splitting is for, with no options, against answers from elsewhere.

import loadHighs from "highs";
import { solveQP } from "quadprog";
import { describe, expect, test } from "vitest";
import {
  dot,
  identity,
  minus,
  norm,
  norm1,
  plus,
  range,
  scaled,
  sum,
  times,
  transpose,
} from "../../../bench/problems/algebra";
import { generator } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { BACKENDS, expectClose, expectConverged } from "../../support/checks";

const highs = await loadHighs();
const differences = (n) => range(n - 1).map((i) => range(n).map((j) => (j === i + 1) - (j === i)));
const plateaus = (n) => range(n).map((i) => [0, 2, 0, -1][Math.floor((4 * i) / n)]);
const shrink = (x, by) => Array.from(x, (entry) => Math.sign(entry) * Math.max(Math.abs(entry) - by, 0));

/** quadprog's minimizer of ½x'Px + q'x where rows × x ≥ bounds. The first `equalities` rows hold exactly. */
function quadprog(P, q, rows, bounds, equalities = 0) {
  const padded = (list) => [0, ...list];
  const matrix = (M) => padded(M.map(padded));
  return solveQP(
    matrix(P),
    padded(scaled(-1, q)),
    matrix(transpose(rows)),
    padded(bounds),
    equalities,
  ).solution.slice(1);
}

/** HiGHS's least Σ weight × |row·x − target|, over terms [weight, row, target]. */
function leastAbsolute(terms) {
  const linear = (row) =>
    row.map((entry, j) => (entry ? `${entry < 0 ? "-" : "+"} ${Math.abs(entry)} x${j}` : "")).join(" ");
  const text = [
    `Minimize\n obj: ${terms.map(([weight], k) => `${weight} p${k} + ${weight} q${k}`).join(" + ")}\nSubject To`,
    ...terms.map(([, row, target], k) => ` c${k}: ${linear(row)} - p${k} + q${k} = ${target}`),
    "Bounds",
    ...terms[0][1].map((_, j) => ` x${j} free`),
    "End",
  ];
  const { Status, ObjectiveValue } = highs.solve(text.join("\n"), { output_flag: false });
  expect(Status).toBe("Optimal");
  return ObjectiveValue;
}

describe("a turnover penalty on a simplex", () => {
  const [n, cost, random] = [20, 0.004, generator(1)];
  const factors = transpose(random.matrix(40, n, 0.5));
  const covariance = factors.map((column) => scaled(1e-3, times(factors, column)));
  const losses = scaled(0.006, random.vector(n));
  const current = range(n).map(() => 1 / n);
  const problem = {
    smooth: m.quadratic(covariance, losses),
    penalty: m.translated(m.l1Norm(cost), current),
    set: m.simplex(),
  };
  // In the trades d and their sizes t ≥ |d|. quadprog needs a definite matrix, and κ(‖t‖² − ‖d‖²)/2 is 0 at the answer.
  const [kappa, none] = [1e-4, scaled(0, current)];
  const P = [
    ...covariance.map((row, i) => [...minus(row, scaled(kappa, identity(n)[i])), ...none]),
    ...identity(n).map((row) => [...none, ...scaled(kappa, row)]),
  ];
  const q = [...plus(losses, times(covariance, current)), ...none.map(() => cost)];
  const sizes = identity(n).flatMap((row) => [1, -1].map((sign) => [...scaled(sign, row), ...row]));
  const rows = [[...current, ...none], ...sizes, ...identity(n).map((row) => [...row, ...none])];
  const trades = quadprog(P, q, rows, [0, ...none, ...none, ...scaled(-1, current)], 1);
  const answer = plus(current, trades.slice(0, n));

  test("sells some assets out, and leaves some alone", () => {
    expect(answer.filter((weight) => weight < 1e-9).length).toBeGreaterThan(1);
    expect(answer.filter((weight) => Math.abs(weight - 1 / n) < 1e-9).length).toBeGreaterThan(1);
  });

  test.each([
    undefined,
    m.davisYin(),
    m.chambollePock(),
    m.admm({ accelerate: false }),
    m.davisYin({ initialStep: 1e6 }),
  ])("has quadprog's weights, case %#", (method) => {
    const { x } = expectConverged(m.minimize(problem, method && { method }));
    expectClose(x, answer, 1e-6);
    expectClose(sum(x), 1, 1e-14);
    expect(Math.min(...x)).toBe(0);
  });
});

describe("the fused lasso", () => {
  test.each([
    [60, "admm"],
    [700, "davisYin"],
    [520, "admm", m.admm()],
  ])("of a signal of %d is the shrunk total variation fit, by %s", (n, name, method) => {
    const y = plus(plateaus(n), scaled(0.3, generator(n).vector(n)));
    const same = (v, out) => out.set(v);
    const I = m.linearOperator({ rows: n, cols: n, apply: same, applyTransposed: same });
    const problem = { smooth: m.leastSquares(I, y), penalty: m.sumOf(m.l1Norm(0.3), m.totalVariation(1)) };
    const result = expectConverged(m.minimize(problem, method && { method }));
    const answer = shrink(m.prox(m.totalVariation(1), y), 0.3);
    expect(result.method).toBe(name);
    expectClose(result.x, answer, 1e-6);
    const zerosIn = (x) => x.filter((entry) => entry === 0).length;
    expect(zerosIn(result.x)).toBeGreaterThan(0.9 * zerosIn(answer));
  });

  test.each(BACKENDS)("of a regression has the answer of quadprog's dual, on %s", (backend) => {
    const [n, random] = [12, generator(2)];
    const A = random.matrix(30, n, 0.5);
    const b = plus(times(A, plateaus(n)), random.vector(30));
    // The residual is the point nearest to b whose A'r is K'y for some |y| ≤ 1.
    const K = [...identity(n).map((row) => scaled(3, row)), ...differences(n).map((row) => scaled(5, row))];
    const size = 30 + K.length;
    const P = identity(size).map((row, i) => scaled(i < 30 ? 1 : 1e-9, row));
    const equations = transpose([...A, ...K.map((row) => scaled(-1, row))]);
    const limits = identity(size)
      .slice(30)
      .flatMap((row) => [row, scaled(-1, row)]);
    const bounds = [...range(n).map(() => 0), ...limits.map(() => -1)];
    const residual = quadprog(
      P,
      [...scaled(-1, b), ...K.map(() => 0)],
      [...equations, ...limits],
      bounds,
      n,
    ).slice(0, 30);
    const penalty = [m.l1Norm(3), m.totalVariation(5)];
    const { x, objective } = expectConverged(
      m.minimize({ smooth: m.leastSquares(A, b), penalty }, { backend }),
    );
    expectClose(minus(b, times(A, x)), residual, 1e-5);
    expectClose(objective, dot(b, residual) - norm(residual) ** 2 / 2, 1e-5);
  });
});

test("robust PCA recovers a matrix of rank 2 from gross errors", () => {
  const [side, random] = [30, generator(3)];
  const right = random.matrix(side, 2);
  const truth = random.matrix(side, 2).flatMap((row) => times(right, row));
  const observed = truth.map((entry) => entry + (random.uniform() < 0.04 ? 10 * random.normal() : 0));
  const penalty = [m.nuclearNorm(1, side, side), m.translated(m.l1Norm(side ** -0.5), observed)];
  expect(norm(minus(observed, truth))).toBeGreaterThan(norm(truth));
  expectClose(expectConverged(m.minimize({ penalty })).x, truth, 1e-6);
});

describe("l1 fitting with total variation has the least value of HiGHS", () => {
  const [n, random] = [30, generator(4)];
  const jumps = differences(n).map((row) => [1.5, row, 0]);
  const outliers = (count) => range(count).map(() => random.normal() ** 3);

  test("for a signal", () => {
    const y = plus(plateaus(n), outliers(n));
    const { x, objective } = expectConverged(
      m.minimize({ penalty: [m.translated(m.l1Norm(), y), m.totalVariation(1.5)] }),
    );
    const least = leastAbsolute([...identity(n).map((row, i) => [1, row, y[i]]), ...jumps]);
    expectClose(
      [objective, norm1(minus(x, y)) + 1.5 * norm1(times(differences(n), x))],
      [least, least],
      2e-8 * least,
    );
  });

  const A = random.matrix(50, n);
  const b = plus(times(A, plateaus(n)), outliers(50));
  const fits = A.map((row, i) => [1, row, b[i]]);
  test.each([
    ["a sum", [m.totalVariation(1.5), m.l1Norm(0.5)], identity(n).map((row) => [0.5, row, 0])],
    ["an image of one row", m.totalVariation(1.5, { rows: 1, cols: n }), []],
    ["a multiple of a composed norm", m.scaled(m.composed(m.l1Norm(0.5), differences(n)), 3), []],
  ])("for a regression, with %s", (_, penalty, more) => {
    const least = leastAbsolute([...fits, ...jumps, ...more]);
    for (const method of [undefined, m.chambollePock()]) {
      const { objective, certificate } = expectConverged(
        m.minimize({ smooth: m.absoluteLoss(A, b), penalty }, method && { method }),
      );
      expectClose(objective, least, 2 * certificate.tolerance * least);
    }
  });
});
