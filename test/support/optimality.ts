// The objective and optimality conditions of a regression, recomputed from its documented definition.

import { expect } from "vitest";
import { column, dot, norm, range, sum } from "../../bench/problems/algebra";
import { expectConverged } from "./checks";

/** Each gives [value, derivative] at the prediction eta. */
const losses = {
  squared: (eta, y) => [(eta - y) ** 2 / 2, eta - y],
  logistic: (eta, y) => [Math.log1p(Math.exp(-y * eta)), -y / (1 + Math.exp(y * eta))],
  poisson: (eta, y) => [Math.exp(eta) - y - (y > 0 ? y * (eta - Math.log(y)) : 0), Math.exp(eta) - y],
  huber: (eta, y, { delta }) =>
    Math.abs(eta - y) <= delta
      ? losses.squared(eta, y)
      : [delta * (Math.abs(eta - y) - delta / 2), delta * Math.sign(eta - y)],
};

/** Each gives [value, derivative] at the size t ≥ 0. */
const penalties = {
  l1: (t, lambda) => [lambda * t, lambda],
  elasticNet: (t, lambda, { l1Ratio: a }) => [
    lambda * (a * t + ((1 - a) * t * t) / 2),
    lambda * (a + (1 - a) * t),
  ],
  mcp: (t, lambda, { gamma }) =>
    t < gamma * lambda
      ? [lambda * t - (t * t) / (2 * gamma), lambda - t / gamma]
      : [(gamma * lambda ** 2) / 2, 0],
  scad(t, lambda, { gamma }) {
    if (t <= lambda) return [lambda * t, lambda];
    if (t >= gamma * lambda) return [((gamma + 1) * lambda ** 2) / 2, 0];
    return [
      (2 * gamma * lambda * t - t * t - lambda ** 2) / (2 * (gamma - 1)),
      (gamma * lambda - t) / (gamma - 1),
    ];
  },
};

/** The objective, and the steepest descent left along the intercept or any coefficient or group. */
export function assess(X, y, fit, options = {}) {
  const { standardize = true, intercept = true, weights = y.map(() => 1), penaltyFactors, groups } = options;
  const at = (given, j, otherwise) => (typeof given === "object" ? given[j] : (given ?? otherwise));
  // The definition is read from the fit, which must therefore be the model that was asked for.
  for (const key of ["loss", "penalty", "lambda", "l1Ratio", "gamma", "delta"].filter(
    (name) => name in options,
  ))
    expect(fit[key], key).toBe(options[key]);
  const total = sum(weights);
  const shares = weights.map((weight) => weight / total);
  const rows = X.map((row, i) => losses[fit.loss](fit.intercept + dot(row, fit.coef), y[i], fit));
  const slopes = rows.map(([, slope], i) => shares[i] * slope);
  const columns = range(X[0].length).map((j) => {
    const x = column(X, j);
    const mean = dot(shares, x);
    const scale = standardize
      ? Math.sqrt(
          dot(
            shares,
            x.map((entry) => (entry - mean) ** 2),
          ),
        ) || 1
      : 1;
    const [lower, upper] = [at(options.lower, j, -Infinity), at(options.upper, j, Infinity)];
    expect(fit.coef[j] >= lower && fit.coef[j] <= upper, `coefficient ${j} is within its bounds`).toBe(true);
    const allowed = (slope) => ((slope < 0 ? fit.coef[j] < upper : fit.coef[j] > lower) ? slope : 0);
    return {
      w: fit.coef[j] * scale,
      slope: dot(slopes, x) / scale,
      lambda: fit.lambda * at(penaltyFactors, j, 1),
      allowed,
      group: groups?.[j] ?? j,
    };
  });

  let objective = dot(shares, column(rows, 0));
  let violation = intercept ? Math.abs(sum(slopes)) : Math.abs(fit.intercept);
  for (const group of new Set(columns.map((entry) => entry.group))) {
    const members = columns.filter((entry) => entry.group === group);
    const size = norm(members.map(({ w }) => w));
    const [value, penaltySlope] = penalties[fit.penalty === "group" ? "l1" : fit.penalty](
      size,
      members[0].lambda * Math.sqrt(members.length),
      fit,
    );
    const left = norm(
      members.map(({ w, slope, allowed }) => allowed(slope + (size > 0 ? (penaltySlope * w) / size : 0))),
    );
    objective += value;
    violation = Math.max(violation, size > 0 ? left : left - penaltySlope);
  }
  return { objective, violation };
}

export function expectOptimal(X, y, fit, options, tolerance = 1e-7) {
  const { objective, violation } = assess(X, y, expectConverged(fit), options);
  expect(violation).toBeLessThan(tolerance);
  expect(Math.abs(fit.objective - objective)).toBeLessThanOrEqual(1e-11 * (1 + objective));
  return fit;
}
