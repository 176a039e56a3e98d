import type { Halt } from "../../core/runtime";
import { CONTRADICTED } from "../shared/backtracking";
import { NO_FINITE_STEP } from "../shared/step-search";

/** f and its slope at a step along a line. */
export interface LinePoint {
  readonly step: number;
  readonly value: number;
  readonly slope: number;
}

/**
 * Samples a line until the slope has flattened and the value has fallen enough: the weak Wolfe conditions. The last sample is
 * the one to take, unless it returns why there is none. Within `rounding` of the first value, where a fall cannot be seen, the
 * slope is tested instead, as in Hager and Zhang, "A New Conjugate Gradient Method with Guaranteed Descent and an Efficient Line Search".
 */
export function searchWolfe(
  origin: LinePoint,
  first: number,
  rounding: number,
  sample: (step: number) => LinePoint,
): Halt | undefined {
  let [low, high]: [LinePoint, LinePoint | undefined] = [origin, undefined];
  for (let round = 0, step = first; round < 60; round++) {
    const here = sample(step);
    const rise = here.value - origin.value;
    if (rise === -Infinity) return undefined;
    const hasFallen =
      Number.isFinite(here.slope) &&
      (rise <= 1e-4 * step * origin.slope || (rise <= rounding && here.slope <= -0.8 * origin.slope));
    if (hasFallen && here.slope >= 0.9 * origin.slope) return undefined;
    if (hasFallen) low = here;
    else high = here;
    if (!high) {
      step *= 8;
      continue;
    }
    // The minimizer of the parabola through the two ends, kept well inside them.
    const width = high.step - low.step;
    const share = (-low.slope * width) / (2 * (high.value - low.value - low.slope * width));
    step = low.step + width * Math.min(Math.max(share || 0.25, 0.01), 0.7);
    if (width < 1e-3 * low.step) break;
  }
  if (high && low.value >= origin.value) return Number.isFinite(high.value) ? CONTRADICTED : NO_FINITE_STEP;
  sample(low.step);
  return undefined;
}
