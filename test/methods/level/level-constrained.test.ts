import { describe, expect, test } from "vitest";
import {
  dot,
  identity,
  mean,
  minus,
  norm,
  norm1,
  plus,
  range,
  scaled,
  solve,
  sum,
  times,
} from "../../../bench/problems/algebra";
import { generator, regressionProblem, withSpectrum } from "../../../bench/problems/random";
import { limitsOf } from "../../../src/core/runtime/driver";
import { withSession } from "../../../src/core/runtime/entry";
import * as m from "../../../src/index";
import { bindProblem, readProblem } from "../../../src/solve/minimize/problem";
import { expectClose, expectConverged, expectSteps, quiet } from "../../support/checks";

const lcpg = m.levelConstrainedGradient;
const N = 10;

/** Quadratics whose Hessians have norm 4 and least eigenvalue `lowest`, and a ball. The start 0 is 2 inside each bound. */
function qcqp(seed, lowest) {
  const random = generator(seed);
  const parts = range(4).map((k) => ({
    P:
      k === 3
        ? identity(N).map((row) => scaled(4, row))
        : withSpectrum(
            10 * seed + k,
            N,
            N,
            range(N).map((i) => lowest + ((4 - lowest) * i) / (N - 1)),
            true,
          ),
    q: scaled([6, 1, 1, 0][k], random.vector(N)),
  }));
  const [objective, ...rest] = parts.map(({ P, q }) => m.quadratic(P, q));
  return {
    problem: { smooth: objective, constraints: rest.map((smooth) => ({ smooth, upper: 2 })) },
    values: (x) => parts.map(({ P, q }) => dot(times(P, x), x) / 2 + dot(q, x)),
    residual: (x, lambda) =>
      norm(
        parts.reduce(
          (total, { P, q }, k) => plus(total, scaled(k ? lambda[k - 1] : 1, plus(times(P, x), q))),
          scaled(0, x),
        ),
      ),
  };
}

/** The start, and then each reported point with its multipliers. */
function run(problem, options, count, x0 = new Array(N).fill(0)) {
  return withSession({}, 0, (session) => {
    const composite = bindProblem(session, readProblem(problem), x0.length, { x0: Float64Array.from(x0) });
    const multipliers = session.vector(problem.constraints.length);
    const records = [{ x: x0 }];
    for (const step of lcpg(options).steps(session, composite, limitsOf(session))) {
      if (!step) continue;
      composite.findings.multipliers(multipliers.fill(0), step.point);
      if (
        records.push({
          x: [...step.point.toArray()],
          lambda: multipliers.toArray(),
          samples: session.counts.sample,
        }) > count
      )
        break;
    }
    expectSteps(records.length - 1, count);
    return records;
  });
}

const known = { lipschitz: 4, constraintLipschitz: [4, 4, 4] };

describe("with known constants", () => {
  test.each([0.5, -4])(
    "each step keeps its level, (3.5), Lemma 3 and (3.34), and Corollary 1 holds, at least eigenvalue %d",
    (lowest) => {
      const { problem, values, residual } = qcqp(1, lowest);
      const K = 200;
      const records = run(problem, { ...known, levels: "harmonic" }, K + 1);
      const measures = records.slice(1).map(({ x, lambda }, k) => {
        const [[before], [after, ...levels]] = [values(records[k].x), values(x)];
        const squared = norm(minus(x, records[k].x)) ** 2;
        const slack = dot(
          lambda,
          levels.map((level) => 2 - level),
        );
        expect(Math.max(...levels)).toBeLessThanOrEqual(2 - 1 / (k + 1) + 1e-12);
        expect(after).toBeLessThanOrEqual(before - 2 * squared + 1e-12);
        expect(residual(x, lambda)).toBeLessThanOrEqual(8 * (1 + sum(lambda)) * Math.sqrt(squared) + 1e-10);
        expect(slack).toBeLessThanOrEqual(sum(lambda) * (1 / (k + 1) + 4 * squared) + 1e-10);
        return [residual(x, lambda) ** 2, slack];
      });
      const [B, L, D2] = [
        Math.max(...records.slice(1).map(({ lambda }) => norm(lambda))),
        Math.sqrt(48),
        -values(records.at(-1).x)[0] / 4,
      ];
      const bound = (2 / (K + 2)) * Math.max(8 * (4 + B * L) ** 2 * D2, 2 * B * L * D2 + B * Math.sqrt(3));
      for (const kind of [0, 1])
        expect(mean(measures.map((pair, k) => (k + 1) * pair[kind])) / ((K + 2) / 2)).toBeLessThanOrEqual(
          bound,
        );
    },
  );

  test("harmonic levels leave the gap ⟨λ, η − η⁰⟩/(k + 1), and geometric ones close it", () => {
    const { problem, values } = qcqp(2, 0.5);
    const best = expectConverged(m.minimize(problem, { tolerance: 1e-12 }));
    const gapAfter = (levels) => values(run(problem, { ...known, levels }, 400).at(-1).x)[0] - best.objective;
    expectClose(gapAfter("harmonic") / (sum(best.multipliers) / 400), 1, 0.02);
    expectClose(gapAfter(0.9), 0, 1e-10);
  });
});

