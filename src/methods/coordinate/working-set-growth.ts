import { PANEL } from "./inner-products";

/** So many columns may always join at once. Past that, the support can double at each step. */
const LEAST = 24;

export interface WorkingSetCounts {
  /** The columns outside the working set that violate their optimality conditions. */
  readonly violators: number;
  readonly support: number;
  /** Of the working set that gave this support. */
  readonly size: number;
  readonly cols: number;
}

/** How many columns should join the working set. */
export function workingSetGrowth(
  { violators, support, size, cols }: WorkingSetCounts,
  hasCovarianceUpdates: boolean,
): number {
  const doubling = Math.max(support, LEAST);
  // Another iteration is cheap, and another column is costly.
  if (hasCovarianceUpdates) return Math.min(PANEL * Math.ceil(violators / PANEL), doubling);
  // If nearly all of the set was needed, columns seldom stand in for each other. Then it is a waste to solve on
  // so few that the look at all of them costs more.
  const most = size > 0 && support >= 0.9 * size ? Math.max(doubling, cols >> 4) : doubling;
  // For each violator, about one more that nearly is. Along a path that amounts to the strong rule of
  // Tibshirani et al., "Strong Rules for Discarding Predictors in Lasso-type Problems".
  return Math.min(2 * violators + 4, most);
}
