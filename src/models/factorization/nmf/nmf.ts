import {
  checkChoice,
  checkInteger,
  checkNonnegative,
  incompatible,
  optional,
  readOptions,
  type SolveOptions,
  shapeMismatch,
} from "../../../core/checks";
import type { FeasibleSet } from "../../../core/oracles";
import { type Job, limitsOf, type Result, report, type Session, type Solving } from "../../../core/runtime";
import { solving } from "../../../core/runtime/entry";
import { l1Norm } from "../../../functions/penalties/penalties";
import { DenseMatrix } from "../../../linalg/dense/dense-matrix";
import {
  type Matrix,
  type MatrixInput,
  readDense,
  readMatrixSource,
} from "../../../linalg/input/matrix-input";
import type { Block, BlockMethod } from "../../../methods/block/blocks";
import { extrapolatedAlternation } from "../../../methods/block/extrapolated";
import { box } from "../../../sets/box";
import { sparsityLimit } from "../../../sets/limits";
import { bindOwnBlock, checkBlockMethod, solveBlocks } from "../../../solve/blocks/block-solver";
import { type FactorMisfit, Factors, factorFootprint, negativeEntry } from "./factors";
import { nndsvdStart, randomStart } from "./starts";

export interface NmfOptions extends SolveOptions {
  /** The number of components. It may be left out if `H`, or a `start` with factors, is given. */
  rank?: number;
  /** Weighs the sum of all the entries of W and H. Default 0. */
  lambda?: number;
  /** The most nonzeros in each row of H. Default: no limit. */
  nonzeros?: number;
  /** `"nndsvd"`, the default, `"random"`, or factors to go on from. */
  start?: "nndsvd" | "random" | { W: MatrixInput; H: MatrixInput };
  /** Holds H fixed, as that of an earlier fit, to express new rows in it. */
  H?: MatrixInput;
  /** Such as `titan()`. By default, extrapolated updates of one component at a time. */
  method?: BlockMethod;
}

export interface Nmf extends Result {
  /** A row of weights for each row of X. */
  W: Matrix;
  /** A row for each component. */
  H: Matrix;
  /** ‖X − WH‖. The `objective` is half its square, plus any penalty. */
  error: number;
}

/** Tall matrices with no negative entry, and at most so many nonzeros in each column. */
function sparseColumns(rows: number, nonzeros: number): FeasibleSet {
  return {
    kind: "set",
    name: "sparseColumns",
    traits: { hasProjection: true, isNonconvex: true },
    bind(session, n) {
      const [orthant, limit] = [box(0).bind(session, n), sparsityLimit(nonzeros).bind(session, rows)];
      return {
        bounds: orthant.bounds,
        center: orthant.center,
        project(out, z) {
          orthant.project?.(out, z);
          for (let at = 0; at < z.length; at += rows)
            limit.project?.(out.slice(at, at + rows), out.slice(at, at + rows));
        },
      };
    },
  };
}

/** One factor as a block. Its quick update is HALS: the exact minimizer in each column in turn. */
function blockOf(
  session: Session,
  misfit: FactorMisfit,
  lambda: number,
  nonzeros: number | undefined,
  rounds: number,
): Block {
  const { F, B, Q, focus, lipschitz, modulus, curvatures, rise } = misfit;
  const setOf = (rows: number): FeasibleSet => (nonzeros ? sparseColumns(rows, nonzeros) : box(0));
  const block = bindOwnBlock(session, misfit, F.flat, {
    set: setOf(F.rows),
    penalty: lambda ? l1Norm(lambda) : undefined,
  });
  const { project } = setOf(F.rows).bind(session, F.rows);
  const next = session.vector(F.rows);
  const improve = (): void => {
    // As in Gillis and Glineur, "Accelerated Multiplicative Updates and Hierarchical ALS Algorithms for Nonnegative Matrix Factorization".
    let [first, move] = [0, 1];
    for (let round = 0; round < rounds && move > 0.01 * first; round++, first ||= move) {
      move = 0;
      session.counts.sweep++;
      for (let k = 0; k < F.cols; k++) {
        const stiffness = Q.at(k).get(k);
        if (stiffness > 0)
          F.apply(next, Q.at(k))
            .difference(B.at(k), next)
            .affine(1 / stiffness, next, -lambda / stiffness)
            .add(1, F.at(k));
        else next.affine(lambda ? 0 : 1, F.at(k));
        project?.(next, next);
        move += next.distanceSquared(F.at(k));
        F.at(k).copy(next);
      }
    }
  };
  return { ...block, focus, lipschitz, modulus, curvatures, rise, improve };
}