describe.each([
  ["the default", {}, 400, 1e-9],
  ["inexact steps", { inexact: true }, 400, 1e-9],
  ["the interior-point solver", { subproblem: "interiorPoint" }, 190, 1e-7],
  ["ConEx", { subproblem: "conex" }, 50, 3e-2],
  ["constants that are far too small", { lipschitz: 4, constraintLipschitz: [1e-3, 0, 0] }, 400, 1e-6],
])("%s", (_, options, count, accuracy) => {
  test("stays strictly feasible to the end, and reaches the dual bound", () => {
    const { problem, values } = qcqp(3, 0.5);
    const records = run(problem, options, count);
    for (const { x } of records) expect(Math.max(...values(x).slice(1))).toBeLessThanOrEqual(2);
    const { multipliers } = m.minimize(problem, { tolerance: 1e-12 });
    const lagrangian = m.sumOf(
      problem.smooth,
      ...problem.constraints.flatMap(({ smooth }, i) =>
        multipliers[i] ? [m.scaled(smooth, multipliers[i])] : [],
      ),
    );
    expectClose(
      values(records.at(-1).x)[0],
      m.minimize({ smooth: lagrangian }).objective - 2 * sum(multipliers),
      accuracy,
    );
  });
});

describe("under a SCAD budget", () => {
  const example = (upper) => ({
    smooth: m.smoothFunction({ dimension: 2, value: ([a]) => 7 - a, gradient: () => [-1, 0] }),
    constraints: [{ penalty: m.scad(1, 5), upper }],
  });

  test("Example 1 has its published solution, and has none once the budget passes the cap", () => {
    const { x, multipliers } = expectConverged(m.minimize(example(2.5)));
    expectClose([...x, ...multipliers], [3, 0, 2], 1e-6);
    expect(m.minimize(example(3.2), quiet).status).toBe("unbounded");
  });

  test("at the cap, where MFCQ fails, the multiplier keeps growing", () => {
    const records = run(example(3), { levels: "harmonic", lipschitz: 1 }, 2000, [0, 0]);
    expect(records[2000].lambda[0]).toBeGreaterThan(3 * records[200].lambda[0]);
    expect(records[2000].x[0]).toBeLessThan(5);
  });

  test("a step is the projection on a weighted l1 ball", () => {
    const [x0, v] = [
      [2, -0.5, 0],
      [6, -2, 0.4],
    ];
    const { x, lambda } = run(
      { smooth: m.leastSquares(identity(3), v), constraints: [{ penalty: m.scad(1, 5), upper: 3.625 }] },
      { lipschitz: 1 },
      1,
      x0,
    )[1];
    // SCAD is 2.375 at the start, so the level is 3. Its tangent has the weights (0.75, 1, 1), and the offset 0.375.
    const t = (0.75 * 6 + 2 - 2.625) / (0.75 ** 2 + 1);
    const alone = (0.75 * 6 - 2.625) / 0.75 ** 2;
    expect(t).toBeGreaterThan(2);
    expectClose([...x, ...lambda], [6 - 0.75 * alone, 0, 0, alone], 1e-12);
  });
});

