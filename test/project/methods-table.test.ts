// The manual's table of methods is written from the registry, but for its column "for". `npx vitest run test/project -u` rewrites it.

import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import * as library from "../../src/index";
import { METHODS } from "../../src/methods/registry";
import { NEEDS } from "../../src/solve/minimize/needs";

const m = { ...library };

test("the manual's table of methods is that of the registry", async () => {
  const page = readFileSync("docs/minimize.md", "utf8");
  const [padded] = page.match(/^\| method +\| for +\|.*\n(\|.*\n)+/m);
  const table = padded.replace(/ +/g, " ").replace(/-{3,}/g, "---");
  const rows = Object.entries(METHODS).map(([name, { needs }]) => {
    const purpose = table.match(new RegExp(`^\\| \`${name}\` \\| (.+?) \\|`, "m"))?.[1];
    expect(purpose, `add a row that says what ${name} is for`).toBeDefined();
    const words = needs.filter((need) => need !== "gradient").map((need) => NEEDS[need][0]);
    const tolerance = (m[name]().defaults?.tolerance ?? 1e-8).toExponential();
    return `| \`${name}\` | ${purpose} | ${words.join("; ")} | ${tolerance} |\n`;
  });
  const heading = "| method | for | needs | default tolerance |\n| --- | --- | --- | --- |\n";
  const wanted = heading + rows.join("");
  await expect(table === wanted ? page : page.replace(padded, wanted)).toMatchFileSnapshot(
    "../../docs/minimize.md",
  );
});
