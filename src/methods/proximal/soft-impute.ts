import { sum } from "../../core/plain-arrays";
import { type Assessment, finish, type Session, type Solver, type Steps, Vector } from "../../core/runtime";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { gemm, matrixProduct } from "../../linalg/dense/gemm";
import { svd } from "../../linalg/dense/svd";
import { orthonormalize } from "../../linalg/dense/thin-products";
import { largestEigenpair, normalMap } from "../../linalg/operators/lanczos";
import { CscMatrix } from "../../linalg/sparse/csc-matrix";
import { continuation } from "../shared/continuation";
import { Momentum } from "../shared/momentum";

/** left × diag(values) × right'. The first `values.length` columns of each factor are in use; `right` has spare ones after them. */
export interface Factored {
  left: DenseMatrix;
  right: DenseMatrix;
  values: Float64Array;
  /** Its entries at the observed places, less the observed values. */
  readonly misfit: Vector;
}

/** Directions kept beyond the rank, in which new components are found. */
const SPARE = 8;
/** Up to this size the subspace is the whole space, and each step is an exact SVD. */
const SMALL = 32;

/**
 * Minimizes ½‖X − M‖² on the observed entries, plus λ‖X‖*, by restarted FISTA with continuation in λ. Each point to threshold is
 * sparse plus low-rank, so it is never formed: its SVD is taken on the last one's subspace, after one step of the power method. See
 * Yao and Kwok, "Accelerated and Inexact Soft-Impute for Large-Scale Matrix and Tensor Completion".
 */
export class SoftImpute implements Solver {
  /** The factors are the answer, and never get worse, so the driver has no point to keep. */
  readonly point: Vector;
  readonly lambdaMax: number;
  x: Factored;
  private previous: Factored;
  private next: Factored;
  private readonly observed: Vector;
  private readonly slopes: Vector;
  private width = 0;

  constructor(
    private readonly session: Session,
    private readonly M: CscMatrix,
    private readonly lambda: number,
  ) {
    this.point = session.vector(0);
    this.observed = new Vector(session.workspace, M.values, M.entries);
    this.slopes = session.vector(M.entries);
    const none = (rows: number): DenseMatrix => DenseMatrix.allocate(session.workspace, rows, 0);
    [this.x, this.previous, this.next] = [0, 1, 2].map(() => ({
      left: none(M.rows),
      right: none(M.cols),
      values: new Float64Array(0),
      misfit: this.observed.clone().scale(-1),
    }));
    this.lambdaMax = this.normOf(this.observed);
  }

  certify(): Assessment {
    const { misfit } = this.x;
    const [objective, squares] = [this.objectiveOf(this.x, this.lambda), misfit.dot(misfit)];
    const scale = Math.min(1, this.lambda / this.normOf(misfit));
    const dual = -scale * misfit.dot(this.observed) - (scale * scale * squares) / 2;
    return { objective, kind: "dualityGap", error: objective - dual, scale: objective };
  }

  *steps(): Steps {
    const { lambda } = this;
    const momentum = new Momentum();
    for (const stage of [...continuation(this.lambdaMax, lambda, 0.5), lambda]) {
      for (let isSettled = false; !isSettled; ) {
        const beta = momentum.next();
        this.widen();
        const move = this.threshold(beta, stage);
        const [before, after] = [this.objectiveOf(this.x, stage), this.objectiveOf(this.next, stage)];
        if (after > before * (1 + 1e-14) && beta > 0) {
          momentum.restart();
          yield;
          continue;
        }
        [this.previous, this.x, this.next] = [this.x, this.next, this.previous];
        const objective = this.objectiveOf(this.x, lambda);
        yield { point: this.point, objective, estimate: move, isProvisional: stage > lambda };
        isSettled = stage > lambda && before - after <= 1e-3 * after;
      }
    }
    return { status: "stalled" };
  }

  private objectiveOf({ misfit, values }: Factored, lambda: number): number {
    return misfit.dot(misfit) / 2 + lambda * sum(values);
  }

