import {
  brief,
  checkBoolean,
  checkChoice,
  checkedLater,
  checkFinite,
  checkNonnegative,
  checkPositive,
  integerFrom,
  invalidType,
  optional,
  readBounds,
  readOptions,
  refuseOptions,
  type SolveOptions,
} from "../../../core/checks";
import type { Method } from "../../../core/oracles";
import {
  converge,
  type Footprint,
  type Job,
  limitsOf,
  type Result,
  report,
  type Session,
  type Solving,
  type Task,
} from "../../../core/runtime";
import { solving } from "../../../core/runtime/entry";
import type { DenseMatrix } from "../../../linalg/dense/dense-matrix";
import type { Svd } from "../../../linalg/dense/svd";
import type { Matrix, SparseSource } from "../../../linalg/input/matrix-input";
import type { CscMatrix } from "../../../linalg/sparse/csc-matrix";
import type { BlockMethod } from "../../../methods/block/blocks";
import { SoftImpute } from "../../../methods/proximal/soft-impute";
import { checkBlockMethod } from "../../../solve/blocks/block-solver";
import { warnIfBadlyScaled } from "../nmf/balance";
import { completeDensely, convexStart } from "./bounded";
import { completeByRank } from "./by-rank";
import { loadObserved, type ObservedInput, patternOf, readObserved } from "./observed";

export interface CompletionOptions extends SolveOptions {
  /** Fits factors of this rank, with offsets. Give this, `lambda`, or both. */
  rank?: number;
  /** The weight of the sum of the singular values, or with `rank` of the ridge that equals it. With `rank`, it is chosen by default on held-out entries. */
  lambda?: number;
  /** With `rank`: fits the mean, and an offset for each row and each column. Default true. */
  offsets?: boolean;
  /** With `rank`, `"exponential"` adds sparsity × Σ (1 − exp(−|f|/scale)) over the factors' entries. Without, `"log"` takes scale × log(1 + σ/scale) for each singular value σ. */
  penalty?: "exponential" | "log";
  /** Defaults, for entries of deviation s: 0.1s² and 0.2√s. The logarithm's scale is `lambda` by default. */
  sparsity?: number;
  scale?: number;
  /** Bounds on every entry. With `rank` they only clip the predictions. */
  lower?: number;
  upper?: number;
  /** With `rank`, a block method such as `titan()`. Without, a method of `minimize`, which works on the whole matrix. */
  method?: Method | BlockMethod;
}

/** An entry is mean + its row's offset + its column's + that of left × diag(singularValues) × right', clipped to the bounds. */
export interface Completion extends Result {
  /** With columns of unit norm, as has `right`. They are orthogonal too, except under the exponential penalty. */
  left: Matrix;
  /** Largest first. */
  singularValues: Float64Array;
  right: Matrix;
  rank: number;
  mean?: number;
  rowOffsets?: Float64Array;
  colOffsets?: Float64Array;
  lower?: number;
  upper?: number;
  lambda: number;
  /** The least λ at which the factors are 0, where there are no offsets or bounds. */
  lambdaMax: number;
  /** The columns that were observed in each row, as in a CSR matrix. */
  observed: { indptr: Int32Array; indices: Int32Array };
}

type Fit = Omit<Completion, "observed">;
interface Plan {
  readonly footprint: Footprint;
  solve(session: Session, M: CscMatrix): Task<Fit>;
}

function describeFactors(svd: Svd): Pick<Completion, "left" | "singularValues" | "right" | "rank"> {
  const { left, values, right } = svd;
  const rank = values.length;
  const shape = (factor: DenseMatrix): Matrix => ({
    rows: factor.rows,
    cols: rank,
    data: factor.corner(factor.rows, rank).transpose().flat.toArray(),
  });
  return { left: shape(left), singularValues: values, right: shape(right), rank };
}

function planByRank({ rows, cols }: SparseSource, options: CompletionOptions): Plan {
  const isSparse = optional("penalty", options.penalty, (name, penalty) =>
    checkChoice(`with a rank, ${name}`, penalty, ["exponential"]),
  );
  if (!isSparse) refuseOptions(options, ["sparsity", "scale"], 'needs penalty: "exponential"');
  const settings = {
    rank: Math.min(options.rank as number, rows, cols),
    offsets: checkBoolean("offsets", options.offsets ?? true),
    lambda: optional("lambda", options.lambda, checkNonnegative),
    sparsity: isSparse
      ? { lambda: optional("sparsity", options.sparsity, checkPositive), scale: options.scale }
      : undefined,
    method: optional("method", options.method as BlockMethod | undefined, checkBlockMethod),
  };
  return {
    footprint: (settings.rank + 1) * (rows + cols),
    *solve(session, M) {
      const { left, values, right, outcome, method, rowOffsets, colOffsets, mean, ...weights } =
        yield* completeByRank(session, M, settings);
      return {
        ...describeFactors({ left, values, right }),
        ...(rowOffsets && { mean, rowOffsets, colOffsets }),
        ...weights,
        ...report(session, outcome, method),
      };
    },
  };
}

