import { checkList } from "../core/arrays";
import { checkInteger, checkPositive, notFinite, wrongType } from "../core/checks";
import { converge, limitsOf } from "../core/driver";
import { type Job, type Solving, solving } from "../core/entry";
import { brief, MinimandError } from "../core/errors";
import { readOptions, type SolveOptions } from "../core/options";
import { report } from "../core/report";
import type { Result } from "../core/result";
import type { DenseMatrix } from "../linalg/dense";
import { lanczosBytes } from "../linalg/lanczos";
import { loadMatrix, matrixBytes } from "../linalg/load";
import {
  type Matrix,
  type MatrixInput,
  type MatrixSource,
  readMatrix,
  type SparseSource,
} from "../linalg/matrix-input";
import type { SparseMatrix } from "../linalg/sparse";
import { SoftImpute } from "../methods/structured/soft-impute";

export interface CompletionOptions extends SolveOptions {
  /** The weight of the sum of the singular values. More gives a lower rank. */
  lambda: number;
}

/** The completed matrix is left × diag(singularValues) × right'. */
export interface Completion extends Result {
  /** With orthonormal columns, as has `right`. */
  left: Matrix;
  /** Positive, and largest first. */
  singularValues: Float64Array;
  right: Matrix;
  rank: number;
  lambda: number;
  /** The least λ at which the answer is 0. */
  lambdaMax: number;
}

export type ObservedInput = MatrixInput | readonly (readonly (number | null | undefined)[])[];

/** The entries of a dense matrix that are not holes. */
function withoutHoles(source: MatrixSource): SparseSource {
  if (source.sparse) return source;
  const { name, rows, cols } = source;
  const row = new Float64Array(cols);
  const forEach: SparseSource["forEach"] = (visit) => {
    for (let i = 0; i < rows; i++) {
      source.readRow(row, 0, i);
      for (let j = 0; j < cols; j++) {
        if (Number.isFinite(row[j])) visit(i, j, row[j]);
        else if (!Number.isNaN(source.entry(i, j) ?? NaN))
          throw notFinite(`${name}[${i}][${j}]`, source.entry(i, j));
      }
    }
  };
  let entries = 0;
  forEach(() => entries++);
  return { name, rows, cols, sparse: true, entries, forEach };
}

function plan(observed: ObservedInput, given: CompletionOptions): Job<Completion> {
  const options = readOptions("completeMatrix", given, ["lambda"]);
  const source = withoutHoles(readMatrix("observed", observed));
  const lambda = checkPositive("lambda", options.lambda);
  if (source.entries === 0) throw new MinimandError("empty-input", "observed has no entries, only holes");
  return {
    options,
    // The factors take more as the rank grows.
    bytes:
      matrixBytes(source) +
      32 * source.entries +
      lanczosBytes(source.cols) +
      600 * (source.rows + source.cols),
    *run(session) {
      const M = loadMatrix(session, source) as SparseMatrix;
      const largest = session.kernels.normInf(M.values, M.entries);
      if (largest > 1e140 || (largest > 0 && largest < 1e-140))
        throw new MinimandError(
          "out-of-range",
          `the largest entry of observed is ${brief(largest)}, whose square would ${largest > 1 ? "over" : "under"}flow; rescale it`,
        );
      const solver = new SoftImpute(session, M, lambda);
      const { lambdaMax } = solver;

      if (lambda >= lambdaMax && lambdaMax > 0)
        session.warn(`lambda is ${lambda}, and from lambdaMax = ${brief(lambdaMax, 6)} on the answer is 0.`);
      const outcome = yield* converge(
        session,
        solver,
        limitsOf(session, { tolerance: 1e-4, maxIterations: 10_000, patience: 100 }),
      );
      const { left, values, right } = solver.x;
      const rank = values.length;
      const shape = (factor: DenseMatrix): Matrix => ({
        rows: factor.rows,
        cols: rank,
        data: factor.corner(factor.rows, rank).transpose().flat.toArray(),
      });
      return {
        left: shape(left),
        singularValues: values,
        right: shape(right),
        rank,
        lambda,
        lambdaMax,
        ...report(session, outcome, "softImpute"),
      };
    },
  };
}

/**
 * Fills in a matrix of nearly low rank: minimizes ½‖X − observed‖² over the observed entries, plus λ‖X‖\*. Holes are NaN, null, or
 * absent from a sparse matrix. X is kept as factors and never formed. The default tolerance is 1e-4. See Mazumder, Hastie and
 * Tibshirani, "Spectral Regularization Algorithms for Learning Large Incomplete Matrices".
 */
export const completeMatrix: Solving<[observed: ObservedInput, options: CompletionOptions], Completion> =
  /* @__PURE__ */ solving(plan);

function entryReader(fit: Completion): (i: number, j: number) => number {
  if (!fit?.singularValues || !fit.left || !fit.right)
    throw wrongType("fit", fit, "a result of completeMatrix");
  const { left, singularValues, right, rank } = fit;
  return (i, j) => {
    let total = 0;
    for (let k = 0; k < rank; k++)
      total += left.data[i * rank + k] * singularValues[k] * right.data[j * rank + k];
    return total;
  };
}

/** The entries of a completed matrix at these [row, col] places. */
export function completedEntries(
  fit: Completion,
  places: readonly (readonly [row: number, col: number])[],
): Float64Array {
  const entry = entryReader(fit);
  return Float64Array.from(checkList("places", places), (place, k) => {
    const pair = checkList(`places[${k}]`, place, { length: 2, because: "a place is [row, col]" });
    return entry(
      checkInteger(`places[${k}][0]`, pair[0], 0, fit.left.rows - 1),
      checkInteger(`places[${k}][1]`, pair[1], 0, fit.right.rows - 1),
    );
  });
}

/** The whole of a completed matrix. */
export function completedMatrix(fit: Completion): Matrix {
  const entry = entryReader(fit);
  const [rows, cols] = [fit.left.rows, fit.right.rows];
  return {
    rows,
    cols,
    data: new Float64Array(rows * cols).map((_, k) => entry(Math.floor(k / cols), k % cols)),
  };
}
