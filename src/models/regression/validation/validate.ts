// Chooses λ by cross-validation.

import { type Outcome, type Session, type Task, worseOf } from "../../../core/runtime";
import type { RegressionData } from "../data";
import { DesignMatrix } from "../design";
import { Fitter, type Regularizer } from "../fitter";
import { fitPath, GRID_OPTIONS, type LambdaGrid, readGrid } from "../grid";
import type { FoldOptions, RegressionFit, Validation } from "../types";
import { endsBehind, worthScoring } from "./early-stopping";
import { type Folds, readFolds } from "./folds";
import { compare, type FoldScores, holdOut } from "./scores";
import { SharedProducts } from "./shared-products";

export const FOLD_OPTIONS: readonly (keyof FoldOptions)[] = /* @__PURE__ */ (() => [
  ...GRID_OPTIONS,
  "folds",
])();

export interface ValidationSettings {
  readonly grid: LambdaGrid;
  readonly folds: Folds;
  /** Whether values of λ that the first folds rule out may be skipped. The grid must then descend. */
  readonly mayCut?: boolean;
}

export function readSearch(options: FoldOptions, data: RegressionData): ValidationSettings {
  return { grid: readGrid(options, data.X), folds: readFolds(options, data) };
}

interface PathScores extends FoldScores {
  readonly outcome: Outcome;
}

function* scoreFold(
  session: Session,
  design: DesignMatrix,
  regularizer: Regularizer,
  lambdas: Float64Array,
  rows: number[],
  reach: number,
  shared: SharedProducts | undefined,
): Task<PathScores> {
  const mark = session.workspace.usedBytes;
  const { training, weight, score, copyRows } = holdOut(session, design, rows);
  const fitter = yield* new Fitter(session, design, regularizer, training).start();
  const { solver } = fitter;
  fitter.prepareFor(lambdas.length);
  const { updates } = solver;
  const heldOut = updates && copyRows();
  if (heldOut) updates.source = shared?.without(heldOut, solver.problem.loss.weights) ?? updates.source;
  const scores = new Float64Array(lambdas.length).fill(NaN);
  const outcome = yield* fitPath(fitter, lambdas.subarray(0, reach), (k) => {
    scores[k] = heldOut?.score(solver.point, solver.intercept) ?? score(solver.fit.eta);
  });
  session.workspace.rewind(mark);
  return { weight, scores, outcome };
}

function summarize(allLambdas: Float64Array, folds: FoldScores[]): Validation {
  const { candidates: lambdas, best, oneStandardError, ...scores } = compare(allLambdas, folds, Math.max);
  return { lambdas, ...scores, bestLambda: best, oneStandardErrorLambda: oneStandardError };
}

interface Round {
  readonly validation: Validation;
  readonly worst: Outcome;
  /** How many values of λ the last fold set out to score. */
  readonly reach: number;
}

/** Scores the folds in turn, until the solve is interrupted. */
function* scoreFolds(
  session: Session,
  lambdas: Float64Array,
  partition: number[][],
  score: (rows: number[], reach: number) => Task<PathScores>,
  mayCut = false,
): Task<Round> {
  const folds: PathScores[] = [];
  let [reach, heldOut, reviewed] = [lambdas.length, 0, 0];
  for (const rows of partition) {
    // A review reads every fold so far, so among thousands of folds it waits for a tenth more rows.
    if (mayCut && heldOut > 1.1 * reviewed) {
      reach = Math.min(reach, worthScoring(summarize(lambdas, folds).scores, heldOut));
      reviewed = heldOut;
    }
    const fold = yield* score(rows, reach);
    const isInterrupted = session.interruption() !== undefined;
    if (!isInterrupted || folds.length === 0) folds.push(fold);
    if (isInterrupted) break;
    heldOut += rows.length;
  }
  const validation = summarize(lambdas, folds);
  const { scores } = validation;
  const wasCut = reach < lambdas.length && scores.length === reach;
  if (wasCut && !endsBehind(scores, heldOut) && !session.interruption())
    return yield* scoreFolds(session, lambdas, partition, score);
  return { validation, worst: folds.map(({ outcome }) => outcome).reduce(worseOf), reach };
}

export interface Validated {
  readonly validation: Validation;
  /** To all the rows, at the best λ. */
  readonly fit: RegressionFit;
  readonly outcome: Outcome;
}

export function* validate(
  session: Session,
  data: RegressionData,
  regularizer: Regularizer,
  search: ValidationSettings,
): Task<Validated> {
  const { workspace } = session;
  const design = new DesignMatrix(session, data);
  const fitAll = (): Task<Fitter> => new Fitter(session, design, regularizer).start();
  const mark = workspace.usedBytes;
  const probe = yield* fitAll();
  const lambdas = search.grid(probe.firstLambda);
  const sharesProducts = probe.solver.wouldUpdate(lambdas.length);
  workspace.rewind(mark);
  const shared = sharesProducts ? new SharedProducts(session, design) : undefined;

  const { validation, worst, reach } = yield* scoreFolds(
    session,
    lambdas,
    search.folds(session),
    (rows, reach) => scoreFold(session, design, regularizer, lambdas, rows, reach, shared),
    search.mayCut,
  );
  workspace.rewind(mark);
  const interruption = session.interruption();
  if (!interruption && worst.status !== "converged") {
    const { length } = validation.lambdas;
    const cut =
      length < reach
        ? `, so only the ${length} largest of ${lambdas.length} values of lambda were scored`
        : "";
    session.warn(`A fit within the cross-validation ended "${worst.status}"${cut}. ${worst.reason}`);
  }
  if (!validation.scores.some(Number.isFinite)) {
    session.warn(
      "Every held-out loss overflowed, so the largest lambda was taken. Look for a row far outside the range of the others.",
    );
  }

  const fitter = yield* fitAll();
  fitter.prepareFor(1);
  const last = yield* fitter.fitAt(validation.bestLambda);
  // Whatever its own certificate, a fit at a λ from an interrupted search is not the answer that was asked for.
  const outcome = interruption ? { ...last, status: interruption } : last;
  return { validation, fit: fitter.answer(validation.bestLambda, outcome), outcome };
}
