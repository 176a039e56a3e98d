// Writes the compiled kernels as a base64 string, so that the package needs no file or fetch to load.
import { readFileSync, writeFileSync } from "node:fs";

const base64 = readFileSync("build/kernels.wasm").toString("base64");
writeFileSync("build/kernels-base64.ts", `export const base64: string = "${base64}";\n`);
