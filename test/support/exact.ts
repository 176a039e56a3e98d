// Least squares in exact arithmetic. A double is an integer over a power of 2, so nothing is rounded until the end.

import { range } from "../../bench/problems/algebra";

const BITS = 300;
const exactly = (x) => BigInt(x * 2 ** BITS);

function quotient(a, b) {
  const shift = 80 + b.toString(2).length - a.toString(2).length;
  return Number((a << BigInt(shift)) / b) * 2 ** -shift;
}

/** Minimizes Σ weights (Ax − y)²/2 + Σ (ridge x²/2 + slope x), by Bareiss's elimination on the normal equations. */
export function exactLeastSquares(A, y, { weights, ridge, slope } = {}) {
  const p = A[0].length;
  const rows = A.map((row, i) => [...row, y[i]].map(exactly));
  const w = rows.map((_, i) => exactly(weights?.[i] ?? 1));
  const M = range(p).map((j) =>
    range(p + 1).map((k) => rows.reduce((sum, row, i) => sum + w[i] * row[j] * row[k], 0n)),
  );
  for (const j of range(p)) {
    M[j][j] += exactly(ridge?.[j] ?? 0) << BigInt(2 * BITS);
    M[j][p] -= exactly(slope?.[j] ?? 0) << BigInt(2 * BITS);
  }
  let last = 1n;
  for (const k of range(p)) {
    for (const i of range(p))
      if (i !== k) M[i] = M[i].map((entry, j) => (entry * M[k][k] - M[i][k] * M[k][j]) / last);
    last = M[k][k];
  }
  return M.map((row) => quotient(row[p], last));
}
