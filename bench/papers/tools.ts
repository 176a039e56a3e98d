// What the experiments share.

import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { quadratic, type Result } from "../../src/index";
import { range, scaled } from "../problems/algebra";

export interface Paper {
  citation: string;
  exports: string;
  claim: string;
  /** What the paper reports. */
  figure: string;
  /** Our figure, and which parts of the claim it bears out. */
  run(): { ours: string; holds: boolean[] };
}

export const quiet = { onWarning() {} };
export const brief = (value: number): string =>
  Math.abs(value) < 0.01 && value !== 0 ? value.toExponential(1) : String(Number(value.toPrecision(3)));
export const uniformRows = (random, rows: number, cols: number): number[][] =>
  range(rows).map(() => range(cols).map(random.uniform));

/** A count, marked as a bound if the solve did not converge. */
export const countOf = ({ status }: Result, count: number): string =>
  `${status === "converged" ? "" : "over "}${count}`;

/** The same, with its time in milliseconds, on a second call. */
export function timed<R>(solve: () => R): R & { time: number } {
  solve();
  const start = performance.now();
  return { ...solve(), time: performance.now() - start };
}

/** A solve that is stopped as soon as its objective is down to a target. */
export function reach<R extends Result>(
  solve: (options: object) => R,
  target: number,
  maxIterations = 20_000,
): R {
  const controller = new AbortController();
  const onProgress = ({ objective }) => objective <= target && controller.abort();
  const result = solve({ tolerance: 0, maxIterations, signal: controller.signal, onProgress, ...quiet });
  return { ...result, status: controller.signal.aborted ? "converged" : result.status };
}

/** a₂‖Az − b‖²/2 − a₁‖DBz‖²/2, with uniform data and weights that give its Hessian the extreme eigenvalues M and −m. */
export function indefinite(random, n: number, rowsOfA: number, rowsOfB: number, M: number, m: number) {
  const A = new Matrix(uniformRows(random, rowsOfA, n));
  const B = new Matrix(uniformRows(random, rowsOfB, n).map((row) => scaled(1 + random.below(1000), row)));
  // The eigenvalues are those of a matrix no larger than the rows together.
  const stacked = new Matrix([...A.to2DArray(), ...B.to2DArray()]);
  const { eigenvectorMatrix, realEigenvalues } = new EigenvalueDecomposition(
    stacked.mmul(stacked.transpose()),
    { assumeSymmetric: true },
  );
  const root = eigenvectorMatrix.mulRowVector(realEigenvalues.map((value) => Math.sqrt(Math.max(value, 0))));
  const gram = (rows: Matrix): Matrix => rows.transpose().mmul(rows);
  const [rise, fall] = [range(rowsOfA), range(rowsOfB).map((i) => rowsOfA + i)].map((rows) =>
    gram(root.subMatrixRow(rows)),
  );
  let [low, high, top] = [-60, 10, NaN];
  for (let round = 0; round < 25; round++) {
    const values = new EigenvalueDecomposition(Matrix.mul(fall, -Math.exp((low + high) / 2)).add(rise), {
      assumeSymmetric: true,
    }).realEigenvalues;
    top = Math.max(...values);
    if (-Math.min(...values) * M > m * top) high = (low + high) / 2;
    else low = (low + high) / 2;
  }
  const P = gram(B)
    .mul(-Math.exp(low))
    .add(gram(A))
    .mul(M / top)
    .to2DArray();
  const q = scaled(-M / top, new Matrix(uniformRows(random, 1, rowsOfA)).mmul(A).to1DArray());
  return { P, q, smooth: quadratic(P, q) };
}
