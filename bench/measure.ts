// Times the rows on one backend. It runs in Node and in a browser.

import { kernelRows } from "./kernels";
import type { Backend } from "./row";
import { solveRows } from "./solves";

export interface Timing {
  group: string;
  name: string;
  seconds: number;
}

/** Of batches that each last a few milliseconds, after one that warms up. */
function medianSeconds(work: () => unknown, isSmoke: boolean): number {
  const time = (count: number): number => {
    const start = performance.now();
    for (let k = 0; k < count; k++) work();
    return (performance.now() - start) / 1000 / count;
  };
  let [count, first] = [1, time(1)];
  // Work this long has warmed itself up.
  if (isSmoke || first > 1) return first;
  while (count * first < 0.015) [count, first] = [2 * count, time(2 * count)];
  return Array.from({ length: 5 }, () => time(count)).sort((a, b) => a - b)[2];
}

export function measure(backend: Backend, pattern: string, isSmoke: boolean): Timing[] {
  return [...kernelRows, ...solveRows]
    .filter(({ group, name }) => new RegExp(pattern).test(`${group} ${name}`))
    .map(({ group, name, prepare }) => ({
      group,
      name,
      seconds: medianSeconds(
        prepare(backend, (full) => (isSmoke ? Math.ceil(full / 10) : full)),
        isSmoke,
      ),
    }));
}
