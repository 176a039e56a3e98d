// Other starts, for a fit that fails from its own.

import type { Random } from "../../core/runtime";

/** A guess at one parameter: its given start at another order of magnitude, or a value in the units of the data. */
function guess(random: Random, given: number, predictors: readonly Float64Array[], y: Float64Array): number {
  const pick = <T>(list: ArrayLike<T>): T => list[Math.floor(random.uniform() * list.length)];
  const spread = (decades: number): number => 10 ** (decades * (2 * random.uniform() - 1));
  const x = pick(predictors);
  const [sign, gap] = [random.uniform() < 0.2 ? -1 : 1, Math.abs(pick(x) - pick(x))];
  const value = pick([
    () => given * spread(0.5),
    () => sign * (given || 1) * spread(3),
    // A place, a width, a rate and a height.
    () => pick(x),
    () => gap * spread(0.5),
    () => (sign * spread(1)) / gap,
    () => pick(y),
  ])();
  return Number.isFinite(value) ? value : given;
}

/** A random start. A near one is within a factor of 3 of `given`, so that parameters which could trade places keep their roles. */
export function drawStart(
  random: Random,
  given: Float64Array,
  isNear: boolean,
  predictors: readonly Float64Array[],
  y: Float64Array,
): Float64Array {
  return given.map((entry) =>
    isNear ? entry * 3 ** (2 * random.uniform() - 1) : guess(random, entry, predictors, y),
  );
}
