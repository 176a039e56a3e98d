// One row for each kernel, on vectors of 2,000 and matrices of 2,000 × 200 that are already in the workspace.

import { readdirSync } from "node:fs";
import { FULL_KIT } from "../bindings/full-kit";
import { Workspace } from "../bindings/workspace";
import { kernelCases, place } from "../test/support/kernel-cases";
import { generator } from "../test/support/random";
import type { Row } from "./row";

/** The files whose kernels pass over dense arrays in order. The others branch, index or call exp. */
const DENSE = ["vector", "reduce", "dense", "gemm", "threshold", "projection", "vertex", "copy-in"];
const INDEXED = ["gather", "scatter"];

function kernelRow(name: string, isDense: boolean): Row {
  return {
    group: isDense ? "dense kernels" : "other kernels",
    name,
    prepare(backend, size) {
      const random = generator(1);
      const args = kernelCases(random, random.normal, size(2000), true)[name]();
      const workspace = new Workspace(FULL_KIT, backend);
      const placed = place(workspace, args);
      const kernel = workspace.kernels[name].bind(undefined, ...placed);
      if (!args.some((arg) => arg.restored)) return kernel;
      // A kernel that works in place gets its input back each time, at the same cost to both backends.
      const originals = place(workspace, args);
      const restores = args.flatMap((arg, k) =>
        arg.restored ? [[placed[k], originals[k], Math.ceil(arg.values.byteLength / 8)]] : [],
      );
      return () => {
        for (const [target, source, length] of restores) workspace.kernels.copy(target, source, length);
        return kernel();
      };
    },
  };
}

const folder = new URL("../bindings/twins/", import.meta.url);
const kernels = await import("../bindings/twins/index");
export const kernelRows: Row[] = [];
for (const file of readdirSync(folder).filter((name) => name !== "index.ts")) {
  for (const name of Object.keys(await import(new URL(file, folder).href))) {
    if (name in kernels)
      kernelRows.push(kernelRow(name, DENSE.includes(file.slice(0, -3)) && !INDEXED.includes(name)));
  }
}
