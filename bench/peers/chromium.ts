import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { build } from "esbuild";
import { chromium } from "playwright-core";

/** A new Chromium whose page has a module's exports as `bundle`, loaded after these scripts. All its requests are answered from the peers' packages. */
export async function openPage(entry: string, scripts: string[] = []) {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    write: false,
    // portfolio-allocation cannot run in strict mode.
    format: "iife",
    globalName: "bundle",
    tsconfigRaw: {},
    define: { "import.meta.url": '"http://localhost/"' },
    external: ["node:*", "fs", "path", "module", "url", "crypto"],
    plugins: [
      {
        name: "no data files, and no assertions",
        setup(bundler) {
          bundler.onResolve({ filter: /^node:assert$/ }, () => ({ path: "assert", namespace: "empty" }));
          bundler.onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "export default null" }));
          bundler.onLoad({ filter: /problems\/data\.ts$/ }, () => ({
            contents: "export const isPresent = false, readPortfolio = null;",
          }));
        },
      },
    ],
  });
  const executablePath =
    process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath });
  const page = await browser.newPage();
  // An isolated page has a finer clock.
  const headers = {
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Embedder-Policy": "require-corp",
  };
  await page.route("**/*", (route) => {
    const { pathname } = new URL(route.request().url());
    if (pathname.endsWith(".wasm"))
      return route.fulfill({ path: join(import.meta.dirname, "node_modules", pathname) });
    const isScript = pathname === "/bundle.js";
    return route.fulfill({
      headers,
      contentType: isScript ? "text/javascript" : "text/html",
      body: isScript ? outputFiles[0].text : "",
    });
  });
  await page.goto("http://localhost/");
  for (const path of scripts) await page.addScriptTag({ path });
  await page.addScriptTag({ url: "/bundle.js" });
  return { page, close: () => browser.close() };
}