describe("with samples", () => {
  const { X, labels } = regressionProblem(1, 4000, N, { correlation: 0 });
  const problem = {
    smooth: m.logisticLoss(X, labels),
    constraints: [{ smooth: m.quadratic(identity(N)), upper: 0.5 }],
  };
  const best = m.minimize(problem);

  test.each([{ stochastic: true }, { varianceReduction: true }])(
    "%o is feasible throughout, and certified at the end",
    (options) => {
      for (const { x } of run(problem, options, 8)) expect(norm(x)).toBeLessThanOrEqual(1);
      const result = expectConverged(m.minimize(problem, { method: lcpg(options) }));

      expectClose(result.x, best.x, options.stochastic ? 1e-2 : 1e-7);
      expect(result.counts.sample).toBeGreaterThan(0);
    },
  );

  test("(4.4) holds for a noisy gradient", () => {
    const { problem: exact, values } = qcqp(4, -4);
    const errors = [];
    const gradientAt = (x) =>
      range(N).map((j) => (values(x.with(j, x[j] + 1))[0] - values(x.with(j, x[j] - 1))[0]) / 2);
    const smooth = m.smoothFunction({
      value: (x) => values(x)[0],
      gradient: gradientAt,
      sampleGradient(x, _, __, random) {
        errors.push(range(N).map(() => 4 * random() - 2));
        return plus(gradientAt(x), errors.at(-1));
      },
    });
    const records = run({ ...exact, smooth }, { ...known, stochastic: true, batchSize: 1 }, 60);
    for (const [k, { x }] of records.slice(1).entries())
      expect(values(x)[0]).toBeLessThanOrEqual(
        values(records[k].x)[0] - norm(minus(x, records[k].x)) ** 2 + norm(errors[k]) ** 2 / 4 + 1e-12,
      );
  });

  test("variance reduction draws one batch at two successive points", () => {
    const calls = [];
    const smooth = m.smoothFunction({
      value: ([t]) => (t - 9) ** 2,
      gradient: ([t]) => [2 * (t - 9)],
      sampleGradient([t], _, batch, random) {
        calls.push({ t, batch, noise: random() });
        return [2 * (t - 9) + calls.at(-1).noise];
      },
    });
    run(
      { smooth, constraints: [{ smooth: m.quadratic([[1]]), upper: 99 }] },
      { varianceReduction: true, period: 4, lipschitz: 4 },
      1,
      [0],
    );
    expectClose(
      calls.map(({ t }) => t),
      [4.5, 0, 6.75, 4.5, 7.875, 6.75],
      1e-12,
    );
    expect(calls.map(({ batch, noise }, k) => [batch, noise === calls[k ^ 1].noise])).toEqual(
      calls.map(() => [32, true]),
    );
  });
});

describe("with kinks", () => {
  const random = generator(7);
  const [A, target] = [random.matrix(N, N), scaled(3, random.vector(N))];
  const problem = {
    smooth: m.leastSquares(A, target),
    constraints: [{ smooth: m.absoluteLoss(A, scaled(0, target)), upper: 4 }],
  };
  const answer = m.project(m.l1Ball(4), target);
  const least = norm(minus(answer, target)) ** 2 / 2;

  test("a fixed smoothing never passes the true bound, and gives up no more than itself", () => {
    const records = run(problem, { smoothing: 0.5 }, 3000);
    for (const { x } of records) expect(norm1(times(A, x))).toBeLessThanOrEqual(4);
    expect(norm1(times(A, records.at(-1).x))).toBeGreaterThanOrEqual(3.5);
  });

  test("a falling one reaches the answer, from an infeasible start", () => {
    expectClose(expectConverged(m.minimize(problem, { x0: solve(A, target) })).objective / least, 1, 3e-3);
  });

  test("the objective may have them too", () => {
    const { x } = expectConverged(
      m.minimize({
        smooth: m.absoluteLoss(identity(2), [3, 0.1]),
        constraints: [{ smooth: m.quadratic(identity(2)), upper: 0.5 }],
      }),
    );
    expectClose(x, [Math.sqrt(0.99), 0.1], 5e-3);
  });
});
