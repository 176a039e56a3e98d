// The implicit step of convex splitting: from u = y, a few sweeps toward the minimizer of H(u) + c‖u‖²/2 − ⟨r, u⟩. So many
// sweeps are an exact step with an added term ‖u − y‖²/2 in some metric, which must be positive semidefinite.

import type { Columns, PenaltyOracle, SmoothOracle } from "../../core/oracles";
import type { Session, Task, Vector } from "../../core/runtime";
import { conjugateGradient } from "../../linalg/operators/conjugate-gradient";

export const PRECONDITIONERS = ["richardson", "jacobi", "dampedJacobi", "gaussSeidel", "exact"] as const;
export type Preconditioner = (typeof PRECONDITIONERS)[number];

/** Improves u in place. */
export type Sweep = (u: Vector, r: Vector, c: number) => Task<void>;

/** A proximal gradient step on H = smooth + penalty, whose smooth part has at most this curvature. */
export function richardson(
  spare: Vector,
  smooth: SmoothOracle | undefined,
  curvature: number,
  prox: PenaltyOracle["prox"],
): Sweep {
  return function* (u, r, c) {
    if (smooth) smooth.gradient(spare, u);
    else spare.fill(0);
    const step = 1 / (curvature + c);
    prox(u, u.combine(curvature, u, 1, r).add(-1, spare).scale(step), step);
    yield;
  };
}

/** For H = u'Ku/2 + ⟨q, u⟩ with a stored K. */
export function matrixSweep(
  session: Session,
  smooth: SmoothOracle,
  kind: Exclude<Preconditioner, "richardson">,
): Sweep {
  const K = smooth.hessian as Columns;
  const { values, rowIndex, starts, rows: n } = K;
  const [q, diagonal, residual, spare, ...scratch] = session.vectors(kind === "exact" ? 7 : 4, n);
  smooth.gradient(q, spare.fill(0));
  session.kernels.diagonalOf(diagonal.ptr, values, rowIndex, starts, n);
  return function* (u, r, c) {
    session.counts.sweep++;
    residual.difference(r, q);
    if (kind === "gaussSeidel")
      return session.kernels.gaussSeidel(u.ptr, residual.ptr, diagonal.ptr, c, values, rowIndex, starts, n);
    residual.add(-1, K.apply(spare, u)).add(-c, u);
    if (kind !== "exact") {
      u.add(kind === "jacobi" ? 1 : 1 / 2, residual.quotient(residual, spare.affine(1, diagonal, c)));
      return;
    }
    const target = 1e-24 * residual.dot(residual);
    let round = 0;
    for (const energy of conjugateGradient(spare, (out, d) => K.apply(out, d).add(c, d), residual, scratch)) {
      if (energy <= target || round++ > 5 * n) break;
      yield;
    }
    u.add(-1, spare);
  };
}
