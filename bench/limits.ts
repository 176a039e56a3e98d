// The cost of a first call, how time and memory grow with the data, and what fits a Cloudflare Worker. Usage: npm run bench:limits

import { execFileSync } from "node:child_process";
import { buildSync } from "esbuild";
import { poolUsage } from "../bindings/pool";
import * as m from "../src/index";
import { nonnegativeData } from "./blocks";
import { duration, median } from "./command-line";
import { phantom, withNoise } from "./problems/pictures";
import { generator, sparseProblem } from "./problems/random";
import { denseProblem } from "./regression";
import { certified } from "./row";

const node = (...args: string[]): string => execFileSync(process.execPath, args, { encoding: "utf8" });
const lassoOn = ({ X, y }, share: number) => {
  const lambda = share * m.lasso(X, y, { lambda: 1e9, onWarning() {} }).lambdaMax;
  return () => m.lasso(X, y, { lambda });
};
const on =
  <T>(data: T, solve: (data: T) => m.Result) =>
  () =>
    solve(data);

/** Each makes its data at a scale of 1 or 10. */
const GROWTH: Record<string, (scale: number) => () => m.Result> = {
  "lasso, from 2,000 × 500": (scale) => lassoOn(denseProblem(2000 * scale, 500), 0.1),
  "sparse lasso, from 5,000 × 5,000": (scale) =>
    lassoOn(sparseProblem(1, 5000 * scale, 5000 * scale, 50, 100 * scale), 0.1),
  "trendFilter, from 100,000": (scale) =>
    on(generator(1).vector(1e5 * scale), (y) => m.trendFilter(y, { lambda: 10 })),
  "denoiseTv, from 320 × 320": (scale) =>
    on(withNoise(phantom(Math.round(320 * Math.sqrt(scale))), 0.1), m.denoiseTv),
  "nmf, from 500 × 400": (scale) => on(nonnegativeData(500 * scale, 400, 10), (X) => m.nmf(X, { rank: 10 })),
};
/** Each gives the bytes of the caller's own input and output, and the solve. */
const WORKER: Record<string, () => [number, () => m.Result]> = {
  "a path on 2,000 × 2,000": () => [
    8 * 2000 * 2100,
    on(denseProblem(2000, 2000), ({ X, y }) => m.regularizationPath(X, y)),
  ],
  "denoising 512 × 512": () => [16 * 512 ** 2, on(withNoise(phantom(512), 0.1), m.denoiseTv)],
};

// A workspace never shrinks, so each is measured in a process of its own.
const [name, scale] = process.argv.slice(2);
if (name) {
  const [bytes, solve] = WORKER[name]?.() ?? [0, GROWTH[name](Number(scale))];
  const times = [1, 2, 3].map(() => {
    const start = performance.now();
    const { iterations } = certified(solve());
    return (performance.now() - start) / iterations;
  });
  console.log(Math.min(...times), bytes + poolUsage().idleBytes);
} else {
  buildSync({
    stdin: { contents: 'export { lasso } from "./dist/index.js";', resolveDir: "." },
    outfile: "build/lasso-alone.mjs",
    format: "esm",
    bundle: true,
    minify: true,
  });
  console.log("| import and a first small lasso | least | median |\n| --- | ---: | ---: |");
  for (const [label, file] of [
    ["the package", "dist/index.js"],
    ["a bundle of `lasso`", "build/lasso-alone.mjs"],
  ]) {
    const first = `const start = performance.now();
      (await import("./${file}")).lasso([[1, 1], [1, -1], [-1, 1], [-1, -1]], [10, 9, 4, 3], { lambda: 0.5 });
      console.log((performance.now() - start) / 1000);`;
    const times = Array.from({ length: 41 }, () => Number(node("--input-type=module", "-e", first)));
    console.log(`| ${label} | ${duration(Math.min(...times))} | ${duration(median(times))} |`);
  }
  const measure = (...args: string[]): number[] =>
    node(...process.execArgv, import.meta.filename, ...args)
      .split(" ")
      .map(Number);
  console.log("\n| ten times the data | time for an iteration | workspace |\n| --- | ---: | ---: |");
  for (const key of Object.keys(GROWTH)) {
    // The sizes take turns, and each keeps its least, since the machine's load only ever adds.
    const turns = [1, 2, 3].map(() => ["1", "10"].map((size) => measure(key, size)));
    const [small, large] = [0, 1].map((size) =>
      [0, 1].map((k) => Math.min(...turns.map((turn) => turn[size][k]))),
    );
    console.log(`| ${key} | ${large.map((value, k) => (value / small[k]).toFixed(1)).join(" | ")} |`);
  }
  console.log("\n| solve | input, output and workspace |\n| --- | ---: |");
  for (const key of Object.keys(WORKER)) console.log(`| ${key} | ${(measure(key)[1] / 1e6).toFixed(0)} MB |`);
}
