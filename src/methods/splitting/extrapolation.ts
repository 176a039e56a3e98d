import type { Session, Vector } from "../../core/runtime";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { Qr } from "../../linalg/dense/qr";

/** The differences that one guess is made of. */
export const EXTRAPOLATION_MEMORY = 10;

/**
 * Guesses a fixed point of T from any points s and their images: the mixture of the images whose mixture of residuals T(s) − s is least.
 * See Walker and Ni, "Anderson Acceleration for Fixed-Point Iterations".
 */
export class Extrapolation {
  private readonly residualChanges: Qr;
  private readonly imageChanges: DenseMatrix;
  private readonly lastImage: Vector;
  private readonly lastResidual: Vector;
  private readonly mix: Vector;
  private count = 0;

  constructor(session: Session, length: number) {
    this.residualChanges = new Qr(session.workspace, length, EXTRAPOLATION_MEMORY);
    this.imageChanges = DenseMatrix.allocate(session.workspace, length, EXTRAPOLATION_MEMORY);
    [this.lastImage, this.lastResidual] = session.vectors(2, length);
    this.mix = session.vector(EXTRAPOLATION_MEMORY);
  }

  reset(): void {
    this.count = this.residualChanges.size = 0;
  }

  /** Takes another sample. Once it has enough, it writes its guess to `out`, returns true, and starts again. */
  push(out: Vector, image: Vector, residual: Vector): boolean {
    const { residualChanges: qr, imageChanges, lastImage, lastResidual, mix } = this;
    if (this.count > 0 && qr.append(lastResidual.difference(residual, lastResidual)))
      imageChanges.at(qr.size - 1).difference(image, lastImage);
    lastImage.copy(image);
    lastResidual.copy(residual);
    if (this.count++ < EXTRAPOLATION_MEMORY) return false;
    // Differences that depend on the earlier ones but for rounding would only magnify it.
    let rank = 0;
    while (rank < qr.size && qr.entry(rank, rank) > 1e-9 * qr.entry(0, 0)) rank++;
    qr.size = rank;
    if (rank > 0) imageChanges.corner(out.length, rank).apply(out, qr.solve(mix.slice(0, rank), residual));
    this.reset();
    return rank > 0 && out.difference(image, out).isFinite();
  }
}
