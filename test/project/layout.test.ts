// The rules of docs/architecture.md that a program can check.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import * as twins from "#modules/kernels.twins";

const read = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".ts") && !name.includes("node_modules"))
    .map((name) => ({ path: join(folder, name), text: readFileSync(join(folder, name), "utf8") }));
const files = [...read("src"), ...read("bindings")];
const importsOf = ({ text }) =>
  [...text.matchAll(/^(?:import|export)\b[^;]*?\bfrom "([^"]+)"/gm)].map(([, target]) => target);

const LAYERS = [
  ["src/cli"],
  ["src/io"],
  ["src/index"],
  ["src/models"],
  ["src/solve"],
  ["src/methods"],
  ["src/functions", "src/sets"],
  ["src/linalg"],
  ["src/core"],
  ["bindings"],
  ["build", "package.json"],
];
const layerOf = (path) => LAYERS.findIndex((folders) => folders.some((folder) => path.startsWith(folder)));

test("imports go one way", () => {
  const edges = files.flatMap((file) =>
    importsOf(file)
      .filter((target) => target.startsWith("."))
      .map((target) => [file.path, join(dirname(file.path), target)]),
  );
  expect(edges.length).toBeGreaterThan(1000);
  expect(edges.filter(([from, to]) => layerOf(from) < 0 || layerOf(to) < layerOf(from))).toEqual([]);
});

test("the benchmarks import only files that exist, and none of the tests'", () => {
  // They also import on demand.
  const edges = read("bench").flatMap(({ path, text }) =>
    [...text.matchAll(/\b(?:from|import)\s*\(?\s*"(\.[^"]*)"/g)].map(([, target]) => [
      path,
      join(dirname(path), target),
    ]),
  );
  expect(edges.length).toBeGreaterThan(100);
  expect(edges.filter(([, to]) => to.startsWith("test"))).toEqual([]);
  // The build may be absent, and a computed path cannot be followed.
  const isThere = (to) =>
    /\bdist\/|\$\{/.test(to) || existsSync(`${to}.ts`) || existsSync(join(to, "index.ts"));
  expect(edges.filter(([, to]) => !isThere(to))).toEqual([]);
});

test("only the command uses Node's modules, and only it and the readers use packages", () => {
  const strays = files.flatMap((file) => {
    const allowed = [/./, /^(?!node:)/][layerOf(file.path)] ?? /^(\.|#modules\/|@assemblyscript\/loader$)/;
    return importsOf(file)
      .filter((target) => !allowed.test(target))
      .map((target) => [file.path, target]);
  });
  expect(strays).toEqual([]);
});

test("every kernel is called", () => {
  const source = read("src")
    .map(({ text }) => text)
    .join("");
  expect(Object.keys(twins).filter((name) => !new RegExp(`[."]${name}\\b`).test(source))).toEqual([]);
});

test("every export is imported", () => {
  const users = [
    ...files,
    ...readdirSync("test", { withFileTypes: true })
      .filter(({ name }) => name !== "runtimes")
      .flatMap(({ name }) => read(`test/${name}`)),
  ];
  const words = users.map(({ path, text }) => ({ path, names: new Set(text.match(/\w+/g)) }));
  const unused = files.flatMap(({ path, text }) =>
    [...text.matchAll(/^export (?:function\*?|class|const) (\w+)/gm)]
      .map(([, name]) => name)
      .filter((name) => !words.some((user) => user.path !== path && user.names.has(name))),
  );
  expect(unused, unused.join()).toEqual([]);
});
