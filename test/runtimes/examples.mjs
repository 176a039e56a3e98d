// The examples and the playground, on the packed library.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { app, root, run, useChromium, withWorker } from "./app.mjs";

const TABLE = "x;z;y\n-1;1;0\n1;1;6\n-1;-1;0\n1;-1;6\n";

const patience = () => ({ signal: AbortSignal.timeout(30_000) });

describe("examples", () => {
  const { newPage, urlOf } = useChromium();
  before(() => {
    cpSync(join(root, "examples"), join(app, "examples"), { recursive: true });
    copyFileSync(join(root, "examples/page.html"), join(app, "page.html"));
    for (const name of ["esbuild", "uplot", "vega-datasets"])
      symlinkSync(join(root, "node_modules", name), join(app, "node_modules", name));
  });

  test("Node", () => assert.match(run(app, "node", ["examples/cars.mjs"]), /status +converged/));

  test("one HTML file", async () => {
    const page = await newPage();
    await page.goto(urlOf("page.html"));
    assert.equal(await page.textContent("pre"), "converged: 0.25 0.25 0.25 0.25 3.75 3.75 3.75 3.75");
  });

  test("a Cloudflare Worker", () =>
    withWorker("examples/cloudflare/worker.mjs", async (request) => {
      const post = (query, body) => request(`/?${query}`, { method: "POST", body });
      const { coef, features, status } = await (await post("target=y&lambda=1", TABLE)).json();
      assert.deepEqual([coef, features, status], [[2, 0], ["x", "z"], "converged"]);
      for (const [query, body, code, cause] of [
        ["", TABLE, 400, /target=NAME/],
        ["target=w", TABLE, 400, /no column "w"/],
        ["target=y&lambda=much", TABLE, 400, /lambda is NaN/],
        ["target=y", TABLE.replace("6", "six"), 400, /line 3, column "y"/],
        ["target=y", "", 400, /empty/],
        ["target=y", "1".repeat(2e6 + 1), 413, /over 2000000 bytes/],
      ]) {
        const response = await post(query, body);
        assert.equal(response.status, code);
        assert.match((await response.json()).error, cause);
      }
      assert.equal((await request("/")).status, 405);
    }));

  describe("the playground", () => {
    let [server, address] = [];
    before(async () => {
      server = spawn("node", ["examples/playground/serve.mjs"], {
        cwd: app,
        env: { ...process.env, PORT: "0" },
      });
      // Piped, not inherited: the test runner would wait for ever on a process that kept its stderr open.
      server.stderr.pipe(process.stderr);
      [address] = String(await once(server.stdout, "data", patience())).match(/http\S+/);
    });
    after(() => {
      server.kill();
      server.stderr.destroy();
    });

    async function open(width) {
      const [page, faults] = [await newPage({ viewport: { width, height: 800 } }), []];
      page.on("pageerror", (error) => faults.push(error.message));
      page.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
      await page.goto(address);
      await page.waitForFunction(() => document.querySelectorAll('[data-state="done"]').length === 7);
      const until = (id, state, text = "") =>
        page.waitForSelector(`#${id}[data-state="${state}"] output:has-text("${text}")`, {
          state: "attached",
        });
      return { page, faults, until };
    }

    for (const width of [1280, 360]) {
      test(`solves every panel, with no other host and no overflow, at ${width} pixels`, async () => {
        const { page, faults } = await open(width);
        for (const id of ["lasso", "curve", "trend", "denoise", "frontier", "parts"])
          assert.match(await page.textContent(`#${id} output`), /Converged/);
        assert.equal(await page.locator(".uplot").count(), 7);
        assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
        assert.deepEqual(faults, []);
      });
    }

    test("follows a slider, reads a table, and names a fault in one", async () => {
      const { page, faults, until } = await open(1280);
      await page.fill("#trend [name=level]", "3");
      await until("trend", "done", "λ = 1000 leaves 0 knots");
      const choose = (text) =>
        page.setInputFiles("#lasso [name=file]", {
          name: "table.csv",
          mimeType: "text/csv",
          buffer: Buffer.from(text),
        });
      await choose(TABLE + TABLE.slice(6).repeat(5));
      await until("lasso", "done", "keeps 1 of 2 features");
      await choose(TABLE.replace("6", "six"));
      await until("lasso", "failed", "line 3");
      assert.deepEqual(faults, []);
    });

    test("fits a formula as it is typed, and names a fault in one", async () => {
      const { page, faults, until } = await open(1280);
      await page.fill("#curve [name=model]", "a*epx(-b*x)");
      await until("curve", "failed", "did you mean");
      await page.fill("#curve [name=model]", "a + b*x");
      await until("curve", "done");
      assert.match(await page.textContent("#curve .parameters"), /a = 39\.936 ± 0\.72/);
      assert.deepEqual(faults, []);
    });

    test("shows progress, cancels, and times both backends", async () => {
      const { page, until } = await open(1280);
      // The page itself presses Cancel at the first report, which a poll from here could miss.
      await page.evaluate(() => {
        const [output, cancel] = document.querySelectorAll("#lasso footer :is(output, button)");
        new MutationObserver(() => output.textContent.startsWith("Iteration") && cancel.click()).observe(
          output,
          { childList: true },
        );
      });
      await page.selectOption("#lasso [name=sample]", "wide");
      await until("lasso", "cancelled");
      await page.click("#speed form button");
      await until("speed", "done");
      assert.equal(await page.locator("#speed tbody tr").count(), 3);
    });

    test("frees its port when it is stopped, even at a busy moment", async () => {
      // A pause of over a second leaves one of esbuild's pings unanswered.
      server.kill("SIGSTOP");
      await sleep(1500);
      server.kill("SIGTERM");
      server.kill("SIGCONT");
      await once(server, "close", patience());
      await assert.rejects(fetch(address), (error) => error.cause.code === "ECONNREFUSED");
    });
  });
});
