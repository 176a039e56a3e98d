import { copyFileSync } from "node:fs";
import { defineConfig, type Options } from "tsup";

const shared: Options = {
  target: "es2022",
  platform: "neutral",
  noExternal: ["@assemblyscript/loader"],
};

export default defineConfig([
  { ...shared, entry: { index: "src/index.ts" }, format: ["esm", "cjs"], dts: true },
  {
    // workerd refuses to compile WASM from bytes, so its build imports the binary as a module.
    ...shared,
    entry: { workerd: "src/index.ts" },
    format: ["esm"],
    external: ["./kernels.wasm"],
    esbuildOptions(options) {
      options.alias = { "#wasm": "./bindings/module.workerd.ts" };
    },
    async onSuccess() {
      copyFileSync("build/kernels.wasm", "dist/kernels.wasm");
    },
  },
]);
