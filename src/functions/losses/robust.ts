export function median(values: Float64Array): number {
  const sorted = values.slice().sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The median absolute deviation, scaled to equal a normal sample's standard deviation. Never zero. */
export function robustDeviation(values: Float64Array): number {
  const centre = median(values);
  const deviations = values.map((value) => Math.abs(value - centre));
  return (
    1.4826 *
    (median(deviations) || deviations.reduce((sum, d) => sum + d, 0) / values.length || Math.abs(centre) || 1)
  );
}
