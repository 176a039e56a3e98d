import { outOfRange } from "../../core/checks";
import type { Session, Vector } from "../../core/runtime";
import { DenseMatrix } from "../dense/dense-matrix";
import { matrixProduct } from "../dense/gemm";
import { loadMatrix } from "../input/load";
import type { MatrixSource } from "../input/matrix-input";
import { measureColumns } from "../input/moments";

/** The covariance or correlation of a matrix's columns. It is formed only if it is smaller than the matrix, so sparse data stays sparse. */
export class Covariance {
  readonly size: number;
  readonly trace: number;
  readonly mean: Float64Array;
  /** What to divide each column by, for this to be their covariance with the divisor n − 1. */
  readonly scale: Float64Array;
  readonly apply: (out: Vector, x: Vector) => Vector;

  constructor(session: Session, source: MatrixSource, standardize: boolean) {
    const X = loadMatrix(session, source);
    const { values, starts, rows, cols } = X;
    const [means, shifts, scales, norms] = session.vectors(4, cols);
    measureColumns(means, norms, X, { centre: true });
    session.kernels.standardizeColumns(
      shifts.fill(0).ptr,
      scales.fill(1).ptr,
      norms.ptr,
      values,
      starts,
      rows,
      cols,
      means.ptr,
      norms.ptr,
      rows,
      true,
      standardize,
    );
    const divisor = standardize ? rows : rows - 1;
    this.size = cols;
    this.trace = norms.dot(norms) / divisor;
    this.mean = means.toArray();
    this.scale = scales.scale(standardize ? Math.sqrt(rows / (rows - 1)) : 1).toArray();
    if (!Number.isFinite(this.trace)) throw outOfRange(`the squares of ${source.name} overflow; rescale it`);
    if (X instanceof DenseMatrix && cols <= rows) {
      const C = matrixProduct("A'B", X, X, 1 / divisor);
      this.apply = (out, x) => C.apply(out, x);
    } else {
      const scores = session.vector(rows);
      this.apply = (out, x) => {
        X.apply(scores, x).affine(1 / divisor, scores, -scores.sum() / (rows * divisor));
        return X.applyTransposed(out, scores);
      };
    }
  }
}
