// Curves to fit. Each is a formula, and the same by hand with its gradient, for solvers that take functions. bench/peers/curves.py repeats them.

import { range } from "./algebra";
import { generator } from "./random";

const { exp } = Math;

export const CURVES = [
  {
    name: "a decay",
    formula: "p0*exp(-p1*x) + p2",
    value: (x, p) => p[0] * exp(-p[1] * x) + p[2],
    gradient(x, p) {
      const e = exp(-p[1] * x);
      return [e, -p[0] * x * e, 1];
    },
    truth: [5, 0.6, 1],
    start: [2, 1, 0.5],
  },
  {
    name: "two peaks",
    formula: "p0*exp(-((x - p1)/p2)^2) + p3*exp(-((x - p4)/p5)^2) + p6 + p7*x",
    value: (x, p) =>
      p[0] * exp(-(((x - p[1]) / p[2]) ** 2)) + p[3] * exp(-(((x - p[4]) / p[5]) ** 2)) + p[6] + p[7] * x,
    gradient(x, p) {
      const [u, v] = [(x - p[1]) / p[2], (x - p[4]) / p[5]];
      const [e, f] = [exp(-u * u), exp(-v * v)];
      const [g, h] = [(2 * p[0] * e * u) / p[2], (2 * p[3] * f * v) / p[5]];
      return [e, g, g * u, f, h, h * v, 1, x];
    },
    truth: [4, 3.5, 0.8, 3, 6, 1.1, 1, 0.1],
    start: [3, 3.2, 1, 2, 6.4, 1, 0.5, 0.2],
  },
  {
    name: "a logistic",
    formula: "p0 + p1/(1 + exp(-p2*(x - p3)))",
    value: (x, p) => p[0] + p[1] / (1 + exp(-p[2] * (x - p[3]))),
    gradient(x, p) {
      const s = 1 / (1 + exp(-p[2] * (x - p[3])));
      const slope = p[1] * s * (1 - s);
      return [1, s, slope * (x - p[3]), -slope * p[2]];
    },
    truth: [1, 4, 1.5, 4],
    start: [0.5, 3, 1, 5],
  },
];

/** Evenly spaced from 0 to 10, with normal noise of deviation 0.1. */
export function curveData({ value, truth }, rows, seed = 1) {
  const { normal } = generator(seed);
  const x = range(rows).map((i) => (10 * i) / (rows - 1));
  return { x, y: x.map((entry) => value(entry, truth) + 0.1 * normal()) };
}
