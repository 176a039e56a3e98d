import type { Columns } from "../../core/oracles";
import type { Session, Task } from "../../core/runtime";
import { transposeOf } from "../input/load";
import { DenseMatrix } from "./dense-matrix";
import { gemm, matrixProduct } from "./gemm";
import { Qr } from "./qr";
import { type Svd, svd } from "./svd";

/** Products of a dense or sparse matrix X, or of its transpose, with matrices of a few columns. */
export class ThinProducts {
  private readonly transposed: Columns | undefined;

  constructor(
    private readonly session: Session,
    readonly X: Columns,
  ) {
    this.transposed = X instanceof DenseMatrix ? undefined : transposeOf(session, X);
  }

  /** out = X G, or X'G. */
  multiply(out: DenseMatrix, G: DenseMatrix, isTransposed: boolean): DenseMatrix {
    const { X } = this;
    if (X instanceof DenseMatrix) return gemm(out, isTransposed ? "A'B" : "AB", X, G);
    const { workspace, kernels } = this.session;
    const { values, rowIndex, starts, cols } = isTransposed ? X : (this.transposed as Columns);
    return workspace.withScratch(() => {
      const wide = DenseMatrix.allocate(workspace, G.cols, cols);
      kernels.wideProduct(wide.values, G.transpose().values, G.cols, values, rowIndex, starts, cols);
      return wide.transpose(out);
    });
  }

  /** The leading singular triplets, roughly, in new memory: Halko, Martinsson and Tropp, "Finding Structure with Randomness". */
  *leadingTriplets(count: number): Task<Svd> {
    const { session, X } = this;
    const width = Math.min(count + 8, X.rows, X.cols);
    const left = DenseMatrix.allocate(session.workspace, X.rows, width);
    const right = DenseMatrix.allocate(session.workspace, X.cols, width);
    session.randomize(right.flat);
    for (let [pass, last] = [0, [] as number[]]; ; pass++) {
      orthonormalize(session, this.multiply(left, right, false));
      this.multiply(right, left, true);
      const sizes = Array.from({ length: Math.min(count, width) }, (_, k) => right.at(k).norm());
      if (pass === 6 || sizes.every((size, k) => Math.abs(size - last[k]) <= 1e-3 * size + 1e-12 * sizes[0]))
        break;
      last = sizes;
      orthonormalize(session, right);
      yield;
    }
    const small = svd(right);
    return { left: matrixProduct("AB", left, small.right), values: small.values, right: small.left };
  }
}

/** Replaces the columns of B by an orthonormal basis whose span contains theirs. */
export function orthonormalize(session: Session, B: DenseMatrix): DenseMatrix {
  session.workspace.withScratch(() => {
    const qr = new Qr(B.workspace, B.rows, B.cols);
    for (let k = 0; k < B.cols; k++) while (!qr.append(B.at(k))) session.randomize(B.at(k));
    B.flat.copy(qr.Q.flat);
  });
  return B;
}
