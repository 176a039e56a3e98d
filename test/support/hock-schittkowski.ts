// Problems from Hock and Schittkowski, "Test Examples for Nonlinear Programming Codes", with their published starts and optima.
// Each constraint is g(x) ≥ 0.

import { box, smoothFunction } from "../../src/index";

const { sqrt, exp } = Math;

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
export function problemOf({ f, g, set, linear }, withGradients = true) {
  const smoothOf = (value) =>
    smoothFunction({ value, gradient: withGradients ? gradientOf(value) : undefined });
  return {
    smooth: smoothOf(f),
    set,
    linear,
    constraints: g.map((value) => ({ smooth: smoothOf(value), lower: 0 })),
  };
}
