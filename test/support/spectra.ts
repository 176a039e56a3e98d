// Slow, obvious spectra and differences, to check the library against.

import { dot, minus, norm, plus, range, scaled, sum, transpose } from "../../bench/problems/algebra";

export const reshape = (x, cols) =>
  range(x.length / cols).map((i) => Array.from(x).slice(i * cols, (i + 1) * cols));

/** By one-sided Jacobi rotations, largest first. */
export function singularValues(A) {
  const columns = transpose(A);
  for (let sweep = 0; sweep < 30; sweep++) {
    for (const [i, j] of range(columns.length).flatMap((a) => range(a).map((b) => [a, b]))) {
      const [u, v] = [columns[i], columns[j]];
      const angle = Math.atan2(2 * dot(u, v), dot(u, u) - dot(v, v)) / 2;
      columns[i] = plus(scaled(Math.cos(angle), u), scaled(Math.sin(angle), v));
      columns[j] = minus(scaled(Math.cos(angle), v), scaled(Math.sin(angle), u));
    }
  }
  return columns.map(norm).sort((a, b) => b - a);
}

export const nuclearNorm = (A) => sum(singularValues(A));

/** Of a symmetric matrix, largest first. */
export function eigenvalues(A) {
  const shift = norm(A.flat());
  return singularValues(A.map((row, i) => row.map((x, j) => x + (i === j ? shift : 0)))).map(
    (value) => value - shift,
  );
}

/** The differences of trend filtering, at even or given positions. */
export function differences(x, order, positions) {
  let values = Array.from(x);
  for (let level = 1; level <= order; level++) {
    values = minus(values.slice(1), values);
    if (positions && level < order)
      values = values.map((value, i) => (value * level) / (positions[i + level] - positions[i]));
  }
  return values;
}
