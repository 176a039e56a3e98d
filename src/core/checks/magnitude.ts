import type { Vector } from "../runtime/vector";
import { brief, outOfRange } from "./errors";

/** Refuses data whose powers, as a model takes them, would leave the range of a float. */
export function checkMagnitude<Entries extends Vector | number>(
  name: string,
  entries: Entries,
  limit = 1e40,
): Entries {
  const largest = typeof entries === "number" ? entries : entries.normInf();
  if (largest > limit || (largest > 0 && largest < 1 / limit))
    throw outOfRange(
      `the largest entry of ${name} is ${brief(largest)}, whose powers would ${largest > 1 ? "over" : "under"}flow; rescale it`,
    );
  return entries;
}
