// Seeded quadratic programs, and what HiGHS makes of them.

import loadHighs from "highs";
import { dot, identity, norm, plus, product, range, scaled, sum, times, transpose } from "./algebra";
import { generator } from "./random";

export const KINDS = [
  "definite",
  "singular",
  "linear",
  "redundant rows",
  "badly scaled",
  "degenerate",
  "sparse",
  "loose bounds",
];

/** A program built around its answer: a point and multipliers are chosen first, and then the data that makes them optimal. */
export function randomProgram(seed, kind = KINDS[seed % KINDS.length], size = 24) {
  const random = generator(seed);
  const n = 2 + random.below(size);
  const sparsify = (M) =>
    kind === "sparse" ? M.map((row) => row.map((a) => (random.uniform() < 0.2 ? a : 0))) : M;
  const rank = kind === "definite" ? n + 2 : kind === "linear" ? 0 : random.below(n + 1);
  const B = sparsify(random.matrix(rank, n));
  let P = rank ? product(transpose(B), B) : identity(n).map((row) => scaled(0, row));
  let A = sparsify(random.matrix(1 + random.below(2 * n), n));
  if (kind === "redundant rows")
    A = [...A, ...A.map((row) => plus(scaled(2, row), scaled(random.below(2), A[0])))];
  if (seed % 3 === 0) A = [...A, ...identity(n)];
  let x = random.vector(n).map((entry) => (random.uniform() < 0.2 ? 0 : entry));
  const gap = () =>
    random.uniform() < 0.5
      ? Infinity
      : kind === "loose bounds"
        ? 10 ** (12 * random.uniform())
        : random.uniform();
  let rows = times(A, x).map((level) => {
    const role = random.uniform();
    const multiplier = kind === "degenerate" && random.uniform() < 0.5 ? 0 : 0.1 + random.uniform();
    const activeShare = kind === "degenerate" ? 0.9 : 0.5;
    if (role < 0.1) return [level, level, random.normal()];
    if (role < activeShare)
      return random.uniform() < 0.5
        ? [level - gap(), level, multiplier]
        : [level, level + gap(), -multiplier];
    return [level - gap(), level + gap(), 0];
  });
  let q = scaled(
    -1,
    plus(
      times(P, x),
      times(
        transpose(A),
        rows.map((row) => row[2]),
      ),
    ),
  );
  const least = dot(times(P, x), x) / 2 + dot(q, x);
  const tame = { P, q, A, lower: rows.map((row) => row[0]), upper: rows.map((row) => row[1]) };
  if (kind === "badly scaled") {
    const [byRow, byColumn] = [A.length, n].map((count, k) =>
      range(count).map(() => 10 ** ((k ? 6 : 12) * (random.uniform() - 0.5))),
    );
    P = P.map((row, i) => row.map((a, j) => a * (byColumn[i] * byColumn[j])));
    A = A.map((row, i) => row.map((a, j) => a * byRow[i] * byColumn[j]));
    [q, x] = [q.map((a, j) => a * byColumn[j]), x.map((a, j) => a / byColumn[j])];
    rows = rows.map((row, i) => scaled(byRow[i], row));
  }
  return {
    kind,
    x,
    least,
    tame,
    program: { P, q, A, lower: rows.map((row) => row[0]), upper: rows.map((row) => row[1]) },
  };
}

let highs = null;

export async function solveWithHighs({ P, q, A, lower, upper }) {
  highs ??= await loadHighs();
  const term = (a, name) => `${a < 0 ? "-" : "+"} ${Math.abs(a)} ${name}`;
  const form = (row) => row.map((a, j) => term(a, `x${j}`)).join(" ");
  const squares = (P || []).flatMap((row, i) =>
    row.flatMap((a, j) =>
      a === 0 || j < i ? [] : [i === j ? term(a, `x${i}^2`) : term(2 * a, `x${i} * x${j}`)],
    ),
  );
  const rows = A.flatMap((row, i) =>
    lower[i] === upper[i]
      ? [`${form(row)} = ${upper[i]}`]
      : [
          lower[i] > -Infinity && `${form(row)} >= ${lower[i]}`,
          upper[i] < Infinity && `${form(row)} <= ${upper[i]}`,
        ].filter(Boolean),
  );
  const text = [
    "Minimize",
    `obj: ${form(q)}${squares.length ? ` + [ ${squares.join(" ")} ] / 2` : ""}`,
    "Subject To",
    ...rows.map((row, i) => `c${i}: ${row}`),
    "Bounds",
    ...q.map((_, j) => `x${j} free`),
    "End",
  ].join("\n");
  try {
    const { Status, ObjectiveValue } = highs.solve(text, { output_flag: false, time_limit: 30 });
    return { status: Status, objective: ObjectiveValue };
  } catch (error) {
    highs = null;
    return { status: error.message };
  }
}

/** A program with one more row, which a combination of the others contradicts by this margin. */
export function infeasibleProgram(seed, margin = 0.1) {
  const random = generator(seed);
  const { P, q, A, lower, upper } = randomProgram(seed).program;
  const weights = A.map((row, i) =>
    Math.abs(upper[i]) < 100 * norm(row) && random.uniform() < 0.5 ? random.uniform() / norm(row) : 0,
  );
  const level = sum(weights.map((w, i) => w && w * upper[i])) + margin;
  return {
    P,
    q,
    A: [...A, times(transpose(A), weights)],
    lower: [...lower, level],
    upper: [...upper, Infinity],
  };
}

/** A feasible program whose objective falls along a direction that P ignores and no bound stops. */
export function unboundedProgram(seed) {
  const random = generator(seed);
  const n = 2 + random.below(20);
  const [d, x] = [
    random.vector(n).map((entry, j) => (j > 0 && seed % 2 && j % 2 ? 0 : entry)),
    random.vector(n),
  ];
  const across = (row) =>
    plus(row, scaled(-dot(row, d) / dot(d, d), d)).map((a) => (Math.abs(a) < 1e-14 ? 0 : a));
  const B = random.matrix(1 + random.below(n), n).map((row) => scaled(Number(seed % 3 > 0), across(row)));
  const A = random
    .matrix(1 + random.below(2 * n), n)
    .map((row) => (random.uniform() < 0.4 ? across(row) : row));
  const [levels, rates] = [times(A, x), times(A, d)];
  return {
    P: product(transpose(B), B),
    q: plus(across(random.vector(n)), scaled(-0.3, d)),
    A,
    lower: levels.map((level, i) => (rates[i] < -1e-9 ? -Infinity : level - (i % 2))),
    upper: levels.map((level, i) => (rates[i] > 1e-9 ? Infinity : level + (i % 2))),
  };
}

/** A membrane on a square grid, pushed up against a wavy ceiling. */
export function obstacleProgram(side) {
  const n = side * side;
  const entries = range(n).flatMap((i) => [
    [i, i, 4],
    ...[i % side ? i - 1 : -1, i - side]
      .filter((j) => j >= 0)
      .flatMap((j) => [
        [i, j, -1],
        [j, i, -1],
      ]),
  ]);
  const [row, col, data] = [0, 1, 2].map((k) => entries.map((entry) => entry[k]));
  return {
    P: { format: "coo", rows: n, cols: n, row, col, data },
    q: new Array(n).fill(-10 / n),
    upper: range(n).map((i) => 0.2 + 0.3 * Math.abs(Math.sin((9 * i) / n))),
  };
}
