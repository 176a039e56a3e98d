// Projections in the variables u = x/units, on the sets that one equation or inequality cuts from a box.

import type { Box, SetOracle } from "../core/oracles";
import { findRoot } from "../core/root";
import type { Vector } from "../core/runtime";

type Projection = NonNullable<SetOracle["project"]>;

/**
 * Calls `excess` at the multiplier μ > 0 where that falls to 0. The units may spread μ over dozens of orders of magnitude, so it is
 * first bracketed by ratios, from `guess`.
 */
function findMultiplier(excess: (mu: number) => number, guess: number, tolerance: number): number {
  let [low, high] = [0, Infinity];
  for (
    let [mu, ratio, round] = [guess, 4, 0];
    round < 60 && !(high <= 4 * low);
    round++, ratio = Math.min(ratio * ratio, 1e30)
  ) {
    const value = excess(mu);
    if (Math.abs(value) <= tolerance || Number.isNaN(value)) return mu;
    if (value > 0) low = mu;
    else high = mu;
    mu = high === Infinity ? low * ratio : low === 0 ? high / ratio : Math.sqrt(low * high);
    if (!(mu > 1e-300 && mu < 1e300)) return guess;
  }
  return findRoot(excess, low, high, tolerance);
}

/** On Σ unitsᵢ uᵢ = total, or at most that, with x within the bounds. */
export function weightedBudget(units: Vector, bounds: Box, total: number, isAtMost = false): Projection {
  const [lower, upper, point] = [
    units.clone().quotient(bounds.lower, units),
    units.clone().quotient(bounds.upper, units),
    units.clone(),
  ];
  let mu = 1;
  const pass: Projection = (out, z) => {
    const excessAt = (shift: number): number =>
      out.combine(1, point, -shift, units).clip(out, lower, upper).dot(units) - total;
    point.copy(z);
    const [first, tolerance] = [excessAt(0), 4 * Number.EPSILON * total];
    if (Math.abs(first) <= tolerance || (isAtMost && first < 0)) return;
    mu = findMultiplier((size) => Math.sign(first) * excessAt(Math.sign(first) * size), mu, tolerance);
  };
  return (out, z) => {
    pass(out, z);
    // A far z leaves the sum off by its own rounding; the second pass works at the scale of the set.
    const first = mu;
    pass(out, out);
    mu = first;
  };
}

/** On Σ unitsᵢ |uᵢ| ≤ radius, with no |xᵢ| above `cap`. */
export function weightedL1Ball(units: Vector, radius: number, cap = Infinity): Projection {
  const [sizes, zeros, caps] = [units.clone(), units.clone().fill(0), units.clone().fill(cap)];
  const project = weightedBudget(units, { lower: zeros, upper: caps }, radius, true);
  return (out, z) => {
    project(sizes, sizes.magnitude(z));
    out.magnitude(sizes, z);
  };
}

/** On Σ (unitsᵢ uᵢ)² ≤ radius². */
export function weightedL2Ball(units: Vector, radius: number): Projection {
  const [squares, point, x] = [units.clone().product(units, units), units.clone(), units.clone()];
  let mu = 1;
  return (out, z) => {
    const excessAt = (weight: number): number =>
      x.product(out.quotient(point, x.affine(weight, squares, 1)), units).norm() - radius;
    point.copy(z);
    if (!(excessAt(0) > 0)) return;
    if (radius > 0) mu = findMultiplier(excessAt, mu, 4 * Number.EPSILON * radius);
    out.scale(Math.min(radius / x.norm(), 1));
  };
}
