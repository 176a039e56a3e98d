// The Stiefel manifold, with the polar retraction.

import { checkInteger } from "../core/checks";
import type { FeasibleSet, Manifold } from "../core/oracles";
import type { Session, Vector } from "../core/runtime";
import { TallProducts } from "../linalg/dense/tall-products";
import { TangentProx } from "./tangent-prox";

export function stiefelManifold(session: Session, rows: number, cols: number): Manifold {
  const { workspace } = session;
  const tall = new TallProducts(session, rows, cols);
  const moved = session.vector(rows * cols);
  const prox = new TangentProx(session, tall);
  const makeTangent = (v: Vector, x: Vector): Vector =>
    workspace.withScratch(() => tall.times(v, x, tall.symmetricInner(x, v), -1, 1));

  return {
    makeTangent,
    retract: (out, x, d) => tall.polar(out, moved.combine(1, x, 1, d)),

    proximalDirection(out, sparse, x, gradient, lambda, step) {
      makeTangent(moved.copy(gradient), x).combine(-step, moved, 1, x);
      const length = prox.solve(out, sparse, x, moved, step * lambda);
      makeTangent(out, x);
      return length / step;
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
    traits: { hasProjection: true, isManifold: true, hasTangentProx: true, lacksInverseRetraction: true },
    bind(session) {
      const tall = new TallProducts(session, rows, cols);
      return {
        manifold: stiefelManifold(session, rows, cols),
        project: (out, z) => tall.polar(out, z),
        center: (out) => tall.polar(out, session.randomize(out)),
      };
    },
  };
}
