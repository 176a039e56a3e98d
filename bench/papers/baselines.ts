// The methods that the papers compare with, and that the library does not export.

import { minus, norm, plus, scaled } from "../problems/algebra";

type Map = (x: number[]) => number[];
const moved = (x: number[], step: number, direction: number[]): number[] => plus(x, scaled(step, direction));
const mix = (share: number, x: number[], y: number[]): number[] => moved(x, share, minus(y, x));

/** Ghadimi and Lan, "Accelerated Gradient Methods for Nonconvex Nonlinear and Stochastic Programming". Returns its iterations. */
export function acceleratedGradient(
  gradient: Map,
  project: Map,
  start: number[],
  L: number,
  tolerance: number,
  limit: number,
): number {
  const [beta, goal] = [0.99 / L, tolerance * (1 + norm(gradient(start)))];
  let [x, averaged] = [start, start];
  for (let k = 1; k < limit; k++) {
    const middle = mix(2 / (k + 1), averaged, x);
    const slope = gradient(middle);
    [x, averaged] = [project(moved(x, (-k * beta) / 2, slope)), project(moved(middle, -beta, slope))];
    if (norm(minus(middle, averaged)) / beta <= goal) return k;
  }
  return limit;
}

/** Malitsky and Tam, "A Forward-Backward Splitting Method for Monotone Inclusions Without Cocoercivity", with its line search. */
export function forwardReflected(F: Map, project: Map, start: number[], isDone: () => boolean): void {
  let [x, value, step] = [start, F(start), 0.1];
  let reflection = scaled(0, start);
  while (!isDone()) {
    for (step /= 0.9; ; step *= 0.9) {
      const next = project(minus(moved(x, -step, value), reflection));
      const change = minus(F(next), value);
      if (step * norm(change) > 0.25 * norm(minus(next, x))) continue;
      [x, value, reflection] = [next, plus(value, change), scaled(step, change)];
      break;
    }
  }
}

/** Sabach and Shtern, "A First Order Method for Solving Convex Bilevel Optimization Problems". Each map is a step on its level. */
export function bigSam(innerStep: Map, outerStep: Map, start: number[], iterations: number): number[] {
  let x = start;
  for (let k = 1; k <= iterations; k++) x = mix(Math.min(2 / k, 1), innerStep(x), outerStep(x));
  return x;
}
