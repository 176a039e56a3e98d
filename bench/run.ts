// Times each row on WASM and on its plain-JS twin, and prints the ratios.
// Usage: npm run bench -- [a pattern that rows or groups must match] [--smoke] [--chromium] [--twins, to leave out the peers]

import { execFileSync, execSync } from "node:child_process";
import { existsSync } from "node:fs";
import { duration, flags, pattern } from "./command-line";
import type { Timing } from "./measure";

/** Each backend has a process of its own: on Node 20, growing a WASM memory slows all typed-array code. */
async function measure(backend: string): Promise<Timing[]> {
  const [module, call] = [
    new URL("measure.ts", import.meta.url),
    `measure(...${JSON.stringify([backend, pattern.source, flags.has("smoke")])})`,
  ];
  if (flags.has("chromium")) {
    const { page, close } = await (await import("./peers/chromium")).openPage(module.pathname);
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

const hasPeers = !flags.has("smoke") && !flags.has("twins");
if (hasPeers || (flags.has("chromium") && !existsSync(new URL("peers/node_modules", import.meta.url))))
  execSync("npm run bench:install", { stdio: "ignore" });
const [wasm, js] = [await measure("wasm"), await measure("js")];
for (const group of new Set(wasm.map((timing) => timing.group))) {
  console.log(`\n| ${group} | WASM | JS | JS / WASM |\n| --- | ---: | ---: | ---: |`);
  const logRatios = wasm.flatMap(({ name, seconds, ...timing }, k) => {
    if (timing.group !== group) return [];
    const ratio = js[k].seconds / seconds;
    console.log(`| ${name} | ${duration(seconds)} | ${duration(js[k].seconds)} | ${ratio.toFixed(2)} |`);
    return [Math.log(ratio)];
  });
  console.log(
    `| geometric mean | | | ${Math.exp(logRatios.reduce((a, b) => a + b) / logRatios.length).toFixed(2)} |`,
  );
}
const solves = wasm.flatMap(({ group, seconds }, k) =>
  group.endsWith("kernels") ? [] : [js[k].seconds / seconds],
);
if (solves.length > 0) {
  const mean = Math.exp(solves.reduce((total, ratio) => total + Math.log(ratio), 0) / solves.length);
  console.log(`\nWhole solves: geometric mean ${mean.toFixed(2)}, least ${Math.min(...solves).toFixed(2)}.`);
}
if (hasPeers) await import("./peers/compare");
