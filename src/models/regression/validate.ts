// Cross-validation. A fold is a set of rows given zero weight, so the data is never copied.

import type { Outcome } from "../../core/driver";
import type { Task } from "../../core/entry";
import { brief } from "../../core/errors";
import type { Session } from "../../core/session";
import type { RegressionData } from "./data";
import type { Design } from "./design";
import { Fitter, type Regularizer } from "./fitter";
import { type Folds, readFolds } from "./folds";
import { GRID_OPTIONS, type Grid, readGrid, walkPath, worseOf } from "./grid";
import type { FoldOptions, Validation } from "./types";

export const FOLD_OPTIONS: readonly (keyof FoldOptions)[] = /* @__PURE__ */ (() => [
  ...GRID_OPTIONS,
  "folds",
])();

export interface Search {
  readonly grid: Grid;
  readonly folds: Folds;
}

export function readSearch(options: FoldOptions, data: RegressionData): Search {
  return { grid: readGrid(options, data.X), folds: readFolds(options, data) };
}

interface FoldScores {
  readonly weight: number;
  /** NaN for a λ that the fold did not reach. */
  readonly scores: Float64Array;
  readonly outcome: Outcome;
}

function* scoreFold(
  session: Session,
  design: Design,
  regularizer: Regularizer,
  lambdas: Float64Array,
  rows: number[],
): Task<FoldScores> {
  const n = design.matrix.rows;
  const training = design.data.weights?.slice() ?? new Float64Array(n).fill(1);
  const heldOut = new Float64Array(n);
  for (const i of rows) [heldOut[i], training[i]] = [training[i], 0];

  const mark = session.workspace.usedBytes;
  const heldOutLoss = design.lossWith(heldOut);
  const slopes = session.vector(n);
  const fitter = yield* new Fitter(session, design, regularizer, training).start();
  const scores = new Float64Array(lambdas.length).fill(NaN);
  const outcome = yield* walkPath(fitter, lambdas, (k) => {
    scores[k] = (2 * heldOutLoss.evaluate(fitter.solver.fit.eta, slopes)) / n;
  });
  session.workspace.rewind(mark);
  return { weight: heldOut.reduce((sum, weight) => sum + weight), scores, outcome };
}

/** Means and standard errors over the folds, as glmnet computes them, for each λ that all the folds reached. */
function summarize(allLambdas: Float64Array, folds: FoldScores[]): Validation {
  const total = folds.reduce((sum, { weight }) => sum + weight, 0);
  const average = (of: (fold: FoldScores) => number): number =>
    folds.reduce((sum, fold) => sum + (fold.weight / total) * of(fold), 0);
  const reached = [...allLambdas.keys()].filter((k) => folds.every(({ scores }) => !Number.isNaN(scores[k])));
  const lambdas = Float64Array.from(reached, (k) => allLambdas[k]);
  const scores = Float64Array.from(reached, (k) => average((fold) => fold.scores[k]));
  const standardErrors = Float64Array.from(reached, (k, at) =>
    Math.sqrt(average((fold) => (fold.scores[k] - scores[at]) ** 2) / Math.max(folds.length - 1, 1)),
  );
  const largestWithin = (limit: number): number =>
    lambdas.reduce((largest, lambda, k) => (scores[k] <= limit ? Math.max(largest, lambda) : largest), 0);
  const lowest = scores.reduce((a, b) => Math.min(a, b), Infinity);
  const bestLambda = largestWithin(lowest);
  const oneStandardErrorLambda = largestWithin(lowest + (standardErrors[lambdas.indexOf(bestLambda)] || 0));
  return { lambdas, scores, standardErrors, bestLambda, oneStandardErrorLambda };
}

export interface Validated {
  readonly validation: Validation;
  /** Holds the fit to all the rows at the best λ. */
  readonly fitter: Fitter;
  readonly outcome: Outcome;
}

export function* validate(
  session: Session,
  design: Design,
  regularizer: Regularizer,
  search: Search,
): Task<Validated> {
  const { workspace } = session;
  const fitAll = (): Task<Fitter> => new Fitter(session, design, regularizer, design.data.weights).start();
  const mark = workspace.usedBytes;
  const lambdas = search.grid((yield* fitAll()).firstLambda);
  workspace.rewind(mark);

  const folds: FoldScores[] = [];
  let interruption: Outcome["status"] | undefined;
  for (const rows of search.folds(session)) {
    const fold = yield* scoreFold(session, design, regularizer, lambdas, rows);
    interruption = session.interruption();
    if (!interruption || folds.length === 0) folds.push(fold);
    if (interruption) break;
  }
  const validation = summarize(lambdas, folds);
  const worst = folds.map(({ outcome }) => outcome).reduce(worseOf);
  if (!interruption && worst.status !== "converged") {
    session.warn(
      `A fit within the cross-validation ended "${worst.status}", with ${worst.certificate.kind} ${brief(worst.certificate.value)}. ${worst.reason}`,
    );
  }

  const fitter = yield* fitAll();
  const outcome = yield* fitter.fitAt(validation.bestLambda);
  // Whatever its own certificate, a fit at a λ chosen in haste is not the answer that was asked for.
  return { validation, fitter, outcome: interruption ? { ...outcome, status: interruption } : outcome };
}
