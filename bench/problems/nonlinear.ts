// Nonlinear programs with gradients written by hand. Each constraint is 0 ≤ value(x) ≤ upper. bench/peers/nonlinear.py repeats them.

import { range } from "./algebra";

interface Differentiable {
  value(x: Float64Array): number;
  gradient(x: Float64Array, out: Float64Array): void;
}

interface Program extends Differentiable {
  start: number[];
  bounds: [lower: number[], upper: number[]];
  constraints: (Differentiable & { upper: number })[];
}

/** Rosenbrock's function on each pair of variables, with walls from 10 to 100 times as steep as the floor. Every other pair ends on a bound. */
function valleys(n: number): Program {
  const steepness = (i: number): number => 10 + (90 * i) / n;
  return {
    value(x) {
      let total = 0;
      for (let i = 0; i < n; i += 2) total += steepness(i) * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2;
      return total;
    },
    gradient(x, out) {
      for (let i = 0; i < n; i += 2) {
        out[i + 1] = 2 * steepness(i) * (x[i + 1] - x[i] ** 2);
        out[i] = -2 * x[i] * out[i + 1] - 2 * (1 - x[i]);
      }
    },
    start: range(n).map((i) => (i % 2 ? 1 : -1.2)),
    bounds: [range(n).fill(-2), range(n).map((i) => (i % 4 ? 2 : 0.5))],
    constraints: [],
  };
}

/** Problem 71 of Hock and Schittkowski, "Test Examples for Nonlinear Programming Codes". */
const problem71 = (): Program => ({
  value: (x) => x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2],
  gradient: ([a, b, c, d], out) => out.set([d * (2 * a + b + c), a * d, a * d + 1, a * (a + b + c)]),
  start: [1, 5, 5, 1],
  bounds: [range(4).fill(1), range(4).fill(5)],
  constraints: [
    {
      value: (x) => x[0] * x[1] * x[2] * x[3] - 25,
      gradient: ([a, b, c, d], out) => out.set([b * c * d, a * c * d, a * b * d, a * b * c]),
      upper: Infinity,
    },
    {
      value: (x) => x[0] ** 2 + x[1] ** 2 + x[2] ** 2 + x[3] ** 2 - 40,
      gradient: ([a, b, c, d], out) => out.set([2 * a, 2 * b, 2 * c, 2 * d]),
      upper: 0,
    },
  ],
});

/** The mean height of a chain of length 2 that hangs from (0, 1) and (1, 1). The variables are its joints' coordinates, in pairs. */
function chain(n: number): Program {
  const links = n / 2 + 1;
  const stiffness = (links / 2) ** 2;
  const span = (x: Float64Array, i: number): number => (i < n ? x[i] : 1) - (i < 2 ? i : x[i - 2]);
  const link = (i: number): Program["constraints"][number] => ({
    value: (x) => stiffness * (span(x, i) ** 2 + span(x, i + 1) ** 2) - 1,
    gradient(x, out) {
      out.fill(0);
      for (let j = i; j < i + 2; j++) {
        if (j < n) out[j] = 2 * stiffness * span(x, j);
        if (j >= 2) out[j - 2] = -2 * stiffness * span(x, j);
      }
    },
    upper: 0,
  });
  const slopes = range(n).map((i) => ((i % 2) * 2) / n);
  return {
    value: (x) => slopes.reduce((total, slope, i) => total + slope * x[i], 0),
    gradient: (_, out) => out.set(slopes),
    start: range(n / 2).flatMap((k) => [(k + 1) / links, 1 - (3 * (k + 1) * (links - k - 1)) / links ** 2]),
    bounds: [range(n).fill(-Infinity), range(n).fill(Infinity)],
    constraints: range(links).map((k) => link(2 * k)),
  };
}

export const PROGRAMS = [
  { name: "valleys in a box", ofSize: valleys },
  { name: "Hock-Schittkowski 71", ofSize: problem71 },
  { name: "a hanging chain", ofSize: chain },
];