  /** The sparse matrix with these entries at the observed places. */
  private withEntries({ ptr }: Vector): CscMatrix {
    const { workspace, rowIndex, starts, rows, cols, entries } = this.M;
    return new CscMatrix(workspace, ptr, rowIndex, starts, rows, cols, entries);
  }

  /** A bound on the spectral norm of that matrix. */
  private normOf(entries: Vector): number {
    const S = this.withEntries(entries);
    return this.session.workspace.withScratch(() => {
      const [image, vector] = [this.session.vector(S.rows), this.session.vector(S.cols)];
      const { value, residual } = finish(largestEigenpair(this.session, normalMap(S, image), vector, 1e-7));
      return Math.sqrt(value + residual);
    });
  }

  /** Keeps the subspace a little wider than the rank, with random directions where it grows. */
  private widen(): void {
    const { session, x } = this;
    const { rows, cols } = this.M;
    const [most, rank] = [Math.min(rows, cols), x.values.length];
    const width = most <= SMALL ? most : Math.min(rank + Math.max(SPARE, rank >> 2), most);
    if (width > x.right.cols) {
      const capacity = Math.min(2 * width, most);
      for (const point of [x, this.previous, this.next]) {
        for (const side of ["left", "right"] as const) {
          const larger = DenseMatrix.allocate(session.workspace, side === "left" ? rows : cols, capacity);
          larger.flat.slice(0, point[side].entries).copy(point[side].flat);
          point[side] = larger;
        }
      }
    }
    for (let k = this.width; k < width; k++) session.randomize(x.right.at(k));
    this.width = width;
  }

  /** Z W, or Z'W, in new memory, for the point Z to threshold. */
  private multiply(W: DenseMatrix, beta: number, isTransposed: boolean): DenseMatrix {
    const { workspace } = W;
    const S = this.withEntries(this.slopes);
    const out = DenseMatrix.allocate(workspace, isTransposed ? S.cols : S.rows, W.cols);
    for (let k = 0; k < W.cols; k++) S[isTransposed ? "applyTransposed" : "apply"](out.at(k), W.at(k));
    for (const [{ left, right, values }, weight] of [
      [this.x, 1 + beta],
      [this.previous, -beta],
    ] as const) {
      if (weight === 0 || values.length === 0) continue;
      const [outer, inner] = (isTransposed ? [right, left] : [left, right]).map((side) =>
        side.corner(side.rows, values.length),
      );
      const core = matrixProduct("A'B", W, inner);
      for (const [k, value] of values.entries()) core.at(k).scale(value);
      gemm(out, "AB'", outer, core, weight, 1);
    }
    return out;
  }

  /** Takes a proximal gradient step into `next`. Returns its length on the observed entries. */
  private threshold(beta: number, lambda: number): number {
    const { session, x, next, width, M } = this;
    const { workspace, counts } = session;
    counts.gradient++;
    counts.prox++;
    this.slopes.extrapolate(x.misfit, beta, this.previous.misfit).scale(-1);
    return workspace.withScratch(() => {
      const U = orthonormalize(session, this.multiply(x.right.corner(M.cols, width), beta, false));
      const B = this.multiply(U, beta, true);
      const V = orthonormalize(session, DenseMatrix.copyOf(workspace, B));
      const { left, values, right } = svd(matrixProduct("A'B", B, V));
      next.values = values.map((value) => value - lambda).filter((value) => value > 0);
      const rank = next.values.length;
      const scaled = DenseMatrix.copyOf(workspace, gemm(next.left.corner(M.rows, rank), "AB", U, left));
      for (const [k, value] of next.values.entries()) scaled.at(k).scale(value);
      const kept = gemm(next.right.corner(M.cols, width), "AB", V, right).corner(M.cols, rank);
      const [byRow, byColumn] = [scaled.transpose().values, kept.transpose().values];
      session.kernels.sampleProduct(next.misfit.ptr, M.rowIndex, M.starts, M.cols, byRow, byColumn, rank);
      next.misfit.add(-1, this.observed);
      return this.slopes.add(1, next.misfit).norm();
    });
  }
}