function readFactor(name: string, given: MatrixInput): Matrix {
  const factor = readDense(name, given);
  const at = factor.data.findIndex((entry) => entry < 0);
  if (at >= 0) throw negativeEntry(name, Math.floor(at / factor.cols), at % factor.cols, factor.data[at]);
  return factor;
}

function plan(X: MatrixInput, given: NmfOptions): Job<Nmf> {
  const options = readOptions("nmf", given, ["rank", "lambda", "nonzeros", "start", "H", "method"]);
  const source = readMatrixSource("X", X);
  const { rows, cols } = source;
  const { start = "nndsvd" } = options;
  if (options.H !== undefined && (options.start ?? options.nonzeros) !== undefined)
    throw incompatible("H is held fixed, so there can be no start and no nonzeros");
  const warm =
    typeof start !== "object" || start === null
      ? void checkChoice("start", start, ["nndsvd", "random"])
      : start;
  const W = warm && readFactor("start.W", warm.W);
  const H = warm ? readFactor("start.H", warm.H) : optional("H", options.H, readFactor);
  const rank = checkInteger("rank", options.rank ?? H?.rows, 1);
  for (const [name, factor, height, width] of [
    ["W", W, rows, rank],
    ["H", H, rank, cols],
  ] as const) {
    if (factor && (factor.rows !== height || factor.cols !== width))
      throw shapeMismatch(`${name} is ${factor.rows} by ${factor.cols}; it must be ${height} by ${width}`);
  }
  const lambda = checkNonnegative("lambda", options.lambda ?? 0);
  const nonzeros = optional("nonzeros", options.nonzeros, checkInteger, 1);
  const method = checkBlockMethod("method", options.method ?? extrapolatedAlternation("hals"));
  return {
    options,
    footprint: factorFootprint(source, rank),
    *run(session) {
      const factors = new Factors(session, source, rank);
      if (H) factors.Ht.flat.load(H.data);
      if (W) DenseMatrix.over(session.vectorOf(W.data), rank, rows).transpose(factors.W);
      if (!H && start === "random") randomStart(session, factors);
      else if (!H) yield* nndsvdStart(session, factors);
      // A round of column updates is repeated for as long as it is cheap beside the product with X.
      const roundsFor = (height: number): number =>
        Math.min(1 + Math.floor(factors.data.X.entries / (4 * height * rank)), 10);
      const inW = blockOf(session, factors.inW, lambda, undefined, options.H ? 10 : roundsFor(rows));
      if (options.H) inW.focus();
      const problem = options.H
        ? { point: inW.start, blocks: [{ ...inW, focus() {} }] }
        : {
            point: factors.point,
            blocks: [inW, blockOf(session, factors.inH, lambda, nonzeros, roundsFor(cols))],
          };
      const limits = limitsOf(session, { tolerance: options.H ? 1e-8 : 1e-5 });
      const outcome = yield* solveBlocks(session, problem, method, limits);
      const fit = factors.describe();
      if (factors.squaredNorm > 0 && factors.W.flat.normInf() === 0 && outcome.status === "converged")
        session.warn(
          `W is all zeros. ${lambda ? "Try a smaller lambda." : "Give factors that are not zero."}`,
        );
      const objective = fit.error ** 2 / 2 + lambda * problem.point.sum();
      return { ...fit, ...report(session, { ...outcome, objective }, method.name) };
    },
  };
}

/**
 * Nonnegative matrix factorization: minimizes ½‖X − WH‖² + λ(ΣW + ΣH) over W, H ≥ 0, for a dense or sparse X ≥ 0. The answer is a stationary point, to a
 * default tolerance of 1e-5. With `H` given it is the minimum over W, to 1e-8.
 */
export const nmf: Solving<[X: MatrixInput, options: NmfOptions], Nmf> = /* @__PURE__ */ solving(plan);
