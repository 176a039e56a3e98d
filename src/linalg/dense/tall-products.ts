import type { Session, Vector } from "../../core/runtime";
import { DenseMatrix, symmetrize } from "./dense-matrix";
import { gemm, matrixProduct } from "./gemm";
import { Qr } from "./qr";
import { svd } from "./svd";

/** Products of tall matrices, stored row by row, with one another and with small square ones. */
export class TallProducts {
  constructor(
    private readonly session: Session,
    readonly rows: number,
    readonly cols: number,
  ) {}

  private wide(x: Vector): DenseMatrix {
    return DenseMatrix.over(x, this.cols, this.rows);
  }

  square(): DenseMatrix {
    return DenseMatrix.allocate(this.session.workspace, this.cols, this.cols);
  }

  /** X'Y, in new memory. */
  inner(x: Vector, y: Vector): DenseMatrix {
    return matrixProduct("AB'", this.wide(x), this.wide(y));
  }

  /** sym(X'Y), in new memory. */
  symmetricInner(x: Vector, y: Vector): DenseMatrix {
    return symmetrize(this.square(), this.inner(x, y));
  }

  /** out = alpha X S + beta × out */
  times(out: Vector, x: Vector, S: DenseMatrix, alpha = 1, beta = 0): Vector {
    gemm(this.wide(out), "A'B", S, this.wide(x), alpha, beta);
    return out;
  }

  /** out = the orthogonal polar factor of Z. */
  polar(out: Vector, z: Vector): void {
    this.session.workspace.withScratch(() => {
      const { left, right } = svd(this.wide(z.clone()));
      gemm(this.wide(out), "AB'", left, right);
    });
  }

  /** The S with K S + S K' = C, in new memory, from the equation written out entry by entry. */
  lyapunov(K: DenseMatrix, C: DenseMatrix): DenseMatrix {
    const { cols: p } = this;
    const [S, unit, image] = [this.square(), this.square(), this.square()];
    const system = new Qr(this.session.workspace, p * p, p * p);
    for (let k = 0; k < p * p; k++) {
      unit.flat.fill(0).set(k, 1);
      system.append(gemm(gemm(image, "AB", K, unit), "AB'", unit, K, 1, 1).flat);
    }
    system.solve(S.flat.fill(0), C.flat);
    return S;
  }
}
