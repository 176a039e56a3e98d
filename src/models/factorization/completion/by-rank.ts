import { sum } from "../../../core/plain-arrays";
import { limitsLeft, limitsOf, type Outcome, type Session, type Task } from "../../../core/runtime";
import { exponentialPenalty } from "../../../functions/penalties/logarithmic";
import { DenseMatrix } from "../../../linalg/dense/dense-matrix";
import { gemm, matrixProduct } from "../../../linalg/dense/gemm";
import { type Svd, svd } from "../../../linalg/dense/svd";
import { orthonormalize } from "../../../linalg/dense/thin-products";
import { entriesIn, forEachEntry } from "../../../linalg/input/load";
import { largestEigenpair, normalMap } from "../../../linalg/operators/lanczos";
import type { CscMatrix } from "../../../linalg/sparse/csc-matrix";
import { type BlockMethod, type BlockProblem, sweepBlocks } from "../../../methods/block/blocks";
import { extrapolatedAlternation } from "../../../methods/block/extrapolated";
import { titan } from "../../../methods/block/titan";
import { continuation } from "../../../methods/shared/continuation";
import { solveBlocks } from "../../../solve/blocks/block-solver";
import { selectEntries } from "./observed";
import { RatingModel, SideMisfit } from "./ratings";

export interface RankSettings {
  readonly rank: number;
  readonly offsets: boolean;
  readonly lambda?: number;
  /** For the exponential penalty. */
  readonly sparsity?: { readonly lambda?: number; readonly scale?: number };
  readonly method?: BlockMethod;
}

export interface RankFit extends Svd {
  readonly mean: number;
  readonly rowOffsets?: Float64Array;
  readonly colOffsets?: Float64Array;
  readonly lambda: number;
  readonly lambdaMax: number;
  readonly outcome: Outcome;
  readonly method: string;
}

/** With fewer entries than this, too few can be held out to choose λ. */
const FEW = 100;

/** Fits a rank, by way of ever smaller ridge weights: a small one from a random start is slow, and finds poor minima. */
class RankFitter {
  readonly model: RatingModel;
  readonly deviation: number;
  private readonly als: BlockMethod = extrapolatedAlternation("alternatingLeastSquares");

  constructor(
    private readonly session: Session,
    private readonly M: CscMatrix,
    { rank, offsets }: RankSettings,
  ) {
    this.model = new RatingModel(session, M.rows, M.cols, rank, offsets);
    this.deviation = entriesIn(session, M).norm() / Math.sqrt(M.entries) || 1;
  }

  setLambda(lambda: number): void {
    this.model.setRidges(lambda, lambda / (3 * this.deviation));
  }

  /** The stages count toward the caller's limits. */
  private isAtLimit(): boolean {
    return this.session.interruption() !== undefined || limitsLeft(this.session).maxIterations === 0;
  }

  /** A few sweeps at one weight. */
  *stage(problem: BlockProblem, lambda: number): Task<void> {
    const { session, model } = this;
    if (this.isAtLimit()) return;
    const mark = session.workspace.usedBytes;
    this.setLambda(lambda);
    model.perturb(0.1 * Math.sqrt(lambda / Math.sqrt(this.M.rows * this.M.cols)));
    let [sweeps, last] = [0, Infinity];
    for (const step of sweepBlocks(session, problem, this.als, limitsOf(session))) {
      yield;
      if (this.isAtLimit()) break;
      if (!step) continue;
      session.recordIterations(1, step.objective, Infinity);
      if (++sweeps >= 30 || (sweeps > 2 && last - step.objective < 2e-3 * last)) break;
      last = step.objective;
    }
    session.workspace.rewind(mark);
  }

  /** The weight that best predicts a tenth of the entries from the rest. It leaves the model at that fit. */
  *validate(lambdaMax: number): Task<number> {
    const { session, M, model } = this;
    const mark = session.workspace.usedBytes;
    const isHeld = new Uint8Array(M.entries).map(() => Number(session.random.uniform() < 0.1));
    const count = sum(isHeld);
    const selected = (entries: number, flag: number) =>
      selectEntries(session, M, entries, (e) => isHeld[e] === flag);
    const held = new SideMisfit(session, model, 1, selected(count, 1));
    const problem = model.problemOn(selected(M.entries - count, 0));
    const best = { lambda: lambdaMax, error: Infinity, point: model.point.clone() };
    let misses = 0;
    for (const lambda of continuation(lambdaMax, 1e-6 * lambdaMax, 0.6)) {
      yield* this.stage(problem, lambda);
      held.focus();
      const error = held.misfit(model.sides[1].flat);
      misses = error < 0.999 * best.error ? 0 : misses + 1;
      if (error < best.error) Object.assign(best, { lambda, error, point: best.point.copy(model.point) });
      if (misses === 2 || this.isAtLimit()) break;
    }
    model.point.copy(best.point);
    session.workspace.rewind(mark);
    return best.lambda;
  }

