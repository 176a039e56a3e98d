import type { Indices, Session, Task, Vector } from "../../core/runtime";
import { Cholesky } from "../../linalg/dense/cholesky";
import { measureColumns } from "../../linalg/input/moments";
import type { Refitter } from "./refitter";

/** A change of support: a column leaves, or one enters, or both. */
export interface SupportChange {
  readonly leaves?: number;
  readonly enters?: number;
  /** The predicted change in the mean loss, after refitting. */
  readonly change: number;
}

/** The best entrants to list for each column that might leave. */
const SHORTLIST = 3;

/**
 * Predicts the effect of every addition, removal and swap from the loss's quadratic model at the present fit.
 * For the squared loss without bounds the predictions are exact. It costs two products with X for each column
 * of the support, and no matrix of their size.
 *
 * With H the support's Hessian and G = H⁻¹, removing column i costs wᵢ²/2Gᵢᵢ. Adding column j gains gⱼ²/2dⱼ,
 * where the pivot dⱼ is what its curvature has left after projecting out the support.
 */
export function* listMoves(
  session: Session,
  refitter: Refitter,
  support: readonly number[],
): Task<SupportChange[]> {
  const { kernels, workspace } = session;
  const { solver, loss, design, lower, upper } = refitter;
  const { fit, point } = solver;
  const { matrix } = design;
  const { rows, cols } = matrix;
  const members = [...refitter.fixed, ...support];
  const mark = workspace.usedBytes;
  const [gradient, pivots, floors, means, coupling, gains] = session.vectors(6, cols);
  const [curvatures, image] = session.vectors(2, rows);
  const mix = session.vector(members.length);
  const basis = session.indices(members.length);
  const factor = new Cholesky(workspace, members.length);

  // A loss with kinks has no curvature to speak of, so it borrows that of least squares at its mean residual.
  const flat = loss.smoothing
    ? 1 / Math.max(refitter.typical(refitter.meanLoss()), loss.smoothing.mu)
    : loss.isSquared
      ? 1
      : 1e-8;
  if (loss.weights) curvatures.affine(flat, loss.weights);
  else curvatures.fill(flat);
  if (!loss.smoothing && !loss.isSquared) curvatures.add(1, fit.curvatures);
  measureColumns(means, pivots, matrix, { weights: curvatures, centre: fit.hasIntercept });
  floors.affine(1e-10, pivots);
  matrix.applyTransposed(gradient, fit.slopes);

  const inBasis = (): Indices => basis.slice(0, factor.size);
  const dependent: number[] = [];
  for (const j of members) {
    matrix.column(image, j).shift(-means.get(j)).product(image, curvatures);
    matrix.applyTransposed(factor.nextRow(), image, inBasis());
    basis.set(factor.size, j);
    if (!factor.append(pivots.get(j), floors.get(j))) dependent.push(j);
    yield;
  }

  const { size } = factor;
  const basisMeans = session.vector(size).gather(means, inBasis());
  const unitVector = (i: number): Vector => {
    mix.fill(0).set(i, 1);
    return mix.slice(0, size);
  };
  /** coupling = every column's Hessian entry with a mixture of the basis. */
  const couple = (mixture: Vector): Vector => {
    matrix.apply(image, mixture, inBasis()).shift(-basisMeans.dot(mixture));
    return matrix.applyTransposed(coupling, image.product(image, curvatures));
  };
  for (let i = 0; i < size; i++) {
    pivots.add(-1, couple(factor.backSolve(unitVector(i))).product(coupling, coupling));
    yield;
  }

  const moves: SupportChange[] = [];
  const listEntrants = (leaves: number | undefined, cost: number, a: number, b: number): void => {
    if (leaves !== undefined) moves.push({ leaves, change: cost / rows });
    kernels.entryGains(
      gains.ptr,
      gradient.ptr,
      pivots.ptr,
      coupling.ptr,
      a,
      b,
      floors.ptr,
      lower.ptr,
      upper.ptr,
      cols,
    );
    for (const j of members) gains.set(j, 0);
    for (let count = 0; count < SHORTLIST; count++) {
      const enters = gains.argmax();
      if (!(gains.get(enters) > 0)) break;
      moves.push({ leaves, enters, change: (cost - gains.get(enters)) / rows });
      gains.set(enters, 0);
    }
  };
  coupling.fill(0);
  for (const leaves of [undefined, ...dependent.filter((j) => support.includes(j))])
    listEntrants(leaves, 0, 0, 0);
  for (let i = 0; i < size; i++) {
    const leaves = basis.get(i);
    if (!support.includes(leaves)) continue;
    const inverseColumn = factor.solve(unitVector(i));
    const [w, inverse] = [point.get(leaves), inverseColumn.get(i)];
    couple(inverseColumn);
    listEntrants(leaves, (w * w) / (2 * inverse), w / inverse, 1 / inverse);
    yield;
  }
  workspace.rewind(mark);
  return moves;
}
