/**
 * The weights to solve for on the way from `from` down to `target`, each `ratio` times the last, without
 * either end. A nonconvex penalty that starts at its target from zero settles on a poor support.
 */
export function continuation(from: number, target: number, ratio: number): number[] {
  const stages: number[] = [];
  const floor = Math.max(target, 1e-8 * from);
  for (let lambda = ratio * from; lambda > floor && lambda < Infinity; lambda *= ratio) stages.push(lambda);
  return stages;
}
