// The papers on constraints, inclusions and bilevel problems.

import * as m from "../../src/index";
import {
  dot,
  minus,
  norm,
  plus,
  product,
  range,
  scaled,
  squaredSpectralNorm,
  times,
  transpose,
} from "../problems/algebra";
import { generator } from "../problems/random";
import { bigSam, forwardReflected } from "./baselines";
import { brief, countOf, indefinite, type Paper, quiet, uniformRows } from "./tools";

const nonnegative = (x: number[]): number[] => x.map((value) => Math.max(value, 0));

export const constrainedPapers: Paper[] = [
  {
    citation:
      'Sujanani and Monteiro, "An Adaptive Superfast Inexact Proximal Augmented Lagrangian Method for Smooth Nonconvex Composite Optimization Problems"',
    exports: "asPal`, `adaptiveFista",
    claim:
      "On a nonconvex QP with equations and a box, it needs far fewer inner iterations than a quadratic penalty.",
    figure: "4,509 against 326,336",
    run() {
      const random = generator(1);
      const A = uniformRows(random, 20, 100);
      const [inside, x0] = uniformRows(random, 2, 100).map((row) => row.map((value) => 2 * value - 1));
      const problem = {
        smooth: indefinite(random, 100, 20, 100, 100, 10).smooth,
        set: m.box(-1, 1),
        linear: { A, lower: times(A, inside), upper: times(A, inside) },
      };
      const [own, other] = [m.asPal({ variant: "aggressive" }), m.curvatureFreeDescent()].map((method) =>
        m.minimize(problem, { method, x0, tolerance: 1e-4, ...quiet }),
      );
      return {
        ours: `${countOf(own, own.counts.prox)} against ${countOf(other, other.counts.prox)}`,
        holds: [own.status === "converged" && other.counts.prox > 3 * own.counts.prox],
      };
    },
  },
  {
    citation:
      'Boob, Deng and Lan, "Level Constrained First Order Methods for Function Constrained Optimization"',
    exports: "levelConstrainedGradient",
    claim:
      "For a logistic loss under a SCAD constraint, variance reduction gains most from each pass over the data, then plain sampling, then full gradients.",
    figure: "plots only",
    run() {
      const [random, rows, passes] = [generator(1), 10_000, 12];
      const [A, truth] = [random.matrix(rows, 50, 0.7), random.sparseVector(50, 10)];
      const labels = times(A, truth).map((score) => (random.uniform() < 1 / (1 + Math.exp(-score)) ? 1 : -1));
      const problem = {
        smooth: m.logisticLoss(A, labels),
        constraints: [{ penalty: m.scad(0.5, 5), upper: 5 }],
      };
      const best = m.minimize(problem, { tolerance: 1e-6, ...quiet }).objective;
      // Passes are counted by the gradients that the method takes. One with variance reduction takes a full one and two batches of √n, √n times.
      const runs = [
        [{ stochastic: true, varianceReduction: true, batchSize: 100, period: 100 }, (100 * passes) / 3],
        [{ stochastic: true, batchSize: 100 }, 100 * passes],
        [{}, passes],
      ] as const;
      const excess = runs.map(
        ([options, maxIterations]) =>
          m.minimize(problem, {
            method: m.levelConstrainedGradient(options),
            maxIterations,
            tolerance: 0,
            ...quiet,
          }).objective /
            best -
          1,
      );
      return {
        ours: `relative error after ${passes} passes ${excess.map(brief).join(", ")}`,
        holds: [excess[0] < excess[1], excess[1] < excess[2]],
      };
    },
  },
  {
    citation:
      'Lu and Mei, "Primal-Dual Extrapolation Methods for Monotone Inclusions under Local Lipschitz Continuity"',
    exports: "primalDualExtrapolation",
    claim:
      "On a quartic saddle point it needs 1.7 to 2.9 times fewer evaluations than forward-reflected-backward splitting.",
    figure: "1,230 against 3,120",
    run() {
      const [random, n, limit] = [generator(1), 100, 30_000];
      const lowRank = (rows: number, cols: number): number[][] =>
        product(
          random.matrix(rows, cols / 10),
          random.matrix(cols / 10, cols).map((row) => scaled(0.01 * random.uniform(), row)),
        );
      const [A, C] = [lowRank(500, n), lowRank(100, 10)];
      const B = product(random.matrix(10, 500), A);
      const quartic =
        (M: number[][], Mt = transpose(M), b = random.vector(M.length)) =>
        (x: number[]) =>
          times(
            Mt,
            minus(times(M, x), b).map((r) => 4 * r * r * r),
          );
      const [inX, inY, Bt] = [quartic(A), quartic(C), transpose(B)];
      const project = (z: number[]): number[] => [
        ...nonnegative(z.slice(0, n)),
        ...scaled(1 / Math.max(norm(z.slice(n)), 1), z.slice(n)),
      ];
      const evaluationsOf = (
        solve: (F: (z: number[]) => number[], signal: AbortSignal) => unknown,
      ): number => {
        const controller = new AbortController();
        let count = 0;
        solve((z) => {
          const [x, y] = [z.slice(0, n), z.slice(n)];
          const value = [...plus(inX(x), times(Bt, y)), ...minus(inY(y), times(B, x))];
          if (
            !controller.signal.aborted &&
            (++count === limit || norm(minus(z, project(minus(z, value)))) <= 1e-4)
          )
            controller.abort();
          return value;
        }, controller.signal);
        return count;
      };
      const x0 = new Array(n + 10).fill(0);
      const own = evaluationsOf((F, signal) =>
        m.solveMonotone(
          { operator: (z) => F([...z]), resolvent: (z) => project([...z]) },
          { x0, signal, tolerance: 0, ...quiet },
        ),
      );
      const other = evaluationsOf((F, signal) => forwardReflected(F, project, x0, () => signal.aborted));
      return { ours: `${own} against ${other === limit ? "over " : ""}${other}`, holds: [other > 1.4 * own] };
    },
  },
  {
    citation:
      'Doron and Shtern, "Methodology and First-Order Algorithms for Solving Nonsmooth and Non-Strongly Convex Bilevel Optimization Problems"',
    exports: "italex",
    claim:
      "On the foxgood inverse problem, its inner error is about that of BiG-SAM, which needs a smooth outer function.",
    figure: "1.10e-7 against 1.12e-7",
    run() {
      const [random, n, steps] = [generator(1), 100, 10_000];
      const truth = range(n).map((j) => (j + 0.5) / n);
      const A = truth.map((s) => truth.map((t) => Math.hypot(s, t) / n));
      const b = plus(times(A, truth), scaled(0.01, random.vector(n)));
      const Q = range(n).map((i) =>
        range(n).map((j) => (i === j ? 3 - Number(i === 0 || i === n - 1) : -Number(Math.abs(i - j) === 1))),
      );
      const misfit = (x): number => norm(minus(times(A, x), b)) ** 2;
      const least = misfit(m.nnls(A, b, quiet).x);
      const { x } = m.minimizeBilevel(
        { inner: { smooth: m.leastSquares(A, b), set: m.box(0) }, outer: m.quadratic(Q) },
        { method: m.italex({ variant: "changing" }), target: least / 2, maxIterations: steps, ...quiet },
      );
      const L = squaredSpectralNorm(A);
      const other = bigSam(
        (z) => nonnegative(minus(z, scaled(1 / L, times(A, minus(times(A, z), b))))),
        (z) => minus(z, scaled(1 / 3, times(Q, z))),
        scaled(0, truth),
        steps,
      );
      const errors = [x, other].map((point) => (misfit(point) - least) / dot(truth, truth));
      return { ours: `${brief(errors[0])} against ${brief(errors[1])}`, holds: [errors[0] < 2 * errors[1]] };
    },
  },
];
