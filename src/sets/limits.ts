// Limits on sparsity and rank. Neither set is convex.

import { checkInteger } from "../core/checks";
import type { FeasibleSet } from "../core/oracles";
import { DenseMatrix } from "../linalg/dense/dense-matrix";
import { mapSingularValues } from "../linalg/dense/svd";

/** The points with at most k nonzeros. The answer is a stationary point; for least squares, `l0Regression` searches further. */
export function sparsityLimit(k: number): FeasibleSet {
  checkInteger("k", k, 1);
  return {
    kind: "set",
    name: "sparsityLimit",
    traits: { hasProjection: true, isNonconvex: true },
    bind(session, n) {
      const { kernels } = session;
      const [[sizes, kept], places] = [session.vectors(2, n), session.indices(n)];
      return {
        center: (out) => out.fill(0),
        project(out, z) {
          if (k >= n || !z.isFinite()) return void out.copy(z);
          const least = kernels.kthLargest(sizes.magnitude(z).ptr, n, k);
          kernels.hardThreshold(kept.ptr, z.ptr, least, n);
          // Entries tied at the threshold fill what room is left, the earliest first.
          const tied = places.listAtLeast(sizes.difference(z, kept).magnitude(sizes), least || Infinity);
          const chosen = tied.slice(0, Math.min(tied.length, k - kept.countNonzero()));
          out.copy(kept.scatter(sizes.gather(z, chosen), chosen));
        },
      };
    },
  };
}

/** The matrices of this shape, stored row by row, with at most this rank. The answer is a stationary point. */
export function rankLimit(rows: number, cols: number, rank: number): FeasibleSet {
  const dimension = checkInteger("rows", rows, 1) * checkInteger("cols", cols, 1);
  checkInteger("rank", rank, 1, Math.min(rows, cols));
  return {
    kind: "set",
    name: "rankLimit",
    dimension,
    traits: { hasProjection: true, isNonconvex: true },
    bind: () => ({
      center: (out) => out.fill(0),
      project: (out, z) =>
        mapSingularValues(DenseMatrix.over(out, cols, rows), DenseMatrix.over(z, cols, rows), (values) =>
          values.slice(rank).fill(0),
        ),
    }),
  };
}
