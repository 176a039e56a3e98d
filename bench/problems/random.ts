// Seeded test data. The generator is independent of the library's own.

import { dot, minus, norm, range, scaled } from "./algebra";

export function generator(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b9);
  const uniform = () => {
    state = (state + 0x6d2b79f5) | 0;
    let t = Math.imul(state ^ (state >>> 15), 1 | state);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return (((t ^ (t >>> 14)) >>> 0) + 0.5) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const vector = (n) => Array.from({ length: n }, normal);
  /** Rows of unit variance whose neighbouring entries have this correlation. */
  const matrix = (rows, cols, correlation = 0) =>
    Array.from({ length: rows }, () => {
      const row = vector(cols);
      for (let j = 1; j < cols; j++)
        row[j] = correlation * row[j - 1] + Math.sqrt(1 - correlation ** 2) * row[j];
      return row;
    });
  const below = (n) => Math.floor(uniform() * n);
  /** k entries of size 1 to 2, at random places. */
  const sparseVector = (n, k) => {
    const x = new Array(n).fill(0);
    for (let placed = 0; placed < k; ) {
      const j = below(n);
      if (x[j] === 0) placed++;
      x[j] = (uniform() < 0.5 ? -1 : 1) * (1 + uniform());
    }
    return x;
  };
  return { uniform, normal, below, vector, matrix, sparseVector };
}

/** A regression problem, with real, binary and count targets from the same sparse coefficients. */
export function regressionProblem(
  seed,
  rows,
  cols,
  { correlation = 0.5, nonzeros = Math.min(5, cols), noise = 0.5, density = 1 } = {},
) {
  const random = generator(seed);
  let X = random.matrix(rows, cols, correlation);
  if (density < 1) X = X.map((row) => row.map((x) => (random.uniform() < density ? x + 1 : 0)));
  const truth = random.sparseVector(cols, nonzeros);
  const signal = X.map((row) => row.reduce((sum, x, j) => sum + x * truth[j], 0));
  const y = signal.map((s) => 1 + s + noise * random.normal());
  const labels = signal.map((s) => (random.uniform() < 1 / (1 + Math.exp(-s / 2)) ? 1 : -1));
  const counts = signal.map((s) => {
    let count = -1;
    for (let clock = 0; clock < Math.exp(s / 4); clock += Math.log(1 / random.uniform())) count++;
    return count;
  });
  return { X, y, labels, counts, truth };
}

/** A large sparse problem in CSR form, with `perRow` entries in each row. */
export function sparseProblem(seed, rows, cols, perRow, nonzeros) {
  const random = generator(seed);
  const indptr = Int32Array.from({ length: rows + 1 }, (_, i) => i * perRow);
  const indices = new Int32Array(rows * perRow).map(() => random.below(cols));
  const data = new Float64Array(rows * perRow).map(random.normal);
  const truth = random.sparseVector(cols, nonzeros);
  const y = new Float64Array(rows).map(() => 0.5 * random.normal());
  for (let e = 0; e < data.length; e++) y[Math.floor(e / perRow)] += data[e] * truth[indices[e]];
  return { X: { format: "csr", rows, cols, indptr, indices, data }, y };
}

/** Orthonormal vectors of length n, as rows. */
export function orthonormalRows(seed, count, n) {
  const rows = [];
  for (let row of generator(seed).matrix(count, n)) {
    for (const other of [...rows, ...rows]) row = minus(row, scaled(dot(row, other), other));
    rows.push(scaled(1 / norm(row), row));
  }
  return rows;
}

/** A matrix with these singular values or, if symmetric, these eigenvalues. */
export function withSpectrum(seed, rows, cols, values, symmetric = false) {
  const U = orthonormalRows(seed, values.length, rows);
  const V = symmetric ? U : orthonormalRows(seed + 1000, values.length, cols);
  return range(rows).map((i) =>
    range(cols).map((j) => values.reduce((total, value, k) => total + value * (U[k][i] * V[k][j]), 0)),
  );
}
