// Polytopes with a fast vertex search, on which a projection is a quadratic program of its own.

import type { FeasibleSet } from "../core/oracles";
import { DenseMatrix } from "../linalg/dense/dense-matrix";
import { loadAsDense } from "../linalg/input/load";
import { type MatrixInput, readMatrixSource } from "../linalg/input/matrix-input";
import { squareSide } from "./bind";
import { uniformBox } from "./box";
import { nearestDoublyStochastic } from "./projections/doubly-stochastic";

/** The convex hull of the rows of `points`. */
export function convexHull(points: MatrixInput): FeasibleSet {
  const source = readMatrixSource("points", points);
  const { rows: count, cols } = source;
  return {
    kind: "set",
    name: "convexHull",
    dimension: cols,
    traits: { hasVertices: true, hasCostlyProjection: true },
    footprint: [source, { floats: 2 * cols * count }],
    bind(session, n) {
      const byRows = loadAsDense(session, source);
      const byColumns = byRows.transpose(DenseMatrix.allocate(session.workspace, n, count));
      const scores = session.vector(count);
      const bounds = uniformBox(session, n, 0, 0);
      for (let j = 0; j < n; j++) {
        const coordinates = byRows.at(j);
        bounds.lower.set(j, coordinates.min());
        bounds.upper.set(j, coordinates.max());
      }
      return {
        bounds,
        vertexCount: count,
        diameter: bounds.upper.distance(bounds.lower),
        findVertex: (out, direction) => out.copy(byColumns.at(byRows.apply(scores, direction).argmin())),
        center: (out) => byColumns.apply(out, scores.fill(1 / count)).clip(out, bounds.lower, bounds.upper),
      };
    },
  };
}

/** The doubly stochastic matrices, stored row by row. Its vertices are the permutation matrices. */
export function birkhoffPolytope(): FeasibleSet {
  return {
    kind: "set",
    name: "birkhoffPolytope",
    traits: { hasVertices: true, hasCostlyProjection: true },
    bind(session, n) {
      const side = squareSide("birkhoffPolytope", n);
      const scratch = session.vector(5 * side);
      return {
        bounds: uniformBox(session, n, 0, 1),
        diameter: Math.sqrt(2 * side),
        projector: () => nearestDoublyStochastic(session, side),
        findVertex: (out, direction) =>
          session.kernels.cheapestPermutation(out.ptr, scratch.ptr, direction.ptr, side),
        center: (out) => out.fill(1 / side),
      };
    },
  };
}
