// Block problems for the tests, and a way to watch a method's updates.

import { expect } from "vitest";
import {
  dot,
  minus,
  norm,
  norm1,
  range,
  scaled,
  squaredSpectralNorm,
  sum,
  times,
  transpose,
} from "../../bench/problems/algebra";
import { generator } from "../../bench/problems/random";
import { l1Norm, leastSquares, minimize, minimizeBlocks } from "../../src/index";
import { quiet } from "./checks";

/** A regression in three blocks of four, with a squared or a Cauchy loss. */
export function blockRegression({
  scale = 1,
  isCauchy = false,
  penalty = l1Norm(2 * scale ** 2),
  penaltyOf = (x) => 2 * scale ** 2 * norm1(x),
} = {}) {
  const random = generator(1);
  const A = random.matrix(30, 12, 0.6).map((row) => scaled(scale, row));
  const b = times(A, random.sparseVector(12, 5)).map((entry) => entry + scale * random.normal());
  const residual = (blocks) =>
    minus(
      times(
        A,
        blocks.flatMap((block) => [...block]),
      ),
      b,
    );
  const value = (blocks) => sum(residual(blocks).map((r) => (isCauchy ? Math.log1p(r * r) : r * r) / 2));
  const columns = range(3).map((i) => transpose(A).slice(4 * i, 4 * i + 4));
  const constants = columns.map(squaredSpectralNorm);
  const blocks = columns.map((part, i) => ({
    x0: [1, -1, 1, -1],
    penalty,
    convex: !isCauchy,
    gradient: (all) =>
      times(
        part,
        residual(all).map((r) => (isCauchy ? r / (1 + r * r) : r)),
      ),
    lipschitz: () => constants[i],
    modulus: () => 0.5 * scale ** 2,
    curvatures: () => part.map((column) => sum(part.map((other) => Math.abs(dot(column, other))))),
  }));
  return {
    problem: { value, blocks },
    constants,
    objective: (all) => value(all) + sum(all.map(penaltyOf)),
    lasso: () => minimize({ smooth: leastSquares(A, b), penalty }, { tolerance: 1e-14 }).x,
  };
}

export const withBlocks = (problem, change) => ({
  ...problem,
  blocks: problem.blocks.map((block, i) => ({ ...block, ...change(block, i) })),
});

/** All the blocks before and after each update of so many sweeps. */
export function updatesOf(problem, method, sweeps, options = {}) {
  const updates = [];
  const watched = {
    ...method,
    rule(session, bound, limits) {
      const rule = method.rule(session, bound, limits);
      const snapshot = () => bound.blocks.map(({ start }) => [...start.toArray()]);
      return {
        ...rule,
        *update(block, index) {
          const [before, calls] = [snapshot(), session.counts.prox];
          const halt = yield* rule.update(block, index);
          const after = snapshot();
          updates.push({
            index,
            before,
            after,
            move: norm(minus(after[index], before[index])),
            trials: session.counts.prox - calls,
          });
          return halt;
        },
      };
    },
  };
  minimizeBlocks(problem, { method: watched, maxIterations: sweeps, tolerance: 0, ...quiet, ...options });
  expect(updates.length, "updates made").toBeGreaterThan(0);
  return updates;
}
