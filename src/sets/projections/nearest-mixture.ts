import type { SetOracle } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { Qr } from "../../linalg/dense/qr";

export type Projection = NonNullable<SetOracle["project"]>;

/** A vertex that leads by less than this share of the terms of its inner product is no better but for rounding. */
const LEAD_ROUNDING = 1e-15;

/**
 * The projection on a bounded convex set, from its vertex search: Wolfe, "Finding the Nearest Point in a Polytope". On a polytope it ends,
 * and is exact. It keeps its vertices, at most `capacity`, and their factorization from one call to the next.
 */
export function nearestMixture(
  session: Session,
  n: number,
  findVertex: Projection,
  capacity: number = n + 1,
): Projection {
  const { workspace } = session;
  // A column is (vertex − origin, height), so that the vertices are affinely independent when the columns are linearly so.
  const [qr, vertices] = [new Qr(workspace, n + 1, capacity), DenseMatrix.allocate(workspace, n, capacity)];
  const [weights, fit, correction] = session.vectors(3, capacity);
  const [origin, x, direction, vertex] = session.vectors(4, n);
  const [column, target, vertical] = session.zeros(3, n + 1);
  vertical.set(n, 1);
  findVertex(origin, direction.load(Array.from({ length: n }, (_, j) => Math.sin(j + 1))));
  findVertex(vertex, direction.scale(-1));
  const height = vertex.distance(origin) || origin.norm() || 1;
  const lift = (out: Vector, point: Vector): Vector => {
    out.slice(0, n).difference(point, origin);
    out.set(n, height);
    return out;
  };
  const admit = (weight: number): boolean => {
    if (!qr.append(lift(column, vertex))) return false;
    vertices.at(qr.size - 1).copy(vertex);
    weights.set(qr.size - 1, weight);
    return true;
  };
  /** Moves toward the nearest point of the vertices' affine hull, dropping each whose weight reaches 0 on the way. */
  const descend = (): void => {
    while (qr.size > 1) {
      const [own, best, shift] = [weights, fit, correction].map((list) => list.slice(0, qr.size));
      qr.solve(best, target);
      best.add((1 - best.sum()) / qr.solve(shift, vertical).sum(), shift);
      if (!(best.min() < 0)) return void own.affine(1 / best.sum(), best);
      // The step to the first zero is the inverse of the largest (own − best)/own.
      const blocker = shift.affine(1, own, Number.MIN_VALUE).quotient(best, shift).argmin();
      own.extrapolate(own, -own.get(blocker) / (own.get(blocker) - best.get(blocker)), best).magnitude(own);
      own.slice(blocker, qr.size - 1).copy(own.slice(blocker + 1));
      const rest = vertices.flat.slice(blocker * n, qr.size * n);
      rest.slice(0, rest.length - n).copy(rest.slice(n));
      qr.remove(blocker);
    }
    weights.set(0, 1);
  };
  admit(1);
  return (out, z) => {
    lift(target, z);
    for (let [round, idle, least] = [0, 0, Infinity]; round < 100 + 20 * capacity && idle < 3; round++) {
      descend();
      vertices.corner(n, qr.size).apply(x, weights);
      const distance = direction.difference(x, z).norm();
      [idle, least] = distance < least ? [0, distance] : [idle + 1, least];
      findVertex(vertex, direction);
      const edge = column.slice(0, n).difference(x, vertex);
      if (!(edge.dot(direction) > LEAD_ROUNDING * edge.product(edge, direction).norm1()) || !admit(0)) break;
    }
    out.copy(x);
  };
}
