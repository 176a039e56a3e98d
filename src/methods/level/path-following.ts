import type { Session, Task } from "../../core/runtime";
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
  const offsets = [
    0,
    ...sub.rows.map((_, i) => Math.min(sub.offsets.get(i), -sub.margins.get(i) / 4)),
    -(RADIUS ** 2) / 2,
  ];
  const curvatures = [1, ...sub.rows.map((_, i) => sub.L.get(i) * length ** 2), 1];
  const [u, cost, move, barrierGradient] = session.vectors(4, size).map((vector) => vector.fill(0));
  const [right, image] = session.vectors(2, count + size);
  const M = DenseMatrix.allocate(workspace, count + size, size);
  const qr = new Qr(workspace, count + size, size);
  const s = u.slice(1);
  const thetas = (): number[] =>
    offsets.map(
      (offset, i) =>
        -1 / (offset + normals.at(i).dot(u) + (curvatures[i] * s.dot(s) + (i > m ? u.get(0) ** 2 : 0)) / 2),
    );

  /** Sets `move` to H⁻¹g for τ⟨cost, u⟩ + φ, and `barrierGradient` to φ's gradient. H is M'M. Returns Newton's decrement. */
  const decrement = (tau: number): number => {
    const theta = thetas();
    const curvature = theta.reduce((total, value, i) => total + value * curvatures[i], 0);
    M.flat.fill(0);
    barrierGradient.fill(0);
    right.fill(1);
    qr.size = 0;
    for (let j = 0; j < size; j++) {
      const root = Math.sqrt(j ? curvature : theta[m + 1]);
      for (let i = 0; i < count; i++)
        M.at(j).set(i, theta[i] * (normals.at(i).get(j) + (j || i > m ? curvatures[i] * u.get(j) : 0)));
      barrierGradient.set(j, M.at(j).sum());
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
      if (thetas().every((theta) => theta > 0 && theta < Infinity)) continue;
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
  const theta = thetas();
  sub.lambda.load(sub.rows.map((_, i) => (slope * length * theta[i + 1]) / theta[0]));
  basis.Q.apply(sub.u, s).combine(length, sub.u, 1, sub.x);
  workspace.rewind(mark);
  sub.evaluate();
}
