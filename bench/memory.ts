// The memory that a solve adds to its process at its peak, over the size of its data. Usage: npm run bench:memory

import { execFileSync } from "node:child_process";
import { addedMemory } from "./peak";
import { solveRows } from "./solves";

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
  const [, added] = addedMemory(work);
  console.log(
    `| ${name} | ${(dataBytes / 1e6).toFixed(0)} MB | ${(added / 1e6).toFixed(0)} MB | ${(added / dataBytes).toFixed(2)} |`,
  );
}
