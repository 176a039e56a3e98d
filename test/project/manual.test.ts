// Runs every code block of the README and the manual. A comment after code that starts with a number is checked against its statement.

import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { times } from "../../bench/problems/algebra";
import { blur, gaussianKernel, phantom, withNoise } from "../../bench/problems/pictures";
import { regressionProblem } from "../../bench/problems/random";
import { run } from "../../src/cli/run";
import * as minimand from "../../src/index";
import * as io from "../../src/io/index";
import { expectClose } from "../support/checks";
import { CSV } from "../support/files";

const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const blocks = pages.flatMap((page) =>
  [...readFileSync(page, "utf8").matchAll(/^```(\w*)\n([\s\S]*?)^```/gm)].map(([, language, code], k) => ({
    name: `${page} ${k + 1}`,
    language,
    code,
  })),
);

/** What the manual leaves to the reader. */
function readersData() {
  const { X, y, labels, truth } = regressionProblem(1, 60, 6);
  const kernel = gaussianKernel(5, 1);
  return {
    X,
    y,
    labels,
    Xnew: X.slice(0, 2),
    A: X,
    b: y,
    magnitudes: times(X, truth).map(Math.abs),
    kernel,
    image: withNoise(blur(phantom(48), kernel), 0.02),
  };
}

/** Rewrites each statement that is followed by its result, as numbers, fractions or lists of them, into a call of `check`. */
function withChecks(code) {
  const { statements } = ts.createSourceFile("block.js", code, ts.ScriptTarget.Latest, true);
  let checked = code;
  for (const statement of statements.filter(ts.isExpressionStatement).reverse()) {
    const [comment, stated] =
      code
        .slice(statement.end)
        .match(/^ \/\/ (\[[-\d[][-\d.,/[\] ]*\]|-?[\d./]+)(?:[,:] [a-z].*)?(?=\n|$)/) ?? [];
    if (!comment) continue;
    const [before, after] = [
      checked.slice(0, statement.getStart()),
      checked.slice(statement.end + comment.length),
    ];
    checked = `${before}check(${statement.expression.getText()}, ${stated});${after}`;
  }
  expect(checked.match(/^.*\S +\/\/ *[-−+.[ ]*\d.*/gm) ?? [], "stated results that are not checked").toEqual(
    [],
  );
  return checked;
}

async function runScript(code) {
  const body = withChecks(code).replace(/import (\{[^}]*\}) from "([^"]+)";/g, 'const $1 = modules["$2"];');
  const numbers = (value) => (typeof value === "number" ? [value] : Array.from(value).flatMap(numbers));
  const warnings = [];
  const scope = {
    ...readersData(),
    modules: { minimand, "minimand/io": io },
    check: (actual, stated) => expectClose(numbers(actual), numbers(stated), 1e-3),
    console: { log() {} },
  };
  const { warn } = console;
  console.warn = (warning) => warnings.push(warning);
  try {
    await new Function(...Object.keys(scope), `return (async () => {${body}\n})()`)(...Object.values(scope));
  } finally {
    console.warn = warn;
  }
  expect(warnings).toEqual([]);
}

/** The command runs on a small file. The scripts of npm are CI's to run, so here they need only exist. */
async function runShell(code) {
  const { name, scripts } = JSON.parse(readFileSync("package.json", "utf8"));
  const folder = mkdtempSync(join(tmpdir(), "minimand-"));
  for (const file of ["houses.csv", "new-houses.csv"]) writeFileSync(join(folder, file), CSV);
  for (const line of code.trim().split("\n")) {
    const [tool, verb, ...args] = line.replace(/ +#.*/, "").split(" ");
    const sink = { write() {} };
    if (tool === "npx")
      expect([
        verb,
        await run(
          args.map((arg) => (/\.[a-z]+$/.test(arg) ? join(folder, arg) : arg)),
          { stdout: sink, stderr: sink },
        ),
      ]).toEqual([name, 0]);
    else
      expect(
        [
          `install ${name}`,
          "ci",
          "start",
          "test",
          ...Object.keys(scripts).map((script) => `run ${script}`),
        ].map((known) => `npm ${known}`),
      ).toContain([tool, verb, ...args.slice(0, 1)].join(" "));
  }
  rmSync(folder, { recursive: true });
}

test.each(blocks)("$name runs", ({ language, code }) => ({ js: runScript, sh: runShell })[language](code));

test.each(["[1, 2].reverse(); // [1, 2]", "Math.max(\n  1,\n  2,\n); // 1", "[0.5]; // [1/3], a third"])(
  "a wrong figure in a comment is caught: %j",
  (code) => expect(runScript(code)).rejects.toThrow(/not within/),
);

test.each(["const x = 1; // 2", "1; // 1 or so", "if (true) {\n  1; // 2\n}"])(
  "a figure that cannot be checked is refused: %j",
  (code) => expect(runScript(code)).rejects.toThrow(/not checked/),
);

test.each(pages)("the links of %s lead somewhere", (page) => {
  const broken = [...readFileSync(page, "utf8").matchAll(/\]\((?!http)([^)#]*)(?:#([^)]*))?\)/g)].filter(
    ([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      const slugs = () =>
        readFileSync(path, "utf8")
          .match(/(?<=^#+ ).*/gm)
          .map((heading) =>
            heading
              .toLowerCase()
              .replace(/[^\w -]/g, "")
              .replaceAll(" ", "-"),
          );
      return !existsSync(path) || (anchor && !slugs().includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
