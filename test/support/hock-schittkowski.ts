// Problems from Hock and Schittkowski, "Test Examples for Nonlinear Programming Codes", with their published starts and optima.
// Each constraint is g(x) ≥ 0 or h(x) = 0.

import { box, smoothFunction } from "../../src/index";

const { sqrt, exp, log, sin, cos, PI } = Math;

export const PROBLEMS = {
  10: { f: ([a, b]) => a - b, g: [([a, b]) => -3 * a * a + 2 * a * b - b * b + 1], x0: [-10, 10], least: -1 },
  11: {
    f: ([a, b]) => (a - 5) ** 2 + b * b - 25,
    g: [([a, b]) => b - a * a],
    x0: [4.9, 0.1],
    least: -8.498464223,
  },
  12: {
    f: ([a, b]) => 0.5 * a * a + b * b - a * b - 7 * a - 7 * b,
    g: [([a, b]) => 25 - 4 * a * a - b * b],
    x0: [0, 0],
    least: -30,
  },
  14: {
    f: ([a, b]) => (a - 2) ** 2 + (b - 1) ** 2,
    g: [([a, b]) => 1 - 0.25 * a * a - b * b],
    linear: { A: [[1, -2]], lower: -1, upper: -1 },
    x0: [2, 2],
    least: 9 - 2.875 * sqrt(7),
  },
  18: {
    f: ([a, b]) => 0.01 * a * a + b * b,
    g: [([a, b]) => a * b - 25, ([a, b]) => a * a + b * b - 25],
    set: box([2, 0], 50),
    x0: [2, 2],
    least: 5,
  },
  19: {
    f: ([a, b]) => (a - 10) ** 3 + (b - 20) ** 3,
    g: [([a, b]) => (a - 5) ** 2 + (b - 5) ** 2 - 100, ([a, b]) => 82.81 - (b - 5) ** 2 - (a - 6) ** 2],
    set: box([13, 0], 100),
    x0: [20.1, 5.84],
    least: -6961.81381,
  },
  22: {
    f: ([a, b]) => (a - 2) ** 2 + (b - 1) ** 2,
    g: [([a, b]) => 2 - a - b, ([a, b]) => b - a * a],
    x0: [2, 2],
    least: 1,
  },
  23: {
    f: ([a, b]) => a * a + b * b,
    g: [
      ([a, b]) => a + b - 1,
      ([a, b]) => a * a + b * b - 1,
      ([a, b]) => 9 * a * a + b * b - 9,
      ([a, b]) => a * a - b,
      ([a, b]) => b * b - a,
    ],
    set: box(-50, 50),
    x0: [3, 1],
    least: 2,
  },
  29: {
    f: ([a, b, c]) => -a * b * c,
    g: [([a, b, c]) => 48 - a * a - 2 * b * b - 4 * c * c],
    x0: [1, 1, 1],
    least: -16 * sqrt(2),
  },
  31: {
    f: ([a, b, c]) => 9 * a * a + b * b + 9 * c * c,
    g: [([a, b]) => a * b - 1],
    set: box([-10, 1, -10], [10, 10, 1]),
    x0: [1, 1, 1],
    least: 6,
  },
  34: {
    f: ([a]) => -a,
    g: [([a, b]) => b - exp(a), ([, b, c]) => c - exp(b)],
    set: box(0, [100, 100, 10]),
    x0: [0, 1.05, 2.9],
    least: -Math.log(Math.log(10)),
  },
  43: {
    f: ([a, b, c, d]) => a * a + b * b + 2 * c * c + d * d - 5 * a - 5 * b - 21 * c + 7 * d,
    g: [
      ([a, b, c, d]) => 8 - a * a - b * b - c * c - d * d - a + b - c + d,
      ([a, b, c, d]) => 10 - a * a - 2 * b * b - c * c - 2 * d * d + a + d,
      ([a, b, c, d]) => 5 - 2 * a * a - b * b - c * c - 2 * a + b + d,
    ],
    x0: [0, 0, 0, 0],
    least: -44,
  },
  64: {
    f: ([a, b, c]) => 5 * a + 50000 / a + 20 * b + 72000 / b + 10 * c + 144000 / c,
    g: [([a, b, c]) => 1 - 4 / a - 32 / b - 120 / c],
    set: box(1e-5),
    x0: [1, 1, 1],
    least: 6299.842428,
  },
  65: {
    f: ([a, b, c]) => (a - b) ** 2 + (a + b - 10) ** 2 / 9 + (c - 5) ** 2,
    g: [([a, b, c]) => 48 - a * a - b * b - c * c],
    set: box([-4.5, -4.5, -5], [4.5, 4.5, 5]),
    x0: [-5, 5, 0],
    least: 0.9535288567,
  },
  66: {
    f: ([a, , c]) => 0.2 * c - 0.8 * a,
    g: [([a, b]) => b - exp(a), ([, b, c]) => c - exp(b)],
    set: box(0, [100, 100, 10]),
    x0: [0, 1.05, 2.9],
    least: 0.5181632741,
  },
  100: {
    f: ([a, b, c, d, e, f, g]) =>
      (a - 10) ** 2 +
      5 * (b - 12) ** 2 +
      c ** 4 +
      3 * (d - 11) ** 2 +
      10 * e ** 6 +
      7 * f * f +
      g ** 4 -
      4 * f * g -
      10 * f -
      8 * g,
    g: [
      ([a, b, c, d, e]) => 127 - 2 * a * a - 3 * b ** 4 - c - 4 * d * d - 5 * e,
      ([a, b, c, d, e]) => 282 - 7 * a - 3 * b - 10 * c * c - d + e,
      ([a, b, , , , f, g]) => 196 - 23 * a - b * b - 6 * f * f + 8 * g,
      ([a, b, c, , , f, g]) => -4 * a * a - b * b + 3 * a * b - 2 * c * c - 5 * f + 11 * g,
    ],
    x0: [1, 2, 0, 4, 0, 1, 1],
    least: 680.6300573,
  },
  113: {
    f: ([a, b, c, d, e, f, g, h, i, j]) =>
      a * a +
      b * b +
      a * b -
      14 * a -
      16 * b +
      (c - 10) ** 2 +
      4 * (d - 5) ** 2 +
      (e - 3) ** 2 +
      2 * (f - 1) ** 2 +
      5 * g * g +
      7 * (h - 11) ** 2 +
      2 * (i - 10) ** 2 +
      (j - 7) ** 2 +
      45,
    g: [
      (x) => 105 - 4 * x[0] - 5 * x[1] + 3 * x[6] - 9 * x[7],
      (x) => -10 * x[0] + 8 * x[1] + 17 * x[6] - 2 * x[7],
      (x) => 8 * x[0] - 2 * x[1] - 5 * x[8] + 2 * x[9] + 12,
      ([a, b, c, d]) => -3 * (a - 2) ** 2 - 4 * (b - 3) ** 2 - 2 * c * c + 7 * d + 120,
      ([a, b, c, d]) => -5 * a * a - 8 * b - (c - 6) ** 2 + 2 * d + 40,
      ([a, b, , , e, f]) => -0.5 * (a - 8) ** 2 - 2 * (b - 4) ** 2 - 3 * e * e + f + 30,
      ([a, b, , , e, f]) => -a * a - 2 * (b - 2) ** 2 + 2 * a * b - 14 * e + 6 * f,
      (x) => 3 * x[0] - 6 * x[1] - 12 * (x[8] - 8) ** 2 + 7 * x[9],
    ],
    x0: [2, 3, 5, 5, 1, 2, 7, 3, 6, 10],
    least: 24.3062091,
  },
};

