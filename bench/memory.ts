// The memory that a solve adds to its process at its peak, over the size of its data. Usage: npm run bench:memory

import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { solveRows } from "./solves";

/** A figure from Linux's account of this process, in bytes. */
function status(field: string): number {
  return (
    1024 * Number(readFileSync("/proc/self/status", "utf8").match(new RegExp(`${field}:\\s*(\\d+)`))?.[1])
  );
}

const [chosen] = process.argv.slice(2);
const rows = solveRows.filter((row) => row.dataBytes);
if (chosen === undefined) {
  console.log("| solve | data | peak added | ratio |\n| --- | ---: | ---: | ---: |");
  for (const k of rows.keys())
    execFileSync(process.execPath, [...process.execArgv, "--expose-gc", import.meta.filename, String(k)], {
      stdio: "inherit",
    });
} else {
  const { name, prepare, dataBytes = 0 } = rows[Number(chosen)];
  const work = prepare("wasm", (full) => full);
  // Collect any workspace that the preparation left in the pool, then reset the high-water mark.
  for (let round = 0; round < 3; round++) {
    await new Promise((resume) => setTimeout(resume, 200));
    globalThis.gc?.();
  }
  writeFileSync("/proc/self/clear_refs", "5");
  const before = status("VmRSS");
  work();
  const added = status("VmHWM") - before;
  console.log(
    `| ${name} | ${(dataBytes / 1e6).toFixed(0)} MB | ${(added / 1e6).toFixed(0)} MB | ${(added / dataBytes).toFixed(2)} |`,
  );
}
