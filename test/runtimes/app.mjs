// Installs the packed library outside the checkout, and opens it in a browser or in workerd.

import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { after, before } from "node:test";
import { Miniflare } from "miniflare";
import { chromium } from "playwright-core";

const here = import.meta.dirname;
export const root = join(here, "../..");
export const scratch = mkdtempSync(join(tmpdir(), "minimand-"));
export const app = join(scratch, "app");

export const run = (cwd, command, args, env = {}) =>
  execFileSync(command, args, {
    cwd,
    encoding: "utf8",
    env: { ...process.env, ...env },
    stdio: "pipe",
    timeout: 600_000,
  });
export const tool = (name) => join(here, "node_modules/.bin", name);

export function install(folder, source) {
  cpSync(join(here, "consumer"), folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), '{ "private": true }');
  run(folder, "npm", ["install", "--no-audit", "--no-fund", source]);
}

before(() => {
  const tarball = run(root, "npm", ["pack", "--silent", "--pack-destination", scratch])
    .trim()
    .split("\n")
    .at(-1);
  install(app, join(scratch, tarball));
});
after(() => rmSync(scratch, { recursive: true }));

/** For one suite: a Chromium, and a server of the app's folder. */
export function useChromium() {
  const server = createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://localhost");
    const file = join(app, pathname);
    if (!existsSync(file)) return response.writeHead(404).end();
    if (searchParams.has("strict")) response.setHeader("Content-Security-Policy", "script-src 'self'");
    response
      .setHeader("Content-Type", pathname.endsWith(".html") ? "text/html" : "text/javascript")
      .end(readFileSync(file));
  });
  let browser;

  before(async () => {
    await once(server.listen(0, "127.0.0.1"), "listening");
    const executablePath = process.env.CHROMIUM ?? run(here, "which", ["chromium"]).trim();
    browser = await chromium.launch({ executablePath, args: ["--disable-quic"] });
  });
  after(async () => {
    await browser?.close();
    server.close();
  });

  return {
    newPage: (options) => browser.newPage(options),
    urlOf: (path) => `http://127.0.0.1:${server.address().port}/${path}`,
  };
}

/** Bundles a Worker with wrangler, with no rules or flags, and runs `work` while workerd serves it. */
export async function withWorker(script, work) {
  const compatibilityDate = "2026-04-01";
  const offline = {
    WRANGLER_SEND_METRICS: "false",
    WRANGLER_SEND_ERROR_REPORTS: "false",
    WRANGLER_HIDE_BANNER: "true",
  };
  run(
    app,
    tool("wrangler"),
    [
      "deploy",
      script,
      "--name",
      "fit",
      "--compatibility-date",
      compatibilityDate,
      "--dry-run",
      "--outdir",
      "out",
    ],
    offline,
  );
  const worker = new Miniflare({
    scriptPath: join(app, "out", `${basename(script, ".mjs")}.js`),
    modules: true,
    modulesRoot: join(app, "out"),
    modulesRules: [{ type: "CompiledWasm", include: ["**/*.wasm"] }],
    compatibilityDate,
    cf: false,
    host: "127.0.0.1",
  });
  try {
    await work((path, init) => worker.dispatchFetch(`http://localhost${path}`, init));
  } finally {
    await worker.dispose();
  }
}
