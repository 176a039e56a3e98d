// The Stiefel manifold, with the polar retraction. Its matrices are stored row by row, so the code sees each as its
// transpose: wide, with orthonormal rows. The formulas in the comments are for the tall X.

import { checkInteger } from "../core/checks";
import type { FeasibleSet } from "../core/descriptions";
import type { Manifold } from "../core/oracles";
import type { Session } from "../core/session";
import type { Vector } from "../core/vector";
import { DenseMatrix } from "../linalg/dense";
import { GEMM_BYTES, gemm } from "../linalg/gemm";
import { Qr } from "../linalg/qr";
import { svd } from "../linalg/svd";

const MULTIPLIER_ROUNDS = 50;

/** Products of tall matrices with one another and with small square ones. */
class Tall {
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
    return gemm(this.square(), "AB'", this.wide(x), this.wide(y));
  }

  /** sym(X'Y), in new memory. */
  symmetricInner(x: Vector, y: Vector): DenseMatrix {
    return this.square().symmetrize(this.inner(x, y));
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

export function stiefelManifold(session: Session, rows: number, cols: number): Manifold {
  const { workspace, kernels } = session;
  const tall = new Tall(session, rows, cols);
  const moved = session.vector(rows * cols);
  // The part of the multiplier that the gradient does not explain, over λ. It changes little between calls.
  const offset = tall.square();
  offset.flat.fill(0);
  const makeTangent = (v: Vector, x: Vector): Vector =>
    workspace.withScratch(() => tall.times(v, x, tall.symmetricInner(x, v), -1, 1));

  return {
    makeTangent,
    retract: (out, x, d) => tall.polar(out, moved.combine(1, x, 1, d)),

    // Ascent on the multiplier S of sym(X'V) = 0, where X + V = soft(X − step (G + λ X S)).
    proximalDirection(out, sparse, x, gradient, lambda, step) {
      makeTangent(moved.copy(gradient), x).combine(-step, moved, 1, x);
      const threshold = step * lambda;
      let least = Infinity;
      for (let round = 0, isDone = false; round < MULTIPLIER_ROUNDS && !isDone; round++) {
        tall.times(sparse.copy(moved), x, offset, -threshold, 1);
        kernels.softThreshold(sparse.ptr, sparse.ptr, threshold, x.length);
        const length = out.difference(sparse, x).norm();
        least = Math.min(least, length);
        isDone = workspace.withScratch(() => {
          const residual = tall.symmetricInner(x, out).flat;
          if (lambda > 0) offset.flat.add(1 / threshold, residual);
          return lambda === 0 || !(residual.norm() > 1e-4 * length + Number.EPSILON);
        });
      }
      makeTangent(out, x);
      return least / step;
    },

    // With P = Y'(X + D) and K = X'Y.
    invertDifferential(v, x, d, y, adjoint) {
      workspace.withScratch(() => {
        const P = tall.inner(y, moved.combine(1, x, 1, d));
        if (adjoint) {
          // K'W + W K = sym(Y'G), and the answer is the tangent part at Y of (G − 2XW)P.
          const W = tall.lyapunov(tall.inner(y, x), tall.symmetricInner(y, v));
          makeTangent(tall.times(v, tall.times(moved.copy(v), x, W, -2, 1), P), y);
        } else {
          // K S + S K' = sym(X'Z P), and the answer is Z P − 2 Y S.
          v.copy(tall.times(moved, v, P));
          tall.times(v, y, tall.lyapunov(tall.inner(x, y), tall.symmetricInner(x, v)), -2, 1);
        }
      });
    },
  };
}

/**
 * The matrices of this shape with orthonormal columns, stored row by row. It is not convex, so the answer is a
 * stationary point; the default start is random.
 */
export function stiefel(rows: number, cols: number): FeasibleSet {
  checkInteger("cols", cols, 1, checkInteger("rows", rows, 1));
  return {
    kind: "set",
    name: "stiefel",
    dimension: rows * cols,
    hasProjection: true,
    isManifold: true,
    bytes: (n) => 64 * n + GEMM_BYTES,
    bind(session) {
      const tall = new Tall(session, rows, cols);
      return {
        manifold: stiefelManifold(session, rows, cols),
        project: (out, z) => tall.polar(out, z),
        center: (out) => tall.polar(out, session.randomize(out)),
      };
    },
  };
}
