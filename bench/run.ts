// Times each row on WASM and on its plain-JS twin, and prints the ratios.
// Usage: npm run bench -- [a pattern that rows or groups must match] [--smoke]

import { execFileSync } from "node:child_process";
import { join } from "node:path";

interface Timing {
  group: string;
  name: string;
  seconds: number;
}

/** Each backend has a process of its own: on Node 20, growing a WASM memory slows all typed-array code. */
function measure(backend: string): Timing[] {
  const args = [
    ...process.execArgv,
    join(import.meta.dirname, "measure.ts"),
    backend,
    ...process.argv.slice(2),
  ];
  return JSON.parse(
    execFileSync(process.execPath, args, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }),
  );
}

function duration(seconds: number): string {
  const [factor, unit] = seconds < 1e-3 ? [1e6, "µs"] : seconds < 1 ? [1e3, "ms"] : [1, "s"];
  return `${(seconds * factor).toPrecision(3)} ${unit}`;
}

const [wasm, js] = [measure("wasm"), measure("js")];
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
