import type { Session, Vector } from "../../core/runtime";
import { Cholesky } from "../../linalg/dense/cholesky";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";

const MEMORY = 5;

/**
 * Guesses the limit of a sequence from its last few steps. See Bertrand and Massias, "Anderson Acceleration
 * of Coordinate Descent".
 */
export class Anderson {
  private readonly storage: Vector;
  private readonly factor: Cholesky;
  private readonly mix: Vector;
  private count = 0;

  constructor(session: Session, capacity: number) {
    this.storage = session.vector((MEMORY + 1) * capacity);
    this.factor = new Cholesky(session.workspace, MEMORY);
    this.mix = session.vector(MEMORY);
  }

  reset(): void {
    this.count = 0;
  }

  /** Takes the next iterate. Once it has enough, it returns its guess, in memory of its own, and starts again. */
  push(x: Vector): Vector | undefined {
    const steps = new DenseMatrix(x.workspace, this.storage.ptr, x.length, MEMORY);
    const last = steps.at(MEMORY);
    if (this.count > 0) steps.at(this.count - 1).difference(x, last);
    last.copy(x);
    if (this.count++ < MEMORY) return undefined;
    this.reset();

    // The weights c that sum to 1 and minimize ‖Σ cₖ stepₖ‖.
    const { factor, mix } = this;
    factor.size = 0;
    for (let k = 0; k < MEMORY; k++) {
      const step = steps.at(k);
      steps.corner(x.length, k).applyTransposed(factor.nextRow(), step);
      if (!factor.append((1 + 1e-12) * step.dot(step), 0)) return undefined;
    }
    const total = factor.solve(mix.fill(1)).sum();
    // Σ cₖ xₖ₊₁, written from the last iterate backwards.
    for (let k = 1, earlier = 0; k < MEMORY; k++) {
      earlier += mix.get(k - 1) / total;
      last.add(-earlier, steps.at(k));
    }
    return last;
  }
}