function planByLambda({ rows, cols }: SparseSource, options: CompletionOptions): Plan {
  if (options.lambda === undefined)
    throw invalidType("completeMatrix needs a rank or a lambda, such as { rank: 10 }");
  const lambda = checkPositive("lambda", options.lambda);
  const isLog = optional("penalty", options.penalty, (name, penalty) =>
    checkChoice(`with no rank, ${name}`, penalty, ["log"]),
  );
  refuseOptions(options, ["offsets", "sparsity"], "needs a rank");
  if (!isLog) refuseOptions(options, ["scale"], 'needs penalty: "log"');
  const { lower, upper } = options;
  const bounds =
    (lower ?? upper) === undefined ? undefined : readBounds({ lower, upper }, { length: 1, because: "" });
  const method = options.method as Method | undefined;
  const isDense = isLog ?? bounds ?? method;
  return {
    // The rank is not known yet. Room is made for one of a few dozen.
    footprint: [
      rows + cols,
      isDense ? 2 * rows * cols : 0,
      { floats: 600 * (rows + cols), atMost: 20 * Math.min(rows, cols) * (rows + cols) },
    ],
    *solve(session, M) {
      const solver = new SoftImpute(session, M, lambda);
      const { lambdaMax } = solver;
      if (isDense) {
        const { result, ...factors } = yield* completeDensely(session, M, {
          lambda,
          scale: isLog ? (options.scale ?? lambda) : undefined,
          bounds,
          method,
          x0: (isLog ?? bounds) ? yield* convexStart(session, solver) : undefined,
        });
        return { ...describeFactors(factors), lambda, lambdaMax, ...result };
      }
      if (lambda >= lambdaMax && lambdaMax > 0)
        session.warn(`lambda is ${lambda}, and from lambdaMax = ${brief(lambdaMax, 6)} on the answer is 0.`);
      const limits = limitsOf(session, { tolerance: 1e-4, maxIterations: 10_000, patience: 100 });
      const outcome = yield* converge(session, solver, limits);
      return { ...describeFactors(solver.x), lambda, lambdaMax, ...report(session, outcome, "softImpute") };
    },
  };
}

function plan(observed: ObservedInput, given: CompletionOptions): Job<Completion> {
  const options = readOptions("completeMatrix", given, {
    rank: integerFrom(1),
    lambda: checkedLater,
    offsets: checkedLater,
    penalty: checkedLater,
    sparsity: checkedLater,
    scale: checkPositive,
    lower: checkFinite,
    upper: checkFinite,
    method: checkedLater,
  });
  const source = readObserved(observed);
  const { lower, upper } = options;
  readBounds({ lower, upper }, { length: 1, because: "" });

  const { footprint, solve } = (options.rank === undefined ? planByLambda : planByRank)(source, options);
  return {
    options,
    footprint: [source, { floats: 6 * source.entries }, footprint],
    *run(session) {
      const M = loadObserved(session, source);
      warnIfBadlyScaled(session, source.name, M);
      const fitted = yield* solve(session, M);
      return {
        ...fitted,
        ...(lower !== undefined && { lower }),
        ...(upper !== undefined && { upper }),
        observed: patternOf(session, M),
      };
    },
  };
}

/**
 * Fills in a matrix of nearly low rank. Holes are NaN, null, or absent from a sparse matrix, and the default tolerance is 1e-4.
 *
 * With `rank` it minimizes ½‖mean + offsets + UV' − observed‖² + λ(‖U‖² + ‖V‖²)/2 + (λ/3s)‖offsets‖²/2 over the observed entries, whose deviation
 * is s, by alternating least squares, to a stationary point.
 *
 * With `lambda` alone it minimizes ½‖X − observed‖² there, plus λ‖X‖\*, without forming X: Mazumder, Hastie and Tibshirani, "Spectral Regularization
 * Algorithms for Learning Large Incomplete Matrices". Bounds, the logarithm or a `method` need the whole of X, and so suit only small matrices.
 */
export const completeMatrix: Solving<[observed: ObservedInput, options: CompletionOptions], Completion> =
  /* @__PURE__ */ solving(plan);
