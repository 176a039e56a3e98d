import { brief, MinimandError } from "./errors";
import type { Vector } from "./vector";

/** Refuses data whose powers, as a model takes them, would leave the range of a float. */
export function checkMagnitude(name: string, entries: Vector, limit = 1e40): Vector {
  const largest = entries.normInf();
  if (largest > limit || (largest > 0 && largest < 1 / limit))
    throw new MinimandError(
      "out-of-range",
      `the largest entry of ${name} is ${brief(largest)}, whose powers would ${largest > 1 ? "over" : "under"}flow; rescale it`,
    );
  return entries;
}
