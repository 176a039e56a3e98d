// Bundles the playground into dist/, which any static host can serve, and serves it on this machine.

import { join } from "node:path";
import { context } from "esbuild";

const outdir = join(import.meta.dirname, "dist");
const bundler = await context({
  absWorkingDir: import.meta.dirname,
  entryPoints: ["index.html", "style.css", "main.js", "worker.js"],
  loader: { ".html": "copy", ".csv": "text" },
  bundle: true,
  minify: true,
  // The panels start as they are imported, whatever the package.json above says of side effects.
  ignoreAnnotations: true,
  format: "esm",
  outdir,
});
// esbuild serves from a process of its own, which can outlive this one and keep the port.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => bundler.dispose());
await bundler.rebuild();
const { port } = await bundler.serve({
  servedir: outdir,
  host: "127.0.0.1",
  port: Number(process.env.PORT ?? 8000),
});
console.log(`The playground is at http://127.0.0.1:${port}/`);
