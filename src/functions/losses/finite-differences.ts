import type { Bounds } from "../../core/checks";

/** The step that balances truncation against rounding in a second-order difference. */
const RELATIVE_STEP = 6e-6;

export type ValueOf = (x: Float64Array) => number;

function differenceStep(x: number): number {
  return RELATIVE_STEP * Math.max(Math.abs(x), 1);
}

/**
 * Fills `out` with second-order differences of f, whose value at x is `value`. They are central where they
 * can be, and one-sided next to a bound or the edge of f's domain. `stretch` multiplies the step.
 */
export function finiteDifferences(
  out: Float64Array,
  f: ValueOf,
  x: Float64Array,
  value: number,
  bounds?: Bounds,
  stretch = 1,
): Float64Array {
  for (let i = 0; i < x.length; i++) {
    const lower = bounds?.lower[i] ?? -Infinity;
    const upper = bounds?.upper[i] ?? Infinity;
    const along = (h: number): number => {
      const moved = x.slice();
      moved[i] += h;
      return moved[i] >= lower && moved[i] <= upper ? f(moved) - value : NaN;
    };
    const h = x[i] + stretch * Math.min(differenceStep(x[i]), (upper - lower) / 10) - x[i];
    const ahead = h > 0 ? along(h) : 0;
    const behind = h > 0 ? along(-h) : 0;
    if (h === 0) out[i] = 0;
    else if (Number.isFinite(ahead - behind)) out[i] = (ahead - behind) / (2 * h);
    else if (Number.isFinite(ahead)) out[i] = (4 * ahead - along(2 * h)) / (2 * h);
    else out[i] = (along(-2 * h) - 4 * behind) / (2 * h);
  }
  return out;
}

/** How far each of those differences may be from the derivative: their change with the step, plus rounding. */
export function differenceErrors(
  estimate: Float64Array,
  f: ValueOf,
  x: Float64Array,
  value: number,
  bounds?: Bounds,
): Float64Array {
  const coarser = finiteDifferences(new Float64Array(x.length), f, x, value, bounds, 2);
  const rounding = (Number.EPSILON * Math.abs(value)) / 2;
  return coarser.map(
    (slope, i) => (Math.abs(slope - estimate[i]) / 3 || 0) + rounding / differenceStep(x[i]),
  );
}
