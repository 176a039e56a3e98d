// NIST's nonlinear regressions, with each model read from its file and differentiated with dual numbers.

import { readdirSync } from "node:fs";
import { pathOf, readBytes } from "./data";

/** Dual numbers [value, derivative]. */
const DUAL = {
  "+": ([a, da], [b, db]) => [a + b, da + db],
  "-": ([a, da], [b, db]) => [a - b, da - db],
  "*": ([a, da], [b, db]) => [a * b, da * b + a * db],
  "/": ([a, da], [b, db]) => [a / b, (da - (a / b) * db) / b],
  "**": ([a, da], [b, db]) => [a ** b, (da && b * a ** (b - 1) * da) + (db && a ** b * Math.log(a) * db)],
  exp: ([a, da]) => [Math.exp(a), da && Math.exp(a) * da],
  cos: ([a, da]) => [Math.cos(a), -Math.sin(a) * da],
  sin: ([a, da]) => [Math.sin(a), Math.cos(a) * da],
  arctan: ([a, da]) => [Math.atan(a), da / (1 + a * a)],
};

/** A function of (parameters, the index of one to differentiate in, predictors). */
function compile(formula) {
  const tokens = formula.match(/\*\*|[a-z]\w*|[\d.]+|\S/g);
  const binary = (operators, operand) => () => {
    let left = operand();
    while (operators.includes(tokens[0])) {
      const [apply, a, b] = [DUAL[tokens.shift()], left, operand()];
      left = (p, k, x) => apply(a(p, k, x), b(p, k, x));
    }
    return left;
  };
  const atom = () => {
    const token = tokens.shift();
    if (token === "(") return [total(), tokens.shift()][0];
    if (token in DUAL) {
      const [apply, inner] = [DUAL[token], atom()];
      return (p, k, x) => apply(inner(p, k, x));
    }
    const index = Number(token.slice(1) || 1) - 1;
    if (token[0] === "b") return (p, k) => [p[index], k === index ? 1 : 0];
    if (token[0] === "x") return (_, __, x) => [x[index], 0];
    const constant = [token === "pi" ? Math.PI : Number(token), 0];
    return () => constant;
  };
  const power = binary(["**"], atom);
  const signed = () => {
    if (tokens[0] !== "-") return power();
    const inner = [tokens.shift(), power()][1];
    return (p, k, x) => DUAL["-"]([0, 0], inner(p, k, x));
  };
  const total = binary(["+", "-"], binary(["*", "/"], signed));
  return total();
}

export function readNist(name) {
  const text = readBytes(`nist/${name}.dat`).toString();
  const [, left, right] = text.match(/^\s*(y|log\[y\])\s*=([\s\S]*?)\+\s*e\s*$/m);
  const formula = right.replaceAll("[", "(").replaceAll("]", ")").replace(/\s+/g, " ").trim();
  const numbersOf = (line) => line.trim().split(/\s+/).map(Number);
  const table = [...text.matchAll(/^\s*b\d+\s*=(.*)$/gm)].map(([, line]) => numbersOf(line));
  const rows = text
    .split("\n")
    .slice(60)
    .filter((line) => line.trim())
    .map(numbersOf);
  const [xs, y] = [
    rows.map((row) => row.slice(1)),
    rows.map(([value]) => (left === "y" ? value : Math.log(value))),
  ];
  const model = compile(formula);
  const residuals = (p) => xs.map((x, i) => model(p, -1, x)[0] - y[i]);
  return {
    name,
    formula,
    xs,
    y,
    starts: [0, 1].map((k) => table.map((row) => row[k])),
    certified: table.map((row) => row[2]),
    deviations: table.map((row) => row[3]),
    value: (p) => residuals(p).reduce((total, r) => total + r * r, 0),
    gradient(p) {
      const r = residuals(p);
      return Array.from(p, (_, k) => xs.reduce((total, x, i) => total + 2 * r[i] * model(p, k, x)[1], 0));
    },
  };
}

export const nistNames = () => readdirSync(pathOf("nist")).map((file) => file.replace(".dat", ""));
