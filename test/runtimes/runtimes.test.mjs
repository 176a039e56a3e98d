// Installs the packed library outside the checkout, and runs it as a user would in each runtime.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { Miniflare } from "miniflare";
import { chromium } from "playwright-core";

const here = import.meta.dirname;
const root = join(here, "../..");
const scratch = mkdtempSync(join(tmpdir(), "minimand-"));
const app = join(scratch, "app");
const expected = {
  statuses: ["converged", "converged", "converged"],
  backend: "wasm",
  values: [2.5, 0, 2.875, 0.125, 12, 0.75, 0.25],
};

const withFiles = { ...expected, read: ["Größe", "€", 1.5, 2.5, 0.2, 1] };

const run = (cwd, command, args, env = {}) =>
  execFileSync(command, args, { cwd, encoding: "utf8", env: { ...process.env, ...env }, stdio: "pipe" });
const tool = (name) => join(here, "node_modules/.bin", name);

function install(folder, source) {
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

describe("Node", () => {
  for (const file of ["node.mjs", "node.cjs"])
    test(file, () => assert.deepEqual(JSON.parse(run(app, "node", [file])), withFiles));

  test("the command", () => {
    writeFileSync(join(app, "data.csv"), "x,y\n-1,0\n1,6\n");
    const args = "lasso data.csv --target y --lambda 1 --json".split(" ");
    assert.deepEqual(JSON.parse(run(app, "node_modules/.bin/minimand", args)).coef, [2]);
  });

  test("without WebAssembly it falls back to JavaScript", () => {
    assert.deepEqual(JSON.parse(run(app, "node", ["--jitless", "node.mjs"])), {
      ...withFiles,
      backend: "js",
    });
  });

  test("the types resolve from ESM and CommonJS", () => {
    copyFileSync(join(app, "types.mts"), join(app, "types.cts"));
    run(app, join(root, "node_modules/.bin/tsc"), [
      "--noEmit",
      "--strict",
      "--module",
      "node16",
      "--target",
      "es2022",
      "types.mts",
      "types.cts",
    ]);
  });

  test("an install from a git URL builds itself", () => {
    const folder = join(scratch, "from-git");
    install(folder, `git+${pathToFileURL(root)}`);
    assert.deepEqual(JSON.parse(run(folder, "node", ["node.mjs"])), withFiles);
  });
});

describe("Chromium", () => {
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

  async function open(path) {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/${path}`);
    const answer = await (await page.waitForFunction(() => globalThis.answer)).jsonValue();
    return { page, answer };
  }

  test("a plain module script", async () => assert.deepEqual((await open("plain.html")).answer, expected));

  test("a Vite build with no configuration", async () => {
    run(app, tool("vite"), ["build", "--base", "./"]);
    assert.deepEqual((await open("dist/index.html")).answer, withFiles);
  });

  test("a Web Worker", async () => {
    const { page } = await open("plain.html");
    const ask = () =>
      new Promise((resolve) => {
        new Worker("web-worker.mjs", { type: "module" }).onmessage = ({ data }) => resolve(data);
      });
    assert.deepEqual(await page.evaluate(ask), expected);
  });

  test("a page whose CSP forbids WASM falls back to JavaScript, and says so if WASM is demanded", async () => {
    const { page, answer } = await open("plain.html?strict");
    assert.deepEqual(answer, { ...expected, backend: "js" });
    const demand = () =>
      globalThis.minimand.lasso
        .async([[1], [2]], [1, 2], { lambda: 0.1, backend: "wasm" })
        .catch((error) => error.code);
    assert.equal(await page.evaluate(demand), "backend-unavailable");
  });

  test("a timer can abort an asynchronous solve", async () => {
    const { page } = await open("plain.html");
    assert.equal(
      await page.evaluate(async () => (await import("./solve.mjs")).abortFromTimer(globalThis.minimand)),
      "aborted",
    );
  });

  test("500 concurrent solves, though a page may have only 124 live memories", async () => {
    const { page } = await open("plain.html");
    const fits = await page.evaluate(async () => {
      const { X, y } = await import("./solve.mjs");
      const all = await Promise.all(
        Array.from({ length: 500 }, (_, k) =>
          globalThis.minimand.lasso.async(X, y, { lambda: (k + 1) / 200 }),
        ),
      );
      return all.map(({ status, backend, coef }) => [status, backend, coef[0].toFixed(9)]);
    });
    assert.deepEqual(
      fits,
      Array.from({ length: 500 }, (_, k) => ["converged", "wasm", (3 - (k + 1) / 200).toFixed(9)]),
    );
  });
});

test("workerd, bundled by wrangler with no rules or flags", async () => {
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
      "cloudflare.mjs",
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
    scriptPath: join(app, "out/cloudflare.js"),
    modules: true,
    modulesRoot: join(app, "out"),
    modulesRules: [{ type: "CompiledWasm", include: ["**/*.wasm"] }],
    compatibilityDate,
    cf: false,
    host: "127.0.0.1",
  });
  try {
    const response = await worker.dispatchFetch("http://localhost/");
    assert.deepEqual(await response.json(), { answer: withFiles, atStartup: "wasm", aborted: "aborted" });
  } finally {
    await worker.dispose();
  }
});
