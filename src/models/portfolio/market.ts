// The assets and bounds of a mean-variance problem: checked, and then in the workspace.

import {
  type Bounds,
  type BoundsInput,
  brief,
  checkKeys,
  invalidData,
  readBounds,
  readOptions,
  readVector,
  SOLVE_OPTIONS,
  type SolveOptions,
  type VectorInput,
} from "../../core/checks";
import type { Box } from "../../core/oracles";
import { maxOf } from "../../core/plain-arrays";
import { BUDGET_ROUNDING, type Footprint, finish, type Session, type Vector } from "../../core/runtime";
import { Cholesky } from "../../linalg/dense/cholesky";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import {
  type MatrixInput,
  type MatrixSource,
  perRow,
  readMatrixSource,
} from "../../linalg/input/matrix-input";
import { checkSquare, loadSymmetric } from "../../linalg/input/symmetric";
import type { SymmetricMap } from "../../linalg/operators/lanczos";
import { largestEigenpair } from "../../linalg/operators/lanczos";
import { loadBox } from "../../sets/box";
import { budgetOracle } from "../../sets/capped-simplex";

/** The weights add up to 1. */
export interface Assets extends BoundsInput {
  /** The expected return of each asset. */
  mean: VectorInput;
  /** Symmetric and positive semidefinite. It may be singular. */
  covariance: MatrixInput;
  /** The least weight of each asset, or of all. Default 0; a negative one allows short sales. */
  lower?: number | VectorInput;
}

export interface CheckedAssets {
  readonly covariance: MatrixSource;
  readonly mean: Float64Array;
  readonly bounds: Bounds;
}

/** The options of a solve may stand beside the problem's fields, or in an argument of their own. */
export function readAssets<P extends Assets>(
  owner: string,
  problem: P,
  given: SolveOptions | undefined,
  own: readonly string[],
): [P & SolveOptions, CheckedAssets] {
  const shared = Object.keys(SOLVE_OPTIONS);
  const fields = ["mean", "covariance", "lower", "upper", ...own];
  const merged = { ...checkKeys(owner, problem, [...fields, ...shared]), ...checkKeys(owner, given, shared) };
  const options = readOptions<P & SolveOptions>(owner, merged, fields);
  const covariance = checkSquare(readMatrixSource("covariance", options.covariance));
  const { lower = 0, upper } = options;
  const mean = readVector("mean", options.mean, perRow(covariance));
  return [options, { covariance, mean, bounds: readBounds({ lower, upper }, perRow(covariance)) }];
}

/** Rounded data can leave a singular covariance this far below semidefinite, relative to its largest variance. */
const INDEFINITE = 1e-9;

export class Market {
  readonly covariance: DenseMatrix;
  readonly largestVariance: number;
  /** The mean returns less their average, which a fully invested portfolio earns in any case. */
  readonly excess: Vector;
  readonly averageReturn: number;
  readonly bounds: Box;
  /** Whether the bounds keep every portfolio near to long-only size. Otherwise the vertices are too far out to start or certify from. */
  readonly isTight: boolean;
  /** Why no portfolio meets the bounds, if none does. */
  readonly conflict: string | undefined;
  readonly returnRange: [number, number];
  readonly budget: ReturnType<typeof budgetOracle>;

  constructor(session: Session, assets: CheckedAssets) {
    const { mean, bounds } = assets;
    const n = mean.length;
    const matrix = loadSymmetric(session, assets.covariance);
    this.covariance = matrix instanceof DenseMatrix ? matrix : DenseMatrix.copyOf(session.workspace, matrix);
    this.largestVariance = mean.reduce((largest, _, j) => Math.max(largest, this.covariance.at(j).get(j)), 0);
    this.checkSemidefinite(session);
    this.excess = session.vectorOf(mean);
    this.averageReturn = mean[0] + this.excess.shift(-mean[0]).sum() / n;
    this.excess.load(mean).shift(-this.averageReturn);
    this.bounds = loadBox(session, bounds);

    const [least, most] = [this.bounds.lower.sum(), this.bounds.upper.sum()];
    this.conflict =
      least > 1 + BUDGET_ROUNDING
        ? `The lower bounds add up to ${brief(least, 6)}`
        : most < 1 - BUDGET_ROUNDING
          ? `The upper bounds add up to ${brief(most, 6)}`
          : undefined;
    this.isTight = Math.min(1 - least, most - 1) <= 4;
    // The vertex search needs finite lower bounds. The budget implies them, or else a weight this large stands for none.
    const implied = bounds.lower.map((low, j) =>
      low > -Infinity ? low : Number.isFinite(most) ? 1 - most + bounds.upper[j] : -(2 ** 24),
    );
    this.budget = budgetOracle(session, { lower: session.vectorOf(implied), upper: this.bounds.upper }, 1);
    const [vertex, direction] = session.vectors(2, n);
    const extreme = (sign: number): number => {
      // There is no end to it if one asset can be bought without limit, and a worse one sold.
      const best = (side: Float64Array, way: number): number =>
        maxOf(mean.map((entry, j) => (Number.isFinite(side[j]) ? -Infinity : way * entry)));
      if (best(bounds.upper, sign) + best(bounds.lower, -sign) > 0) return sign * Infinity;
      this.budget.findVertex(vertex, direction.affine(-sign, this.excess));
      return this.isTight ? vertex.dot(direction.load(mean)) : vertex.dot(this.excess) + this.averageReturn;
    };
    this.returnRange = [extreme(-1), extreme(1)];
  }

  private checkSemidefinite(session: Session): void {
    const { covariance, largestVariance } = this;
    const { workspace } = session;
    const shift = INDEFINITE * largestVariance || Number.MIN_VALUE;
    if (workspace.withScratch(() => new Cholesky(workspace, covariance.rows).factor(covariance, 0, shift)))
      return;
    const negated: SymmetricMap = (out, x) => covariance.apply(out, x).scale(-1);
    const { value } = finish(largestEigenpair(session, negated, session.vector(covariance.rows)));
    throw invalidData(
      `covariance is indefinite: it has the eigenvalue ${brief(-value)}, so some portfolio would have a negative variance`,
    );
  }
}

/** The covariance, made dense, and a Cholesky factor. */
export function marketFootprint({ covariance }: CheckedAssets): Footprint {
  return [covariance, { floats: 3 * covariance.rows ** 2 }];
}
