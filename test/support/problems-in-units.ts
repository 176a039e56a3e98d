// Problems for `minimizeBlocks`, `minimizeBilevel` and `solveMonotone`, with each variable in a random unit. Each is built around its answer.

import {
  dot,
  minus,
  norm,
  norm1,
  plus,
  range,
  scaled,
  solve,
  times,
  transpose,
} from "../../bench/problems/algebra";
import { generator } from "../../bench/problems/random";
import * as m from "../../src/index";

export const SEEDS = range(Number(process.env.MINIMAND_SEEDS ?? 2));
export const over = (a, b) => Array.from(a, (entry, i) => entry / b[i]);
export const by = (a, b) => Array.from(a, (entry, i) => entry * b[i]);
export const diagonal = (entries) => entries.map((entry, i) => entries.map((_, j) => (i === j ? entry : 0)));
export const limited = { timeLimit: 5000, onWarning() {} };

/** From 1e-6 to 1e6. */
export const unitsFrom = (random, n) => range(n).map(() => 10 ** (12 * random.uniform() - 6));
/** The relative error of x, in units of 1. */
export const errorIn = (s, answer) => (x) => norm(minus(over(x, s), answer)) / norm(answer);

const [free, zeros, corner] = [
  [0.7, -1, 2],
  [0, 0, 0],
  [0.5, 0, 1],
];

/** From three units s: the answer and a subgradient there, both in units of 1, and the penalty or set in the variables s × those. */
export const PARTS = {
  free: () => [free, zeros, {}],
  box: (s) => [[1, 0.2, -1], [2, 0, -1], { set: m.box(scaled(-1, s), s) }],
  orthant: () => [corner, [0, -2, 0], { set: m.box(0) }],
  l1: (s) => [[1.5, 0, -2], [2, 1, -2], { penalty: m.l1Norm(s.map((unit) => 2 / unit)) }],
  halfspace: (s) => [free, [1, 2, -1], { set: m.halfspace(over([1, 2, -1], s), dot([1, 2, -1], free)) }],
  simplex: (s) => [
    corner,
    plus(scaled(1 / Math.max(...s), s), [0, -1, 0]),
    { set: m.simplex(dot(s, corner)) },
  ],
  l1Ball: (s) => [
    free,
    scaled(1 / Math.max(...s), by(s, free.map(Math.sign))),
    { set: m.l1Ball(norm1(by(s, free))) },
  ],
  "a slack box": (s) => [free, zeros, { set: m.box(-1e3 * norm(s), 1e3 * norm(s)) }],
  "a slack ball": (s) => [free, zeros, { set: m.l2Ball(1e3 * norm(s)) }],
  "a slack lp ball": (s) => [free, zeros, { set: m.lpBall(3, 1e3 * norm(s)) }],
  "a slight l2 norm": (s) => [free, zeros, { penalty: m.l2Norm(1e-12 / norm(s)) }],
};
/** These have no prox in the variables' units. */
export const EUCLIDEAN = ["a slack lp ball", "a slight l2 norm"];
export const SCALABLE = Object.keys(PARTS).filter((kind) => !EUCLIDEAN.includes(kind));

/** A least-squares fit in units s, whose gradient at the answer is −subgradient. */
export function fitAround(random, s, answer, subgradient) {
  const A = random.matrix(20, s.length, 0.5);
  const At = transpose(A);
  const noise = random.vector(20);
  const gram = At.map((a) => times(At, a));
  const b = plus(times(A, plus(answer, solve(gram, minus(subgradient, times(At, noise))))), noise);
  const residual = (x) => minus(times(A, over(x, s)), b);
  return {
    smooth: m.leastSquares(
      A.map((row) => over(row, s)),
      b,
    ),
    value: (x) => norm(residual(x)) ** 2 / 2,
    gradient: (x) => over(times(At, residual(x)), s),
  };
}

/** Two groups of three variables: one of this kind, and one of another. */
export function twoGroups(seed, kind, other = kind) {
  const random = generator(100 * seed + Object.keys(PARTS).indexOf(kind));
  const s = unitsFrom(random, 6);
  const [first, second] = [PARTS[kind](s.slice(0, 3)), PARTS[other](s.slice(3))];
  const [answer, subgradient] = [0, 1].map((k) => [...first[k], ...second[k]]);
  return { random, s, answer, subgradient, parts: [first[2], second[2]], errorOf: errorIn(s, answer) };
}
