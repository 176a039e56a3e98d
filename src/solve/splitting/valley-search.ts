// A small residual bounds the fall only over moves as long as x. Along a narrow valley the answer may be much further off.

import type { SmoothOracle } from "../../core/oracles";
import { type Session, SPLITTING_ROUNDING, VALLEY_REACH, type Vector } from "../../core/runtime";

/** The first trial move, as a share of x, and the most that a trial exceeds the last by. */
const [FIRST_MOVE, MOST_GROWTH] = [1e-6, 1e3];
/** A line search ends at this share of its first slope, or after so many trials. */
const [SLOPE_DECAY, MOST_TRIALS] = [1e-4, 9];

/** The secant method on the slope along a unit direction, from x with this slope. It leaves its last point and gradient in `trial` and `gradient`. */
function searchLine(
  f: SmoothOracle,
  trial: Vector,
  gradient: Vector,
  x: Vector,
  direction: Vector,
  slope: number,
  size: number,
): number {
  let [low, lowSlope, high, highSlope, value] = [0, slope, Infinity, 0, NaN];
  for (let [count, t] = [0, FIRST_MOVE * size]; count < MOST_TRIALS; count++) {
    value = f.gradient(gradient, trial.combine(1, x, t, direction));
    const own = gradient.dot(direction);
    if (!(Math.abs(own) > -SLOPE_DECAY * slope) || (own < 0 && t >= VALLEY_REACH * size)) break;
    const root = own > lowSlope ? low + ((t - low) * lowSlope) / (lowSlope - own) : Infinity;
    if (own < 0) [low, lowSlope] = [t, own];
    else [high, highSlope] = [t, own];
    t =
      high < Infinity
        ? low + ((high - low) * lowSlope) / (lowSlope - highSlope)
        : Math.min(root, MOST_GROWTH * t, VALLEY_REACH * size);
  }
  return value;
}

/**
 * How much lower than at x a smooth function is found to go, by line searches along so many conjugate directions. It stops
 * once that is more than `enough`. `level` is the size of the numbers that a value is rounded from.
 */
export function searchValley(
  session: Session,
  f: SmoothOracle,
  start: Vector,
  { directions, enough, level }: { directions: number; enough: number; level: number },
): number {
  const [x, gradient, direction, trial] = session.vectors(4, start.length);
  const [first, size] = [f.gradient(gradient, x.copy(start)), start.norm()];
  const secants: { s: Vector; y: Vector; sy: number }[] = [];
  let [fall, lowest] = [0, first];
  for (let k = 0; k < directions && size > 0 && fall <= enough; k++) {
    direction.affine(-1, gradient);
    for (const { s, y, sy } of secants) direction.add(-direction.dot(y) / sy, s);
    direction.normalize();
    if (direction.dot(gradient) > 0) direction.scale(-1);
    const slope = direction.dot(gradient);
    if (!(slope < 0)) break;
    const [s, y] = session.vectors(2, x.length);
    const value = searchLine(f, trial, y, x, direction, slope, size);
    const rounding = SPLITTING_ROUNDING * level * (1 + trial.distance(start) / size / 100);
    if (!(value <= lowest + rounding + enough)) break;
    [fall, lowest] = [Math.max(fall, first - value - rounding), value];
    s.difference(trial, x);
    x.copy(trial);
    gradient.add(1, y.add(-1, gradient));
    // Over a shorter move, the change in the gradient is too rough to keep the later directions conjugate.
    if (s.norm() < FIRST_MOVE * size) {
      f.gradient(y, trial.combine(1, x, 1, s.affine(FIRST_MOVE * size, direction)));
      y.add(-1, gradient);
    }
    if (s.dot(y) > 0) secants.push({ s, y, sy: s.dot(y) });
  }
  return fall;
}
