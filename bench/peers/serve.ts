// One JavaScript solver in a process of its own. Usage: serve.ts SOLVER TASK FOLDER
// Each line of input is an effort and the seconds to spend. It writes the answer to the folder, and prints the added peak memory and the times.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { addedMemory } from "../peak";
import { entrants, timed } from "./entrants";

const [solver, task, folder] = process.argv.slice(2);
const data = Object.fromEntries(
  readdirSync(join(folder, "data")).map((name) => [
    name,
    new Float64Array(new Uint8Array(readFileSync(join(folder, "data", name))).buffer),
  ]),
);
const [call, layOut] = await entrants[solver][task](data, (file) =>
  join(import.meta.dirname, "node_modules", file),
);
for await (const line of createInterface({ input: process.stdin })) {
  const [effort, seconds] = line.split(" ").map(Number);
  const [first, added] = addedMemory(() => timed(() => call(effort), 0));
  const later = seconds > 0 && first.times[0] < 3 ? timed(() => call(effort), seconds).times : [];
  writeFileSync(join(folder, "answer"), Float64Array.from(layOut(first.result)));
  console.log("done", added, ...first.times, ...later);
}
