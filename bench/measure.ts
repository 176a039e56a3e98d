// Times the rows on one backend, and prints them as JSON for run.ts.

import Benchmark from "benchmark";
import { kernelRows } from "./kernels";
import type { Backend } from "./row";
import { solveRows } from "./solves";

const [backend, ...rest] = process.argv.slice(2);
const isSmoke = rest.includes("--smoke");
const pattern = new RegExp(rest.find((argument) => !argument.startsWith("--")) ?? "");

function medianSeconds(work: () => unknown): number {
  const start = performance.now();
  work();
  const first = (performance.now() - start) / 1000;
  // Work this long has warmed itself up.
  if (isSmoke || first > 1) return first;
  const run = new Benchmark(work, { minTime: 0.02, maxTime: 0.3, minSamples: 5 }).run();
  if (run.error) throw run.error;
  const sample = run.stats.sample.toSorted((a: number, b: number) => a - b);
  return sample[sample.length >> 1];
}

const timings = [...kernelRows, ...solveRows]
  .filter(({ group, name }) => pattern.test(`${group} ${name}`))
  .map(({ group, name, prepare }) => ({
    group,
    name,
    seconds: medianSeconds(prepare(backend as Backend, (full) => (isSmoke ? Math.ceil(full / 10) : full))),
  }));
console.log(JSON.stringify(timings));
