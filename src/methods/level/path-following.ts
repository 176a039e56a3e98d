import type { Session, Task, Vector } from "../../core/runtime";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { Qr } from "../../linalg/dense/qr";
import type { LevelSubproblem } from "./subproblem";

const KAPPA = 0.25;
/** The radius of the ball about 0 that keeps the barrier bounded, in the units below. */
const RADIUS = 4;

/**
 * Algorithm 4, for a subproblem with no penalty or set. The step lies in the span of the gradients, so it works there, in units
 * of the unconstrained step. Newton's equations are solved as least squares, since the paper's Woodbury formula is unstable.
 */
export function* followPath(session: Session, sub: LevelSubproblem, accuracy: number): Task<void> {
  const { workspace } = session;
  const { rows: n, cols: m } = sub.J;
  const slope = sub.G.norm();
  sub.u.copy(sub.x);
  sub.lambda.fill(0);
  if (slope === 0) return void sub.evaluate();
  const mark = workspace.usedBytes;
  const basis = new Qr(workspace, n, Math.min(n, m + 1));
  const gradients = [sub.G, ...sub.rows.map((_, i) => sub.J.at(i))];
  for (const gradient of gradients) basis.append(gradient);
  const [size, count, length] = [basis.size + 1, m + 2, slope / sub.gamma];

  // Each constraint on u = (t, s) is offset + ⟨normal, u⟩ + curvature ‖s‖²/2 ≤ 0. The first is objective ≤ t, and the last is the ball.
  const normals = DenseMatrix.allocate(workspace, size, count);
  normals.flat.fill(0).set(0, -1);
  for (const [i, gradient] of gradients.entries())
    basis.Q.applyTransposed(normals.at(i).slice(1), gradient).scale(i ? length : 1 / slope);
  // Row i of `byCoordinate` is normal i. Only the ball curves in t.
  const byCoordinate = normals.transpose();
  const [offsets, curvatures, inT, theta, minusOnes] = session.zeros(5, count);
  const ofRows = (vector: Vector): Vector => vector.slice(1, m + 1);
  const ceilings = curvatures.slice(0, m).affine(-1 / 4, sub.margins);
  ofRows(offsets).clip(sub.offsets, theta.fill(-Infinity), ceilings);
  offsets.set(m + 1, -(RADIUS ** 2) / 2);
  ofRows(curvatures.fill(1)).affine(length ** 2, sub.L);
  inT.set(m + 1, 1);
  minusOnes.fill(-1);
  const [u, cost, move, barrierGradient] = session.zeros(4, size);
  const [right, image] = session.vectors(2, count + size);
  const M = DenseMatrix.allocate(workspace, count + size, size);
  const qr = new Qr(workspace, count + size, size);
  const s = u.slice(1);
  /** Sets θᵢ to −1 over constraint i at u. Returns whether u is strictly inside them all. */
  const updateTheta = (): boolean => {
    normals
      .applyTransposed(theta, u)
      .add(1, offsets)
      .add(s.dot(s) / 2, curvatures)
      .add(u.get(0) ** 2 / 2, inT);
    return theta.quotient(minusOnes, theta).isFinite() && theta.min() > 0;
  };

  /** Sets `move` to H⁻¹g for τ⟨cost, u⟩ + φ, and `barrierGradient` to φ's gradient. H is M'M. Returns Newton's decrement. */
  const decrement = (tau: number): number => {
    updateTheta();
    const curvature = theta.dot(curvatures);
    M.flat.fill(0);
    right.fill(1);
    qr.size = 0;
    for (let j = 0; j < size; j++) {
      const root = Math.sqrt(j ? curvature : theta.get(m + 1));
      const slopes = M.at(j).slice(0, count);
      slopes.combine(1, byCoordinate.at(j), u.get(j), j ? curvatures : inT);
      barrierGradient.set(j, slopes.product(slopes, theta).sum());
      M.at(j).set(count + j, root);
      right.set(count + j, (tau * cost.get(j)) / root);
      if (!qr.append(M.at(j))) return NaN;
    }
    return M.apply(image, qr.solve(move, right)).norm();
  };
  const centre = (tau: number, tolerance: number): boolean => {
    for (let round = 0; round < 100; round++) {
      const gap = decrement(tau);
      if (!(gap > tolerance)) return gap <= tolerance;
      u.add(-1 / (1 + gap), move);
      if (updateTheta()) continue;
      u.add(1 / (1 + gap), move);
      break;
    }
    return false;
  };

  const ratio = 1 + 4 / Math.sqrt(count);
  u.set(0, 1);
  decrement(0);
  cost.affine(-1, barrierGradient);
  for (let tau = 1 / ratio; decrement(0) > 0.75 * KAPPA && centre(tau, KAPPA / 2); tau /= ratio) yield;
  cost.fill(0).set(0, 1);
  const last = (2 * count) / Math.max(accuracy / (slope * length), 1e-12);
  let tau = KAPPA / (4 * RADIUS);
  for (; centre(tau, KAPPA) && tau < last; tau *= ratio) yield;
  // The multipliers are only as exact as the centring.
  centre(tau, 1e-7);
  updateTheta();
  sub.lambda.affine((slope * length) / theta.get(0), ofRows(theta));
  basis.Q.apply(sub.u, s).combine(length, sub.u, 1, sub.x);
  workspace.rewind(mark);
  sub.evaluate();
}
