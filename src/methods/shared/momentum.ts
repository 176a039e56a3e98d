import type { Composite } from "../../core/oracles";
import { dotDifferences, type Vector } from "../../core/runtime";

/** Nesterov's sequence t⁺ = (1 + √(1 + 4t²))/2, from t = 1. */
export class Momentum {
  private t = 1;

  /** Advances, and returns the extrapolation weight (t − 1)/t⁺. `ratio` is the last step over the next. */
  next(ratio = 1): number {
    const { t } = this;
    this.t = (1 + Math.sqrt(1 + 4 * ratio * t * t)) / 2;
    return (t - 1) / this.t;
  }

  restart(): void {
    this.t = 1;
  }
}

/**
 * Whether the step from y to `next` points against the motion from x: the gradient test of O'Donoghue and
 * Candès, "Adaptive Restart for Accelerated Gradient Schemes".
 */
export function overshoots(x: Vector, y: Vector, next: Vector): boolean {
  return dotDifferences(y, next, next, x) > 0;
}

/** Brings an extrapolated point back into the set, if f may be evaluated only there. */
export function keepInSet({ isConfined, set }: Composite, y: Vector): Vector {
  if (isConfined) set?.project?.(y, y);
  return y;
}
