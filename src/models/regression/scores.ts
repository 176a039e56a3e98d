// Held-out scores. A fold is a set of rows given zero weight, so the data is never copied.

import type { Session } from "../../core/session";
import type { Vector } from "../../core/vector";
import type { Design } from "./design";

export interface HoldOut {
  /** The weights to fit with. */
  readonly training: Float64Array;
  /** The total weight held out. */
  readonly weight: number;
  /** Twice the mean held-out loss of these predictions; for a loss with kinks, the mean absolute error. */
  score(eta: Vector): number;
}

export function holdOut(session: Session, design: Design, rows: readonly number[]): HoldOut {
  const n = design.matrix.rows;
  const training = design.data.weights?.slice() ?? new Float64Array(n).fill(1);
  const heldOut = new Float64Array(n);
  for (const i of rows) [heldOut[i], training[i]] = [training[i], 0];
  const loss = design.lossWith(heldOut);
  const slopes = session.vector(n);
  return {
    training,
    weight: heldOut.reduce((sum, weight) => sum + weight),
    score: (eta) =>
      (loss.smoothing?.exactly(() => loss.evaluate(eta, slopes)) ?? 2 * loss.evaluate(eta, slopes)) / n,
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
  const total = folds.reduce((sum, { weight }) => sum + weight, 0);
  const average = (of: (fold: FoldScores) => number): number =>
    folds.reduce((sum, fold) => sum + (fold.weight / total) * of(fold), 0);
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
  const lowest = scores.reduce((a, b) => Math.min(a, b), Infinity);
  const best = simplestWithin(lowest);
  return {
    candidates,
    scores,
    standardErrors,
    best,
    oneStandardError: simplestWithin(lowest + (standardErrors[candidates.indexOf(best)] || 0)),
  };
}
