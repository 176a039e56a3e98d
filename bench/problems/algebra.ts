// Slow, obvious linear algebra, to check the library against.

export const sum = (x) => Array.from(x).reduce((a, b) => a + b, 0);
export const mean = (x) => sum(x) / x.length;
export function dot(x, y) {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += x[i] * y[i];
  return total;
}
export const norm = (x) => Math.sqrt(dot(x, x));
export const norm1 = (x) => sum(Array.from(x, Math.abs));
export const normInf = (x) => Array.from(x).reduce((a, b) => Math.max(a, Math.abs(b)), 0);
export const scaled = (a, x) => Array.from(x, (entry) => a * entry);
export const plus = (x, y) => Array.from(x, (a, i) => a + y[i]);
export const minus = (x, y) => Array.from(x, (a, i) => a - y[i]);
export const range = (n) => Array.from({ length: n }, (_, i) => i);
export const column = (A, j) => A.map((row) => row[j]);
export const transpose = (A) => range(A[0].length).map((j) => column(A, j));
export const times = (A, x) => A.map((row) => dot(row, x));
export const product = (A, B) => transpose(transpose(B).map((b) => times(A, b)));
export const identity = (n) => range(n).map((i) => range(n).map((j) => Number(i === j)));
export const support = (x) => range(x.length).filter((j) => x[j] !== 0);
export const centred = (x) => minus(x, new Array(x.length).fill(mean(x)));
export const deviation = (x) => norm(centred(x)) / Math.sqrt(x.length);

/** Gaussian elimination with partial pivoting. */
export function solve(A, b) {
  const M = A.map((row, i) => [...row, b[i]]);
  const n = M.length;
  for (let k = 0; k < n; k++) {
    const pivot = range(n)
      .slice(k)
      .reduce((best, i) => (Math.abs(M[i][k]) > Math.abs(M[best][k]) ? i : best));
    [M[k], M[pivot]] = [M[pivot], M[k]];
    for (let i = 0; i < n; i++) if (i !== k) M[i] = minus(M[i], scaled(M[i][k] / M[k][k], M[k]));
  }
  return M.map((row, i) => row[n] / row[i]);
}

export function solveLeastSquares(A, b) {
  const At = transpose(A);
  return solve(
    At.map((a) => times(At, a)),
    times(At, b),
  );
}

/** The largest eigenvalue of A'A, by many power iterations. */
export function squaredSpectralNorm(A) {
  const At = transpose(A);
  let x = At.map((_, j) => 1 + Math.sin(j));
  for (let k = 0; k < 500; k++) x = times(At, times(A, scaled(1 / norm(x), x)));
  return norm(x);
}

export function toCoo(A) {
  const entries = A.flatMap((row, i) => row.map((value, j) => [i, j, value])).filter(
    ([, , value]) => value !== 0,
  );
  return {
    format: "coo",
    rows: A.length,
    cols: A[0].length,
    row: column(entries, 0),
    col: column(entries, 1),
    data: column(entries, 2),
  };
}
