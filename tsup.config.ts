import { copyFileSync } from "node:fs";
import { defineConfig, type Options } from "tsup";

const shared: Options = {
  target: "es2022",
  platform: "neutral",
  noExternal: ["@assemblyscript/loader"],
};

export default defineConfig([
  { ...shared, entry: { index: "src/index.ts" }, format: ["esm", "cjs"], dts: true },
  { ...shared, entry: { io: "src/io/index.ts" }, format: ["esm"], dts: true },
  // fast-png is published only as a module, which Node 20 cannot require.
  {
    ...shared,
    entry: { io: "src/io/index.ts" },
    format: ["cjs"],
    dts: true,
    platform: "node",
    noExternal: ["fast-png", "iobuffer"],
  },
  {
    ...shared,
    entry: { cli: "src/cli/main.ts" },
    format: ["esm"],
    platform: "node",
    esbuildPlugins: [
      {
        name: "the built entries",
        setup(build) {
          build.onResolve({ filter: /^\.\.\/(io\/)?index$/ }, ({ path }) => ({
            path: path.includes("io") ? "./io.js" : "./index.js",
            external: true,
          }));
        },
      },
    ],
  },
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
