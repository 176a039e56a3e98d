// Writes the compiled kernels as base64 strings, so that the package needs no file or fetch to load.
import { readFileSync, writeFileSync } from "node:fs";

const lines = ["kernels", "lean"].map(
  (name) => `export const ${name}: string = "${readFileSync(`build/${name}.wasm`).toString("base64")}";\n`,
);
writeFileSync("build/kernels-base64.ts", lines.join(""));
