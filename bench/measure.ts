// Times the rows on one backend, with benchmark.js. It runs in Node and in a browser.

import library from "benchmark";
import { kernelRows } from "./kernels";
import type { Backend } from "./row";
import { solveRows } from "./solves";

export interface Estimate {
  value: number;
  /** The relative margin of error at 95% confidence, in percent. A single call has none. */
  rme?: number;
}

/** Its value is the seconds that a call takes. */
export interface Timing extends Estimate {
  group: string;
  name: string;
}

/** `process.hrtime`, from the clock of a page. */
function hrtime([seconds, nanoseconds] = [0, 0]): [number, number] {
  return [0, 1e6 * performance.now() - 1e9 * seconds - nanoseconds];
}

// In a page, benchmark.js would count whole milliseconds, and compile its loops in script tags that expect it as a global.
const Benchmark = globalThis.document
  ? library.runInContext({ document: null, process: { hrtime } })
  : library;

/** In seconds: the longest call that is repeated, the warm-up, the least sample, and the sampling past `minSamples`. */
const FULL = { longest: 1, warmUp: 0.02, minTime: 0.01, maxTime: 0.02, minSamples: 5 };
const SMOKE = { longest: 0.001, warmUp: 0, minTime: 1e-4, maxTime: 0, minSamples: 2 };

function time(work: () => unknown, { longest, warmUp, ...sampling }: typeof FULL): Estimate {
  const start = performance.now();
  const elapsed = (): number => (performance.now() - start) / 1000;
  work();
  const first = elapsed();
  // Work this long has warmed itself up.
  if (first > longest) return { value: first };
  while (elapsed() < warmUp) work();

  const { error, stats } = new Benchmark({ ...sampling, fn: () => work() }).run();
  if (error) throw error;
  return { value: stats.mean, rme: stats.rme };
}

export function measure(backend: Backend, pattern: string, isSmoke: boolean): Timing[] {
  const size = (full: number): number => (isSmoke ? Math.ceil(full / 10) : full);
  return [...kernelRows, ...solveRows]
    .filter(({ group, name }) => new RegExp(pattern).test(`${group} ${name}`))
    .map(({ group, name, prepare }) => ({
      group,
      name,
      ...time(prepare(backend, size), isSmoke ? SMOKE : FULL),
    }));
}
