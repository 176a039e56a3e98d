// The problems that the thresholding methods are tested on, and the recurrence that two of them share.

import { expect } from "vitest";
import {
  minus,
  norm,
  normInf,
  plus,
  scaled,
  squaredSpectralNorm,
  support,
  times,
  transpose,
} from "../../bench/problems/algebra";
import { generator } from "../../bench/problems/random";
import * as m from "../../src/index";

export const clip = (x, lower, upper) => Math.min(Math.max(x, lower), upper);
export const zeros = (n) => new Array(n).fill(0);
export const sameSupport = (x, y) => x.every((entry, i) => (entry === 0) === (y[i] === 0));

export function instance(seed, rows, cols, nonzeros, noise) {
  const random = generator(seed);
  const A = random.matrix(rows, cols).map((row) => scaled(1 / Math.sqrt(rows), row));
  const At = transpose(A);
  const truth = random.sparseVector(cols, nonzeros);
  const b = times(A, truth).map((entry) => entry + noise * random.normal());
  const f = (x) => norm(minus(times(A, x), b)) ** 2 / 2;
  return {
    A,
    At,
    b,
    truth,
    f,
    gradient: (x) => times(At, minus(times(A, x), b)),
    L: squaredSpectralNorm(A),
    smooth: m.leastSquares(A, b),
  };
}

export const tall = instance(1, 80, 20, 6, 0.02);
export const [lower, upper, lambda] = [-1.2, 5, 0.02];
export const boxed = { smooth: tall.smooth, penalty: m.l0Norm(lambda), set: m.box(lower, upper) };
export const F = (x) => tall.f(x) + lambda * support(x).length;
export const ones = zeros(20).fill(1);
/** The steepest feasible slope on the support. It is NaN at 0, which would otherwise pass every bound. */
export const residual = (x, g = tall.gradient(x)) =>
  support(x).length === 0
    ? NaN
    : Math.max(...support(x).map((i) => ((g[i] < 0 ? x[i] < upper : x[i] > lower) ? Math.abs(g[i]) : 0)));
export const slopeAtZero = normInf(tall.gradient(zeros(20)));

/** Algorithm 2.1, with its energy H. With μ = 1 and κ = 0 it is Algorithm 3.1. */
export function reference({ f, gradient, Lf, kappa, mu, weights, x0, price = lambda }, count) {
  const L = 2 * Lf;
  const xs = [x0, x0];
  const energies = [];
  for (let k = 1; k <= count; k++) {
    const [last, x] = xs.slice(-2);
    const r = mu(k) / mu(k - 1);
    const trial = (beta) => {
      const y = plus(x, scaled(beta, minus(x, last)));
      return minus(y, scaled(mu(k) / L, gradient(y, mu(k)))).map((s) => {
        const v = clip(s, lower, upper);
        return v * (2 * s - v) > (2 * price * mu(k)) / L ? v : 0;
      });
    };
    const [bold, ...others] = weights(k, r);
    const beta = [...(sameSupport(last, x) ? [bold] : []), ...others].find(
      (b, i, all) => i === all.length - 1 || sameSupport(x, trial(b)),
    );
    xs.push(trial(beta));
    const tau =
      sameSupport(last, x) && sameSupport(x, xs.at(-1))
        ? (L / 4) * (1 / mu(k - 1) + beta ** 2 / mu(k))
        : (L - Lf) / (8 * mu(k - 1));
    energies.push(f(x, mu(k)) + price * support(x).length + kappa * mu(k) + tau * norm(minus(x, last)) ** 2);
  }
  for (let k = 1; k < count; k++) expect(energies[k]).toBeLessThanOrEqual(energies[k - 1] + 1e-12);
  return xs.slice(1);
}

export const fallbacks = (r) => [Math.sqrt(r / 8), Math.sqrt(r / 12)];
