// Held-out scores. A fold is a set of rows given zero weight, so the fits share one copy of the data.

import { minOf, sum, sumOver } from "../../../core/plain-arrays";
import type { Session, Vector } from "../../../core/runtime";
import { DenseMatrix } from "../../../linalg/dense/dense-matrix";
import type { DesignMatrix } from "../design";

/** A copy of the held-out rows of dense data, as they are now standardized. */
export interface HeldOutRows {
  readonly rows: DenseMatrix;
  /** With a mean of 1. */
  readonly weights: Vector | undefined;
  /** Their total weight over the training rows'. */
  readonly weightRatio: number;
  /** Scores a model that comes without predictions. */
  score(w: Vector, intercept: number): number;
}

export interface HoldOut {
  /** The weights to fit with. */
  readonly training: Float64Array;
  /** The total weight held out. */
  readonly weight: number;
  /** Twice the mean held-out loss of these predictions; for a loss with kinks, the mean absolute error. */
  score(eta: Vector): number;
  copyRows(): HeldOutRows;
}

export function holdOut(session: Session, design: DesignMatrix, rows: readonly number[]): HoldOut {
  const { matrix, data } = design;
  const training = data.weights?.slice() ?? new Float64Array(matrix.rows).fill(1);
  const weights = Float64Array.from(rows, (i) => training[i]);
  for (const i of rows) training[i] = 0;
  const indices = session.indices(rows.length).load(rows);
  const [y, eta, slopes] = session.vectors(3, rows.length);
  const loss = design.lossWith(weights, y.gather(design.y, indices));
  const evaluate = (): number => loss.evaluate(eta, slopes);
  const score = (): number => (loss.smoothing?.exactly(evaluate) ?? 2 * evaluate()) / rows.length;
  const weight = sum(weights);
  return {
    training,
    weight,
    score(all) {
      eta.gather(all, indices);
      return score();
    },
    copyRows() {
      const copy = DenseMatrix.allocate(session.workspace, rows.length, matrix.cols);
      for (let j = 0; j < copy.cols; j++) copy.at(j).gather((matrix as DenseMatrix).at(j), indices);
      return {
        rows: copy,
        weights: loss.weights,
        weightRatio: weight / sum(training),
        score(w, intercept) {
          copy.apply(eta, w).shift(intercept);
          return score();
        },
      };
    },
  };
}

export interface FoldScores {
  readonly weight: number;
  /** One for each candidate; NaN for those that the fold did not reach. */
  readonly scores: Float64Array;
}

export interface Comparison {
  /** Those that all the folds reached. */
  readonly candidates: Float64Array;
  readonly scores: Float64Array;
  readonly standardErrors: Float64Array;
  readonly best: number;
  /** The simplest candidate whose score is within one standard error of the best. */
  readonly oneStandardError: number;
}

/** Means and standard errors over the folds, as glmnet computes them. `simpler` picks one of two candidates. */
export function compare(
  all: Float64Array,
  folds: readonly FoldScores[],
  simpler: (a: number, b: number) => number,
): Comparison {
  const total = sumOver(folds, ({ weight }) => weight);
  const average = (of: (fold: FoldScores) => number): number =>
    sumOver(folds, (fold) => (fold.weight / total) * of(fold));
  const reached = [...all.keys()].filter((k) => folds.every(({ scores }) => !Number.isNaN(scores[k])));
  const candidates = Float64Array.from(reached, (k) => all[k]);
  const scores = Float64Array.from(reached, (k) => average((fold) => fold.scores[k]));
  const variances = Float64Array.from(reached, (k, at) =>
    average((fold) => (fold.scores[k] - scores[at]) ** 2),
  );
  const standardErrors = variances.map((variance, k) =>
    scores[k] < Infinity ? Math.sqrt(variance / Math.max(folds.length - 1, 1)) : Infinity,
  );
  const simplestWithin = (limit: number): number => {
    const eligible = candidates.filter((_, k) => scores[k] <= limit);
    return eligible.reduce((a, b) => simpler(a, b), eligible[0] ?? all[0]);
  };
  const lowest = minOf(scores);
  const best = simplestWithin(lowest);
  const oneStandardError = simplestWithin(lowest + (standardErrors[candidates.indexOf(best)] || 0));
  return { candidates, scores, standardErrors, best, oneStandardError };
}
