// The papers on projection-free methods.

import * as m from "../../src/index";
import {
  centred,
  deviation,
  dot,
  mean,
  norm,
  plus,
  product,
  range,
  scaled,
  sum,
  times,
  toCoo,
  transpose,
} from "../problems/algebra";
import { generator } from "../problems/random";
import { brief, countOf, type Paper, quiet, reach, timed, uniformRows } from "./tools";

/** CC' for a uniform C, with a trace of 1. */
function semidefinite(random, n: number): number[] {
  const C = uniformRows(random, n, n);
  return scaled(1 / dot(C.flat(), C.flat()), product(C, transpose(C)).flat());
}
const sparseRows = (random, rows: number, cols: number, density: number): number[][] =>
  range(rows).map(() => range(cols).map(() => (random.uniform() < density ? random.uniform() : 0)));

export const frankWolfePapers: Paper[] = [
  {
    citation: 'Gonçalves, Melo and Monteiro, "Projection-Free Accelerated Method for Convex Optimization"',
    exports: "projectionFreeAccelerated",
    claim:
      "On least squares over the semidefinite cone it takes about 3 times the steps of FISTA, with 2 or 3 searches each, and less time.",
    figure: "65 steps against 28; 184 searches; 0.74 of the time, at side 2,500",
    run() {
      const [random, n] = [generator(1), 60];
      const A = sparseRows(random, 30, n * n, 0.02);
      const b = times(A, semidefinite(random, n));
      const problem = {
        smooth: m.leastSquares(toCoo(A), scaled(10 / norm(b), b)),
        set: m.psdCone({ search: "trace" }),
      };
      const [own, other] = [
        m.projectionFreeAccelerated({ toleranceFloor: 1 }),
        m.fista({ restart: false }),
      ].map((method) => timed(() => reach((options) => m.minimize(problem, { method, ...options }), 1e-2)));
      return {
        ours: `${own.iterations} against ${other.iterations}; ${own.counts.vertex} searches; ${brief(own.time / other.time)} times the time, at side ${n}`,
        holds: [
          own.iterations < 4 * other.iterations,
          own.counts.vertex < 4 * own.iterations,
          own.time < other.time,
        ],
      };
    },
  },
  {
    citation: 'Lan and Zhou, "Conditional Gradient Sliding for Convex Optimization"',
    exports: "conditionalGradientSliding",
    claim:
      "On least squares over a spectraplex it needs 7 to 15 times fewer gradients than Frank-Wolfe, with under 3 searches for each.",
    figure: "118 gradients against 1,200; 236 searches",
    run() {
      const random = generator(1);
      const A = sparseRows(random, 200, 1600, 0.6);
      const [problem, x0] = [
        { smooth: m.leastSquares(A, times(A, semidefinite(random, 40))), set: m.spectraplex() },
        semidefinite(random, 40),
      ];
      const [own, other] = [m.conditionalGradientSliding(), m.frankWolfe({ step: "openLoop" })].map(
        (method) => reach((options) => m.minimize(problem, { method, x0, ...options }), 5e-4),
      );
      return {
        ours: `${countOf(own, own.iterations)} against ${countOf(other, other.iterations)}; ${own.counts.vertex} searches`,
        holds: [other.iterations > 5 * own.iterations, own.counts.vertex < 3 * own.iterations],
      };
    },
  },
  {
    citation:
      'Liu, Cevher and Tran-Dinh, "A Newton Frank-Wolfe Method for Constrained Self-Concordant Minimization"',
    exports: "newtonFrankWolfe",
    claim:
      "On a log-optimal portfolio it reaches high accuracy sooner than Frank-Wolfe, and than spectral projected gradient.",
    figure: "plots only",
    run() {
      const random = generator(1);
      const smooth = m.negativeLogLoss({
        rows: 3000,
        cols: 300,
        data: new Float64Array(9e5).map(() => 1 + 0.1 * random.normal()),
      });
      const [own, classic, spectral] = [m.newtonFrankWolfe(), m.frankWolfe(), m.spectralGradient()].map(
        (method) =>
          timed(() =>
            m.minimize({ smooth, set: m.simplex() }, { method, tolerance: 1e-8, timeLimit: 1000, ...quiet }),
          ),
      );
      const [a, b, c] = [own, classic, spectral].map((result) => countOf(result, Math.round(result.time)));
      return {
        ours: `${a} ms against ${b} and ${c}`,
        holds: [own.time < classic.time, own.time < spectral.time],
      };
    },
  },
  {
    citation:
      'Chen and Fukuda, "Riemannian Conditional Gradient Methods for Composite Optimization Problems"',
    exports: "riemannianFrankWolfe",
    claim:
      "On sparse PCA over a sphere, Armijo steps need the fewest iterations, then adaptive ones, then diminishing ones.",
    figure: "32, 79 and 245",
    run() {
      const random = generator(1);
      const columns = random.matrix(100, 100).map((column) => scaled(1 / deviation(column), centred(column)));
      const problem = {
        smooth: m.quadratic(columns.map((column) => scaled(-2, times(columns, column)))),
        penalty: m.l1Norm(0.1),
        set: m.sphere(),
      };
      const starts = random.matrix(10, 100);
      // The paper stops once five iterations change the objective by under 1e-4.
      const iterationsOf = (step, x0: number[]): number => {
        const { history } = m.minimize(problem, {
          method: m.riemannianFrankWolfe({ step }),
          x0,
          maxIterations: 1000,
          history: true,
          ...quiet,
        });
        return (
          history.findIndex(({ objective }, k) => Math.abs(objective - history[k - 5]?.objective) < 1e-4) +
            1 || history.length
        );
      };
      const counts = ["armijo", "adaptive", "diminishing"].map((step) =>
        Math.round(mean(starts.map((x0) => iterationsOf(step, x0)))),
      );
      return {
        ours: `${counts[0]}, ${counts[1]} and ${counts[2]}`,
        holds: [counts[0] < counts[1], counts[1] < counts[2]],
      };
    },
  },
  {
    citation:
      'Wang, Lu and Mazumder, "Frank-Wolfe Methods with an Unbounded Feasible Region and Applications to Structured Learning"',
    exports: "unboundedFrankWolfe",
    claim: "On trend filtering with a design, it reaches 1e-4 far sooner than an interior-point solver.",
    figure: "13 times as fast as MOSEK",
    run() {
      const [random, n] = [generator(1), 300];
      const A = random.matrix(1500, n);
      const levels = range(5).map(() => random.uniform() - 0.5);
      const truth = range(n).map(
        (j) =>
          levels[Math.floor((5 * j) / n)] / sum(range(4).map((k) => Math.abs(levels[k + 1] - levels[k]))),
      );
      const b = plus(times(A, truth), scaled(norm(times(A, truth)) / Math.sqrt(n), random.vector(1500)));
      // As a QP in x and t, with −t ≤ Dx ≤ t and Σt ≤ 1.
      const [columns, unknowns] = [transpose(A), range(2 * n - 1)];
      const P = toCoo(
        unknowns.map((i) => unknowns.map((j) => (i < n && j < n ? dot(columns[i], columns[j]) : 0))),
      );
      const rows = [1, -1].flatMap((sign) =>
        range(n - 1).map((i) =>
          unknowns.map((j) =>
            j === n + i ? -1 : j < n ? sign * (Number(j === i + 1) - Number(j === i)) : 0,
          ),
        ),
      );
      const program = {
        P,
        q: unknowns.map((j) => (j < n ? -dot(columns[j], b) : 0)),
        A: toCoo([...rows, unknowns.map((j) => Number(j >= n))]),
        upper: [...rows.map(() => 0), 1],
      };
      const other = timed(() => m.quadraticProgram(program));
      const [problem, method] = [
        { smooth: m.leastSquares(A, b), set: m.trendBall(1, 1) },
        m.unboundedFrankWolfe({ variant: "plain", step: "simple" }),
      ];
      const own = timed(() =>
        reach(
          (options) => m.minimize(problem, { method, ...options }),
          (1 + 1e-4) * (other.objective + dot(b, b) / 2),
        ),
      );
      return {
        ours: `${brief(other.time / own.time)} times as fast as \`quadraticProgram\``,
        holds: [own.status === "converged" && other.time > 2 * own.time],
      };
    },
  },
];
