import type { Session, Vector } from "../core/runtime";
import type { DenseMatrix } from "../linalg/dense/dense-matrix";
import type { TallProducts } from "../linalg/dense/tall-products";
import { conjugateGradient } from "../linalg/operators/conjugate-gradient";

const NEWTON_STEPS = 30;

/**
 * The prox of the l1 norm on the tangent plane of the Stiefel manifold at X. It is U = soft(Z − threshold × X S), for the
 * symmetric multiplier S that makes sym(X'(U − X)) zero. Plain ascent on S crawls where two columns barely overlap, so
 * this is the semismooth Newton method of Chen, Ma, So and Zhang, "Proximal Gradient Method for Nonsmooth Optimization over
 * the Stiefel Manifold". S changes little between calls, and is kept.
 */
export class TangentProx {
  private readonly multiplier: DenseMatrix;
  private readonly change: DenseMatrix;
  private readonly residual: DenseMatrix;
  private readonly free: Vector;
  private readonly image: Vector;
  private readonly scratch: Vector[];

  constructor(
    private readonly session: Session,
    private readonly tall: TallProducts,
  ) {
    [this.multiplier, this.change, this.residual] = [tall.square(), tall.square(), tall.square()];
    [this.free, this.image] = session.vectors(2, tall.rows * tall.cols);
    this.scratch = session.vectors(2, tall.cols ** 2);
    this.multiplier.flat.fill(0);
  }

  /** Writes U to `sparse` and U − X to `out`. Returns the least ‖U − X‖ met: whatever S is, that is a KKT residual at X. */
  solve(out: Vector, sparse: Vector, x: Vector, z: Vector, threshold: number): number {
    const { tall, multiplier, change, residual } = this;
    const { workspace, kernels } = this.session;
    let least = Infinity;
    const evaluate = (): number => {
      tall.times(sparse.copy(z), x, multiplier, -threshold, 1);
      kernels.softThreshold(sparse.ptr, sparse.ptr, threshold, x.length);
      least = Math.min(least, out.difference(sparse, x).norm());
      return workspace.withScratch(() => residual.flat.copy(tall.symmetricInner(x, out).flat).norm());
    };

    for (let size = evaluate(), k = 0; threshold > 0 && k < NEWTON_STEPS; k++) {
      const length = out.norm();
      if (!(size > 1e-4 * length * Math.min(length * 1e3, 1) + 4 * tall.cols * Number.EPSILON)) break;
      const ascent = this.findChange(x, sparse, size);
      // The dual is concave, so a step is too long once its slope has clearly turned.
      multiplier.flat.add(1 / threshold, change.flat);
      size = evaluate();
      for (let share = 1 / 2; share > 1e-12 && residual.flat.dot(change.flat) < -0.1 * ascent; share /= 2) {
        multiplier.flat.add(-share / threshold, change.flat);
        size = evaluate();
      }
    }
    return least;
  }

  /** The regularized Newton step for threshold × S. Returns the dual's slope along it. */
  private findChange(x: Vector, sparse: Vector, size: number): number {
    const { tall, free, image, residual, change } = this;
    const { workspace } = this.session;
    free.quotient(free.magnitude(sparse), image.affine(1, free, Number.MIN_VALUE));
    const hessian = (out: Vector, d: Vector): Vector =>
      workspace.withScratch(() => {
        const D = tall.square();
        D.flat.copy(d);
        tall.times(image, x, D).product(image, free);
        return out.combine(1, tall.symmetricInner(x, image).flat, Math.min(size, 0.1), d);
      });
    return workspace.withScratch(() => {
      let iterations = 0;
      const slope = residual.flat.clone().scale(-1);
      for (const energy of conjugateGradient(change.flat, hessian, slope, this.scratch)) {
        if (energy <= 1e-4 * size * size || iterations++ > tall.cols ** 2) break;
      }
      return residual.flat.dot(change.flat);
    });
  }
}
