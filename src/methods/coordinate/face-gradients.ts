import type { Session } from "../../core/session";
import type { Vector } from "../../core/vector";
import type { QuadraticModel } from "./quadratic-model";

/**
 * Conjugate gradients on the present face: the stand-in for `FaceNewton` where the support is too large to
 * factor, as in a ridge fit with far more columns than rows.
 */
export class FaceGradients {
  static readonly vectors = 6;
  private readonly storage: Vector;

  constructor(
    private readonly session: Session,
    private readonly model: QuadraticModel,
  ) {
    this.storage = session.vector(FaceGradients.vectors * model.design.cols);
  }

  /** Runs at most `limit` iterations, each as costly as a sweep, then searches along the clipped result. */
  *solve(limit: number, goal: number): Generator<undefined, void, undefined> {
    const { model } = this;
    const { w, size, terms } = model.set;
    const [residual, metric, scaled, direction, image, move] = Array.from(
      { length: FaceGradients.vectors },
      (_, k) => this.storage.slice(k * size, (k + 1) * size),
    );
    this.session.kernels.faceSlopes(
      residual.ptr,
      metric.ptr,
      w.ptr,
      model.gradient().ptr,
      size,
      terms.ptr,
      terms.stride,
    );
    // Preconditioned by the columns' norms, and zero off the face.
    metric.product(metric, terms.inverseNorm).product(metric, terms.inverseNorm);
    direction.fill(0);
    move.fill(0);
    for (let k = 0, previous = Infinity; k < limit; k++) {
      const energy = scaled.product(metric, residual).dot(residual);
      if (!(energy > goal * goal)) break;
      direction.combine(-1, scaled, energy / previous, direction);
      const curvature = model
        .hessianProduct(image, direction)
        .add(1, scaled.product(terms.l2, direction))
        .dot(direction);
      if (!(curvature > 0)) break;
      move.add(energy / curvature, direction);
      residual.add(energy / curvature, image);
      previous = energy;
      yield;
    }
    for (let step = 1; step > 1e-4 && !model.tryMove(image.combine(1, w, step, move)); step /= 3) yield;
  }
}
