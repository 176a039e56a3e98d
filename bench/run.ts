// Times each row on WASM and on its plain-JS twin, and prints the ratios, with their margins of error.
// Usage: npm run bench -- [a pattern that rows or groups must match] [--smoke] [--chromium] [--twins, to leave out the peers]

import { execFileSync, execSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { duration, flags, pattern } from "./command-line";
import type { Estimate, Timing } from "./measure";

/** Each backend has a process of its own: on Node 20, growing a WASM memory slows all typed-array code. */
async function measure(backend: string): Promise<Timing[]> {
  const [module, call] = [
    new URL("measure.ts", import.meta.url),
    `measure(...${JSON.stringify([backend, pattern.source, flags.has("smoke")])})`,
  ];
  if (flags.has("chromium")) {
    // In a page, benchmark.js expects its own dependency as a global.
    const lodash = createRequire(createRequire(import.meta.url).resolve("benchmark")).resolve("lodash");
    const { page, close } = await (await import("./peers/chromium")).openPage(module.pathname, [lodash]);
    return page.evaluate(`bundle.${call}`).finally(close);
  }
  const script = `import("${module}").then((rows) => console.log(JSON.stringify(rows.${call})))`;
  return JSON.parse(
    execFileSync(process.execPath, [...process.execArgv, "-e", script], {
      encoding: "utf8",
      stdio: ["ignore", "pipe", "inherit"],
    }),
  );
}

/** The margin of a product or a quotient of independent estimates, if each has one. */
function jointMargin(estimates: Estimate[]): number | undefined {
  const margins = estimates.flatMap(({ rme }) => rme ?? []);
  return margins.length === estimates.length ? Math.hypot(...margins) : undefined;
}

const ratioOf = (a: Estimate, b: Estimate): Estimate => ({
  value: a.value / b.value,
  rme: jointMargin([a, b]),
});

function geometricMean(estimates: Estimate[]): Estimate {
  const [count, margin] = [estimates.length, jointMargin(estimates)];
  const value = Math.exp(estimates.reduce((total, estimate) => total + Math.log(estimate.value), 0) / count);
  return { value, rme: margin && margin / count };
}

const show = ({ value, rme }: Estimate, format = (ratio: number) => ratio.toFixed(2)): string =>
  rme === undefined ? format(value) : `${format(value)} ±${rme.toFixed(1)}%`;

const hasPeers = !flags.has("smoke") && !flags.has("twins");
if (hasPeers || (flags.has("chromium") && !existsSync(new URL("peers/node_modules", import.meta.url))))
  execSync("npm run bench:install", { stdio: "ignore" });
const [wasm, js] = [await measure("wasm"), await measure("js")];
const rows = wasm.map((timing, k) => ({ ...timing, twin: js[k], ratio: ratioOf(js[k], timing) }));
for (const group of new Set(rows.map((row) => row.group))) {
  console.log(`\n| ${group} | WASM | JS | JS / WASM |\n| --- | ---: | ---: | ---: |`);
  const members = rows.filter((row) => row.group === group);
  for (const row of members)
    console.log(
      `| ${row.name} | ${show(row, duration)} | ${show(row.twin, duration)} | ${show(row.ratio)} |`,
    );
  console.log(`| geometric mean | | | ${show(geometricMean(members.map((row) => row.ratio)))} |`);
}
const solves = rows.filter((row) => !row.group.endsWith("kernels")).map((row) => row.ratio);
if (solves.length > 0) {
  const [least] = solves.toSorted((a, b) => a.value - b.value);
  console.log(`\nWhole solves: geometric mean ${show(geometricMean(solves))}, least ${show(least)}.`);
}
if (hasPeers) await import("./peers/compare");
