import type { Matrix } from "../../../linalg/input/matrix-input";

/** A kernel's nonzero taps, grouped by their distance from its centre, nearest first. The errors in a ring are taken to be alike. */
export function ringsOf({ rows, cols, data }: Matrix): number[][] {
  const rings = new Map<number, number[]>();
  for (const [t, weight] of data.entries()) {
    const squared = (Math.floor(t / cols) - (rows >> 1)) ** 2 + ((t % cols) - (cols >> 1)) ** 2;
    // Far out, rings a quarter of a pixel apart are one.
    const key = squared <= 8 ? squared : (Math.round(4 * Math.sqrt(squared)) / 4) ** 2;
    if (weight !== 0) rings.set(key, [...(rings.get(key) ?? []), t]);
  }
  return [...rings].sort(([a], [b]) => a - b).map(([, taps]) => taps);
}
