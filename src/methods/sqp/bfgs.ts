import type { Session, Vector } from "../../core/runtime";
import { Cholesky } from "../../linalg/dense/cholesky";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";

/** A dense BFGS estimate of a Hessian, with Powell's damping, which keeps it definite: "A Fast Algorithm for Nonlinearly Constrained Optimization Calculations". */
export class DampedBfgs {
  readonly factor: Cholesky;
  private readonly B: DenseMatrix;
  private readonly Bs: Vector;
  /** Whether it is still a multiple of the identity. */
  isFresh = true;

  constructor(
    session: Session,
    n: number,
    private curvature: number,
  ) {
    this.B = DenseMatrix.allocate(session.workspace, n, n);
    this.factor = new Cholesky(session.workspace, n);
    this.Bs = session.vector(n);
    this.reset();
  }

  reset(): void {
    this.B.identity().flat.scale(this.curvature);
    this.factor.factor(this.B);
    this.isFresh = true;
  }

  /** Learns from a step s and the change y in the gradient, which it overwrites. */
  update(s: Vector, y: Vector): void {
    const { B, Bs } = this;
    const measured = s.dot(y);
    if (measured > 0 && y.dot(y) / measured < Infinity) {
      this.curvature = this.isFresh ? measured / s.dot(s) : Math.sqrt(y.dot(y) / s.dot(s));
      if (this.isFresh) this.reset();
    }
    const sBs = B.apply(Bs, s).dot(s);
    if (!(sBs > 0)) return;
    const theta = measured >= 0.2 * sBs ? 1 : (0.8 * sBs) / (sBs - measured);
    y.combine(theta, y, 1 - theta, Bs);
    B.addOuter(1 / s.dot(y), y, y).addOuter(-1 / sBs, Bs, Bs);
    this.isFresh = false;
    if (!this.factor.factor(B, 1e-15)) this.reset();
  }
}