const rosenbrock = ([a, b]) => 100 * (b - a * a) ** 2 + (1 - a) ** 2;
const rows = (A, lower, upper = lower) => ({ A, lower, upper });
const chained = ([a, b, c, d, e]) => (a - b) ** 2 + (c - 1) ** 2 + (d - 1) ** 4 + (e - 1) ** 6;
const product = (x) => x.reduce((total, entry) => total * entry);
const squares = (x) => x.reduce((total, entry) => total + entry * entry, 0);
const FIVE = [(x) => squares(x) - 10, ([, b, c, d, e]) => b * c - 5 * d * e, ([a, b]) => a ** 3 + b ** 3 + 1];

/** Those with equalities, with linear rows alone, or with bounds alone, where there need be no feasible interior. */
export const MORE_PROBLEMS = {
  1: { f: rosenbrock, set: box([null, -1.5]), x0: [-2, 1], least: 0 },
  3: { f: ([a, b]) => b + 1e-5 * (b - a) ** 2, set: box([null, 0]), x0: [10, 1], least: 0 },
  4: { f: ([a, b]) => (a + 1) ** 3 / 3 + b, set: box([1, 0]), x0: [1.125, 0.125], least: 8 / 3 },
  5: {
    f: ([a, b]) => sin(a + b) + (a - b) ** 2 - 1.5 * a + 2.5 * b + 1,
    set: box([-1.5, -3], [4, 3]),
    x0: [0, 0],
    least: -sqrt(3) / 2 - PI / 3,
  },
  6: { f: ([a]) => (1 - a) ** 2, h: [([a, b]) => 10 * (b - a * a)], x0: [-1.2, 1], least: 0 },
  7: {
    f: ([a, b]) => log(1 + a * a) - b,
    h: [([a, b]) => (1 + a * a) ** 2 + b * b - 4],
    x0: [2, 2],
    least: -sqrt(3),
  },
  8: { f: () => -1, h: [(x) => squares(x) - 25, ([a, b]) => a * b - 9], x0: [2, 1], least: -1 },
  9: {
    f: ([a, b]) => sin((PI * a) / 12) * cos((PI * b) / 16),
    linear: rows([[4, -3]], 0),
    x0: [0, 0],
    least: -0.5,
  },
  21: {
    f: ([a, b]) => 0.01 * a * a + b * b - 100,
    linear: rows([[10, -1]], 10, null),
    set: box([2, -50], 50),
    x0: [-1, -1],
    least: -99.96,
  },
  24: {
    f: ([a, b]) => (((a - 3) ** 2 - 9) * b ** 3) / (27 * sqrt(3)),
    linear: rows(
      [
        [1 / sqrt(3), -1],
        [1, sqrt(3)],
      ],
      0,
      [null, 6],
    ),
    set: box(0),
    x0: [1, 0.5],
    least: -1,
  },
  26: {
    f: ([a, b, c]) => (a - b) ** 2 + (b - c) ** 4,
    h: [([a, b, c]) => (1 + b * b) * a + c ** 4 - 3],
    x0: [-2.6, 2, 2],
    least: 0,
  },
  27: {
    f: ([a, b]) => 0.01 * (a - 1) ** 2 + (b - a * a) ** 2,
    h: [([a, , c]) => a + c * c + 1],
    x0: [2, 2, 2],
    least: 0.04,
  },
  28: {
    f: ([a, b, c]) => (a + b) ** 2 + (b + c) ** 2,
    linear: rows([[1, 2, 3]], 1),
    x0: [-4, 1, 1],
    least: 0,
  },
  32: {
    f: ([a, b, c]) => (a + 3 * b + c) ** 2 + 4 * (a - b) ** 2,
    g: [([a, b, c]) => 6 * b + 4 * c - a ** 3 - 3],
    linear: rows([[1, 1, 1]], 1),
    set: box(0),
    x0: [0.1, 0.7, 0.2],
    least: 1,
  },
  35: {
    f: ([a, b, c]) => 9 - 8 * a - 6 * b - 4 * c + 2 * a * a + 2 * b * b + c * c + 2 * a * b + 2 * a * c,
    linear: rows([[1, 1, 2]], null, 3),
    set: box(0),
    x0: [0.5, 0.5, 0.5],
    least: 1 / 9,
  },
  36: {
    f: (x) => -product(x),
    linear: rows([[1, 2, 2]], null, 72),
    set: box(0, [20, 11, 42]),
    x0: [10, 10, 10],
    least: -3300,
  },
  37: {
    f: (x) => -product(x),
    linear: rows([[1, 2, 2]], 0, 72),
    set: box(0, 42),
    x0: [10, 10, 10],
    least: -3456,
  },
  38: {
    f: ([a, b, c, d]) =>
      rosenbrock([a, b]) +
      90 * (d - c * c) ** 2 +
      (1 - c) ** 2 +
      10.1 * ((b - 1) ** 2 + (d - 1) ** 2) +
      19.8 * (b - 1) * (d - 1),
    set: box(-10, 10),
    x0: [-3, -1, -3, -1],
    least: 0,
  },
  39: {
    f: ([a]) => -a,
    h: [([a, b, c]) => b - a ** 3 - c * c, ([a, b, , d]) => a * a - b - d * d],
    x0: [2, 2, 2, 2],
    least: -1,
  },
  40: {
    f: (x) => -product(x),
    h: [([a, b]) => a ** 3 + b * b - 1, ([a, , c, d]) => a * a * d - c, ([, b, , d]) => d * d - b],
    x0: [0.8, 0.8, 0.8, 0.8],
    least: -0.25,
  },
  42: {
    f: ([a, b, c, d]) => squares([a - 1, b - 2, c - 3, d - 4]),
    h: [([a]) => a - 2, ([, , c, d]) => c * c + d * d - 2],
    x0: [1, 1, 1, 1],
    least: 28 - 10 * sqrt(2),
  },
  45: { f: (x) => 2 - product(x) / 120, set: box(0, [1, 2, 3, 4, 5]), x0: [2, 2, 2, 2, 2], least: 1 },
  46: {
    f: chained,
    h: [([a, , , d, e]) => a * a * d + sin(d - e) - 1, ([, b, c, d]) => b + c ** 4 * d * d - 2],
    x0: [sqrt(2) / 2, 1.75, 0.5, 2, 2],
    least: 0,
  },
  48: {
    f: ([a, b, c, d, e]) => squares([a - 1, b - c, d - e]),
    linear: rows(
      [
        [1, 1, 1, 1, 1],
        [0, 0, 1, -2, -2],
      ],
      [5, -3],
    ),
    x0: [3, 5, -3, 2, -2],
    least: 0,
  },
  60: {
    f: ([a, b, c]) => (a - 1) ** 2 + (a - b) ** 2 + (b - c) ** 4,
    h: [([a, b, c]) => a * (1 + b * b) + c ** 4 - 4 - 3 * sqrt(2)],
    set: box(-10, 10),
    x0: [2, 2, 2],
    least: 0.03256820025,
  },
  61: {
    f: ([a, b, c]) => 4 * a * a + 2 * b * b + 2 * c * c - 33 * a + 16 * b - 24 * c,
    h: [([a, b]) => 3 * a - 2 * b * b - 7, ([a, , c]) => 4 * a - c * c - 11],
    x0: [0, 0, 0],
    least: -143.6461422,
  },
  63: {
    f: ([a, b, c]) => 1000 - a * a - 2 * b * b - c * c - a * b - a * c,
    h: [(x) => squares(x) - 25],
    linear: rows([[8, 14, 7]], 56),
    set: box(0),
    x0: [2, 2, 2],
    least: 961.7151721,
  },
  71: {
    f: ([a, b, c, d]) => a * d * (a + b + c) + c,
    g: [(x) => product(x) - 25],
    h: [(x) => squares(x) - 40],
    set: box(1, 5),
    x0: [1, 5, 5, 1],
    least: 17.0140173,
  },
  77: {
    f: (x) => (x[0] - 1) ** 2 + chained(x),
    h: [
      ([a, , , d, e]) => a * a * d + sin(d - e) - 2 * sqrt(2),
      ([, b, c, d]) => b + c ** 4 * d * d - 8 - sqrt(2),
    ],
    x0: [2, 2, 2, 2, 2],
    least: 0.24150513,
  },
  78: { f: product, h: FIVE, x0: [-2, 1.5, 2, -1, -1], least: -2.91970041 },
  79: {
    f: ([a, b, c, d, e]) => squares([a - 1, a - b, b - c]) + (c - d) ** 4 + (d - e) ** 4,
    h: [
      ([a, b, c]) => a + b * b + c ** 3 - 2 - 3 * sqrt(2),
      ([, b, c, d]) => b - c * c + d + 2 - 2 * sqrt(2),
      ([a, , , , e]) => a * e - 2,
    ],
    x0: [2, 2, 2, 2, 2],
    least: 0.0787768209,
  },
  80: {
    f: (x) => exp(product(x)),
    h: FIVE,
    set: box([-2.3, -2.3, -3.2, -3.2, -3.2], [2.3, 2.3, 3.2, 3.2, 3.2]),
    x0: [-2, 2, 2, -1, -1],
    least: 0.0539498478,
  },
};

/** A gradient to about 1e-12, by differences of the sixth order. */
export function gradientOf(f) {
  return (x) =>
    Array.from(x, (entry, j) => {
      const h = 2e-3 * (Math.abs(entry) || 1) + (Math.abs(entry) < 0.1 ? 1e-3 : 0);
      const at = (k) => f(x.with(j, entry + k * h)) - f(x.with(j, entry - k * h));
      return (45 * at(1) - 9 * at(2) + at(3)) / (60 * h);
    });
}

/** The problem for `minimize`, with gradients or leaving them to the library. */
export function problemOf({ f, g = [], h = [], set, linear }, withGradients = true) {
  const smoothOf = (value) =>
    smoothFunction({ value, gradient: withGradients ? gradientOf(value) : undefined });
  return {
    smooth: smoothOf(f),
    set,
    linear,
    constraints: [
      ...g.map((value) => ({ smooth: smoothOf(value), lower: 0 })),
      ...h.map((value) => ({ smooth: smoothOf(value), lower: 0, upper: 0 })),
    ],
  };
}