  /** Solves the ridge problem on all the entries. */
  *solve(
    lambdaMax: number,
    given: number | undefined,
    method: BlockMethod = this.als,
  ): Task<{ lambda: number; outcome: Outcome; method: string }> {
    const { session, M, model } = this;
    const isValidated = given === undefined && M.entries >= FEW;
    const lambda = isValidated ? yield* this.validate(lambdaMax) : (given ?? 1e-3 * lambdaMax);
    const problem = model.problemOn(M);
    const stages = isValidated ? [] : continuation(lambdaMax, Math.max(lambda, 1e-6 * lambdaMax), 0.5);
    for (const weight of stages) yield* this.stage(problem, weight);
    if (!isValidated && stages.length === 0) yield* this.stage(problem, lambda);
    this.setLambda(Math.max(lambda, 1e-12 * lambdaMax));
    const outcome = yield* solveBlocks(session, problem, method, limitsLeft(session, { tolerance: 1e-4 }));
    return { lambda, outcome, method: method.name };
  }
}

/** ‖M‖, above which a ridge weight leaves no factors. */
function* spectralNorm(session: Session, M: CscMatrix): Task<number> {
  const [image, vector] = [session.vector(M.rows), session.vector(M.cols)];
  const { value } = yield* largestEigenpair(session, normalMap(M, image), vector, 1e-4);
  return Math.sqrt(value);
}

/** U and V as tall matrices, in new memory, and the offsets. */
function unpack({ sides, rank, hasOffsets }: RatingModel): {
  factors: DenseMatrix[];
  offsets: (Float64Array | undefined)[];
} {
  const tall = sides.map((side) => side.transpose());
  return {
    factors: tall.map((side) => side.corner(side.rows, rank)),
    offsets: tall.map((side) => (hasOffsets ? side.at(rank).toArray() : undefined)),
  };
}

function svdOfProduct(session: Session, factors: DenseMatrix[]): Svd {
  const { workspace } = session;

  const bases = factors.map((factor) => orthonormalize(session, DenseMatrix.copyOf(workspace, factor)));
  const [R, S] = bases.map((basis, side) => matrixProduct("A'B", basis, factors[side]));
  const core = svd(matrixProduct("AB'", R, S));
  return {
    left: gemm(factors[0], "AB", bases[0], core.left),
    values: core.values,
    right: gemm(factors[1], "AB", bases[1], core.right),
  };
}

/** The components with unit norms, largest first, which keeps their zeros. */
function normalizedProduct(session: Session, [U, V]: DenseMatrix[]): Svd {
  const sizes = Array.from({ length: U.cols }, (_, k) => ({
    k,
    size: U.at(k).normalize() * V.at(k).normalize(),
  })).sort((a, b) => b.size - a.size);
  const [left, right] = [U, V].map((factor) => {
    const sorted = DenseMatrix.allocate(session.workspace, factor.rows, factor.cols);
    for (const [place, { k }] of sizes.entries()) sorted.at(place).copy(factor.at(k));
    return sorted;
  });
  return { left, values: Float64Array.from(sizes, ({ size }) => size), right };
}

/** It changes the entries of M. */
export function* completeByRank(session: Session, M: CscMatrix, settings: RankSettings): Task<RankFit> {
  const { rank, sparsity } = settings;
  const entries = entriesIn(session, M);
  const mean = settings.offsets ? entries.sum() / M.entries : 0;
  entries.shift(-mean);
  const lambdaMax = yield* spectralNorm(session, M);
  const fitter = new RankFitter(session, M, settings);
  const ridge = yield* fitter.solve(lambdaMax || 1, settings.lambda, sparsity ? undefined : settings.method);
  const { factors, offsets } = unpack(fitter.model);
  const [rowOffsets, colOffsets] = offsets;
  const common = { mean, rowOffsets, colOffsets, lambdaMax };
  if (!sparsity) return { ...common, ...ridge, ...svdOfProduct(session, factors) };

  // The offsets stay as the ridge fit left them, and the factors go on under the penalty.
  let e = 0;
  forEachEntry(session, M, (i, j, value) =>
    entries.set(e++, value - (rowOffsets?.[i] ?? 0) - (colOffsets?.[j] ?? 0)),
  );
  const model = new RatingModel(session, M.rows, M.cols, rank, false);
  for (const [side, factor] of factors.entries()) factor.transpose(model.sides[side]);
  model.setRidges(ridge.lambda, 0);
  const { deviation } = fitter;
  const penalty = exponentialPenalty(
    sparsity.lambda ?? 0.1 * deviation ** 2,
    sparsity.scale ?? 0.2 * Math.sqrt(deviation),
  );
  const method = settings.method ?? titan({ surrogate: "composite" });
  const limits = limitsLeft(session, { tolerance: 1e-3, maxIterations: 10_000 });
  const outcome = yield* solveBlocks(session, model.problemOn(M, penalty), method, limits);
  const product = normalizedProduct(session, unpack(model).factors);
  return { ...common, lambda: ridge.lambda, outcome, method: method.name, ...product };
}
