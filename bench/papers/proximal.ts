// The papers on accelerated and nonconvex proximal methods.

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
import { phantom } from "../problems/pictures";
import { generator } from "../problems/random";
import { scalarFunction } from "../problems/scalar-function";
import { acceleratedGradient } from "./baselines";
import { brief, countOf, indefinite, type Paper, quiet, reach, uniformRows } from "./tools";

export const proximalPapers: Paper[] = [
  {
    citation: 'Anonymous, "A New Accelerated Gradient Method Inspired by Continuous-Time Perspective"',
    exports: "stabilizedNesterov",
    claim: "On matrix completion it is stable at longer steps than FISTA, and faster.",
    figure: "longest step 4.1 against 1.3",
    run() {
      const [random, n] = [generator(1), 20];
      const truth = product(uniformRows(random, n, 3), uniformRows(random, 3, n)).flat();
      const col = range(n * n).filter(() => random.uniform() < 0.4);
      const A = {
        format: "coo",
        rows: col.length,
        cols: n * n,
        row: range(col.length),
        col,
        data: col.map(() => 1),
      };
      const problem = {
        smooth: m.leastSquares(
          A,
          col.map((k) => truth[k]),
        ),
        penalty: m.nuclearNorm(0.05, n, n),
      };
      const target = (1 + 1e-4) * m.minimize(problem).objective;
      const [own, classic] = [
        (step) => m.stabilizedNesterov({ step, backtracking: false, restart: false }),
        (step) => m.fista({ lipschitz: 1 / step, restart: false }),
      ].map((methodAt) => {
        for (let tenths = 45; ; tenths--) {
          const { status, iterations } = reach(
            (options) => m.minimize(problem, { method: methodAt(tenths / 10), ...options }),
            target,
            1500,
          );
          if (status === "converged") return { step: tenths / 10, iterations };
        }
      });
      return {
        ours: `${own.step} against ${classic.step}; at those, ${own.iterations} iterations against ${classic.iterations}`,
        holds: [own.step > 2 * classic.step, own.iterations < classic.iterations],
      };
    },
  },
  {
    citation:
      'Liang, Monteiro and Sim, "A FISTA-Type Accelerated Gradient Algorithm for Solving Smooth Nonconvex Composite Optimization Problems"',
    exports: "ncFista",
    claim:
      "With restarts, it needs far fewer iterations than Ghadimi and Lan's method on a nonconvex QP over a simplex.",
    figure: "74 against 31,385",
    run() {
      const [n, M] = [100, 2 ** 24];
      const { P, q, smooth } = indefinite(generator(1), n, 20, n, M, 2 ** 12);
      const own = m.minimize(
        { smooth, set: m.simplex() },
        { method: m.ncFista({ restart: true }), tolerance: 1e-7 },
      );
      const other = acceleratedGradient(
        (x) => plus(times(P, x), q),
        (x) => [...m.project(m.simplex(), x)],
        q.map(() => 1 / n),
        M,
        1e-7,
        20_000,
      );
      return {
        ours: `${own.iterations} against ${other === 20_000 ? "over " : ""}${other}`,
        holds: [other > 10 * own.iterations],
      };
    },
  },
  {
    citation:
      'Kong, "Complexity-Optimal and Curvature-Free First-Order Methods for Finding Stationary Points of Composite Optimization Problems"',
    exports: "curvatureFreeDescent",
    claim: "It needs 3 to 5 times fewer proxes than adaptive NC-FISTA on a nonconvex semidefinite QP.",
    figure: "6,635 against 31,410",
    run() {
      const problem = {
        smooth: indefinite(generator(1), 400, 10, 10, 3125, 25).smooth,
        set: m.spectraplex(),
      };
      const [own, other] = [m.curvatureFreeDescent(), m.ncFista({ restart: false })].map((method) =>
        m.minimize(problem, { method, tolerance: 1e-5, ...quiet }),
      );
      return {
        ours: `${countOf(own, own.counts.prox)} against ${countOf(other, other.counts.prox)}`,
        holds: [other.counts.prox > 2 * own.counts.prox],
      };
    },
  },
  {
    citation: 'Lan and Ouyang, "Accelerated Gradient Sliding for Structured Convex Optimization"',
    exports: "acceleratedGradientSliding",
    claim:
      "On image recovery with smoothed TV, it ends far nearer the minimum than Nesterov's method in the same time.",
    figure: "relative error 3.8e-5 against 10",
    run() {
      const [random, side] = [generator(1), 40];
      const [n, rows] = [side * side, Math.ceil(side ** 2 / 3)];
      const A = range(rows).map(() => range(n).map(() => Math.sign(random.normal()) / Math.sqrt(rows)));
      const b = plus(times(A, phantom(side).data), scaled(Math.sqrt(1e-3), random.vector(rows)));
      const entries = range(n).flatMap((k) =>
        [(k + 1) % side ? k + 1 : n, k + side].flatMap((next, axis) =>
          next < n
            ? [
                [2 * k + axis, k, -1],
                [2 * k + axis, next, 1],
              ]
            : [],
        ),
      );
      const [row, col, data] = transpose(entries);
      const D = { format: "coo", rows: 2 * n, cols: n, row, col, data: scaled(0.1, data) };
      const variation = m.moreauEnvelope(
        m.groupNorm(
          1,
          range(2 * n).map((k) => k >> 1),
        ),
        1e-5,
      );
      const problem = { smooth: m.sumOf(m.leastSquares(A, b), m.composed(variation, D)) };
      const best = m.minimize(problem, { tolerance: 1e-7, ...quiet }).objective;
      const [own, other] = [
        m.acceleratedGradientSliding(),
        m.fista({ restart: false, lipschitz: 7.5 + 0.08 / 1e-5 }),
      ].map(
        (method) =>
          m.minimize(problem, { method, tolerance: 0, timeLimit: 300, ...quiet }).objective / best - 1,
      );
      return { ours: `${brief(own)} against ${brief(other)}`, holds: [other > 10 * own] };
    },
  },
  {
    citation:
      'Mukkamala, Ochs, Pock and Sabach, "Convex-Concave Backtracking for Inertial Bregman Proximal Gradient Algorithms in Non-Convex Optimization"',
    exports: "cocain",
    claim:
      "From 100 starts, it finds the global minimum of a wavy function more often than proximal gradient.",
    figure: "52 against 27",
    run() {
      const problem = {
        smooth: scalarFunction(
          (t) => Math.sin(t) + Math.cos(t),
          (t) => Math.cos(t) - Math.sin(t),
        ),
        penalty: m.l1Norm(1),
      };
      const [own, other] = [
        m.cocain({ restart: false, initialStep: 1 }),
        m.proximalGradient({ lipschitz: Math.SQRT2 }),
      ].map(
        (method) =>
          range(100).filter(
            (k) =>
              m.minimize(problem, { method, x0: [-15 + (30 * k) / 99], ...quiet }).objective <
              Math.PI / 2 - 1 + 1e-6,
          ).length,
      );
      return { ours: `${own} against ${other}`, holds: [own > 1.3 * other] };
    },
  },
  {
    citation: 'Shen and Sun, "A Preconditioned Second-Order Convex Splitting Algorithm with Extrapolation"',
    exports: "convexSplitting",
    claim: "On SCAD regression, at a tight tolerance, it needs about a quarter of the iterations of pDCAe.",
    figure: "418 against 1,759",
    run() {
      const random = generator(1);
      const A = transpose(random.matrix(1280, 360).map((column) => scaled(1 / norm(column), column)));
      const b = plus(times(A, random.sparseVector(1280, 40)), scaled(0.01, random.vector(360)));
      const [own, other] = (["secondOrder", "pdcae"] as const).map((variant) =>
        m.minimize(
          { smooth: m.leastSquares(A, b), penalty: m.scad(5e-3, 10) },
          {
            method: m.convexSplitting({ variant, continuation: false }),
            tolerance: 1e-10,
            maxIterations: 10_000,
            ...quiet,
          },
        ),
      );
      return {
        ours: `${countOf(own, own.iterations)} against ${countOf(other, other.iterations)}`,
        holds: [other.iterations > 2 * own.iterations],
      };
    },
  },
  {
    citation:
      'Wu, Wei and Bian, "Extrapolated Hard Thresholding Algorithms with Finite Length for Composite ℓ0 Penalized Problems"',
    exports: "dryFrictionIht",
    claim:
      "It needs fewer iterations than hard thresholding with a step of 1/6L, and finds a better support.",
    figure: "plots only",
    run() {
      const random = generator(1);
      const A = random.matrix(1000, 200);
      const truth = range(200).map((j) => (j % 5 ? 0 : Math.min(Math.max(8 * random.uniform() - 2, -1), 5)));
      const problem = {
        smooth: m.leastSquares(A, plus(times(A, truth), scaled(0.05, random.vector(1000)))),
        penalty: m.l0Norm(0.06),
        set: m.box(-1, 5),
      };
      const L = squaredSpectralNorm(A);
      const [own, other] = [
        m.dryFrictionIht({ lipschitz: L, continuation: false }),
        m.iht({ lipschitz: 6 * L, continuation: false }),
      ].map((method) => {
        const { x, iterations } = m.minimize(problem, {
          method,
          x0: truth.map(() => 1),
          tolerance: 1e-5,
          ...quiet,
        });
        return {
          iterations,
          score: truth.filter((value, j) => value && x[j]).length / Math.max(x.filter(Boolean).length, 40),
        };
      });
      return {
        ours: `${own.iterations} iterations against ${other.iterations}; support score ${brief(own.score)} against ${brief(other.score)}`,
        holds: [own.iterations < other.iterations, own.score > other.score],
      };
    },
  },
  {
    citation:
      'Wu, Bian and Xue, "Smoothing Fast Iterative Hard Thresholding Algorithm for ℓ0 Regularized Nonsmooth Convex Regression Problem"',
    exports: "smoothingFastIht`, `fastIht",
    claim: "Extrapolation saves hard thresholding about half of its iterations on least squares.",
    figure: "284 against 542",
    run() {
      const random = generator(1);
      const A: number[][] = [];
      for (const row of random.matrix(150, 500)) {
        const rest = A.reduce((left, other) => minus(left, scaled(dot(left, other), other)), row);
        A.push(scaled(1 / norm(rest), rest));
      }
      const truth = range(500).map((j) => (j % 5 ? 0 : Math.max(random.normal(), 0)));
      const problem = {
        smooth: m.leastSquares(A, plus(times(A, truth), scaled(0.005, random.vector(150)))),
        penalty: m.l0Norm(0.005),
        set: m.box(0, 5),
      };
      const [own, other] = [
        m.fastIht({ restart: false, continuation: false }),
        m.iht({ continuation: false }),
      ].map((method) => m.minimize(problem, { method, tolerance: 1e-5, ...quiet }));
      return {
        ours: `${countOf(own, own.iterations)} against ${countOf(other, other.iterations)}`,
        holds: [other.iterations > 1.4 * own.iterations],
      };
    },
  },
];
