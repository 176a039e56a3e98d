// The step that minimizes ‖r + Jp‖ subject to ‖Dp‖ ≤ Δ, and to the bounds.

import type { Linearization } from "./linearization";

/** A step within this share of the radius counts as on the boundary. */
const RADIUS_SLACK = 0.1;
const MOST_DAMPING_TRIALS = 12;

export interface DampedStep {
  readonly p: Float64Array;
  readonly lambda: number;
  /** The variables that no bound stopped. The model is left factored for them. */
  readonly columns: readonly number[];
}

/** ‖Dp‖ */
export function scaledNorm(D: Float64Array, p: Float64Array): number {
  let total = 0;
  for (let j = 0; j < p.length; j++) total += (D[j] * p[j]) ** 2;
  return Math.sqrt(total);
}

/** Finds λ by Newton's method on 1/‖Dp(λ)‖, within a bracket: Moré, section 5. */
function findDamping(
  p: Float64Array,
  model: Linearization,
  D: Float64Array,
  radius: number,
  guess: number,
): number {
  const { free, gradient, newtonStep } = model;
  if (scaledNorm(D, newtonStep) <= (1 + RADIUS_SLACK) * radius) {
    model.solveDamped(p, free, D, 0);
    if (p.every(Number.isFinite)) return 0;
  }
  let [low, high] = [
    0,
    Math.sqrt(free.reduce((total, j) => total + (gradient.get(j) / D[j] / radius) ** 2, 0)),
  ];
  for (let [trial, lambda] = [1, guess]; ; trial++) {
    if (!(lambda > low && lambda < high)) lambda = Math.max(1e-3 * high, Math.sqrt(low * high));
    const rate = model.solveDamped(p, free, D, lambda);
    const excess = scaledNorm(D, p) / radius - 1;
    if (Math.abs(excess) <= RADIUS_SLACK || trial === MOST_DAMPING_TRIALS) return lambda;
    if (excess < 0) high = lambda;
    else low = lambda;
    lambda += excess / rate;
  }
}

/**
 * `guess` is the last λ. Where the step would leave the box, it is followed to the first bound, and is solved again
 * with that variable fixed. The damped model falls all along that path.
 */
export function trustRegionStep(
  model: Linearization,
  D: Float64Array,
  radius: number,
  guess: number,
): DampedStep {
  const { bounds, point } = model;
  const target = new Float64Array(D.length);
  const lambda = findDamping(target, model, D, radius, guess);
  let columns = model.free;
  for (const p = new Float64Array(D.length); bounds; ) {
    const rooms = columns.map((j) => (target[j] < p[j] ? bounds.lower : bounds.upper).get(j) - point.get(j));
    const shares = columns.map((j, k) =>
      target[j] === p[j] ? Infinity : Math.max((rooms[k] - p[j]) / (target[j] - p[j]), 0),
    );
    const share = Math.min(...shares);
    if (!(share < 1)) break;
    for (const [k, j] of columns.entries())
      p[j] = shares[k] === share ? rooms[k] : p[j] + share * (target[j] - p[j]);
    columns = columns.filter((_, k) => shares[k] > share);
    target.set(p);
    model.solveDamped(target, columns, D, lambda);
  }
  return { p: target, lambda, columns };
}
