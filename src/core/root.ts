/**
 * The root of a function that is positive at `low` and not at `high`, by false position with the Illinois rule. It stops at a value
 * within `tolerance` of 0, or when the bracket closes. Its last call of f is at the point that it returns.
 */
export function findRoot(f: (t: number) => number, low: number, high: number, tolerance: number): number {
  let [lowValue, highValue] = [f(low), f(high)];
  let [t, value, side] = [high, highValue, 0];
  for (let round = 0; round < 200 && Math.abs(value) > tolerance && high - low > 1e-15 * high; round++) {
    const secant = low + ((high - low) * lowValue) / (lowValue - highValue);
    t = secant > low && secant < high ? secant : (low + high) / 2;
    value = f(t);
    if (value > 0) [low, lowValue, highValue, side] = [t, value, side > 0 ? highValue / 2 : highValue, 1];
    else [high, highValue, lowValue, side] = [t, value, side < 0 ? lowValue / 2 : lowValue, -1];
  }
  return t;
}
