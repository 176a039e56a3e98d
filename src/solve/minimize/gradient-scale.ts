import type { Composite } from "../../core/oracles";
import {
  dotDifferences,
  GRADIENT_NOISE,
  PROBE_LENGTH,
  SCALE_FLOOR,
  type Session,
  VALUE_NOISE,
  type Vector,
} from "../../core/runtime";
import { CONTRADICTED } from "../../methods/shared/backtracking";

export interface GradientSize {
  /** The size against which the gradient is judged. */
  readonly slope: number;
  /** How wrong the gradient may be. */
  readonly gradientError: number;
}

/**
 * Finds what makes a gradient small. A built-in loss has a size of its own, its gradient at the origin. For any other
 * function it is the steepest gradient certified so far, but no more than the gradient would change if x moved by its
 * own size and the start's; otherwise a steep start would make everything look small.
 */
export class GradientScale {
  readonly valueAtOrigin: number = 0;
  readonly startNorm: number;
  private readonly slopeAtOrigin: number = 0;
  private readonly point: Vector;
  private readonly image: Vector;
  private readonly jitter: Vector;
  private readonly startJitter: Vector;
  private steepest = 0;

  constructor(
    session: Session,
    private readonly problem: Composite,
  ) {
    const { smooth, start, isConfined } = problem;
    [this.point, this.image, this.jitter, this.startJitter] = session.vectors(4, start.length);
    this.startNorm = start.norm();
    session.randomize(this.jitter);
    session.randomize(this.startJitter).product(this.startJitter, start);
    if (isConfined || smooth.isShifted || smooth.slopeAtOrigin) return;
    const value = smooth.gradient(this.image, this.point.fill(0));
    if (Number.isFinite(value + this.image.norm()))
      [this.valueAtOrigin, this.slopeAtOrigin] = [value, this.image.norm()];
  }

  measure(x: Vector, value: number, gradient: Vector): GradientSize {
    const { smooth, isConfined } = this.problem;
    const { point, jitter } = this;
    const norm = gradient.norm();
    const atOrigin = smooth.slopeAtOrigin?.() ?? this.slopeAtOrigin;
    if (atOrigin > 0) return { slope: Math.max(atOrigin, norm), gradientError: 0 };

    point.product(jitter, x).add(1, this.startJitter);
    if (point.normInf() === 0 && norm <= VALUE_NOISE * Math.abs(value)) point.copy(jitter);
    const { change } = this.probe(x, value, gradient);
    this.steepest = Math.max(this.steepest || (smooth.gradientError ? 100 : 1) * SCALE_FLOOR * change, norm);
    const slope = Math.min(this.steepest, Math.max(norm, change));
    if (smooth.gradientError || !isConfined)
      return { slope, gradientError: smooth.gradientError?.(x, gradient) ?? 0 };
    point.affine(x.normInf() || this.startNorm || 1, jitter);
    return { slope, gradientError: this.probe(x, value, gradient).mismatch };
  }

  /** What to tell the caller if `gradientError` is why `error` cannot fall. */
  obstacle(gradientError: number, error: number): string | undefined {
    if (!this.problem.smooth.gradientError) return gradientError > 0 ? CONTRADICTED.reason : undefined;
    return gradientError > error / 4
      ? "Finite differences are no more accurate than this. Supply a gradient, or loosen tolerance."
      : undefined;
  }

  /** Moves x a little within the set, along `point` if it can, to see how the gradient changes and whether the values bear it out. */
  private probe(x: Vector, value: number, gradient: Vector): { change: number; mismatch: number } {
    const { smooth, set } = this.problem;
    const { point, image } = this;
    if (!set || set.project) {
      point.combine(PROBE_LENGTH, point, 1, x);
      set?.project?.(point, point);
    } else if (set.manifold) {
      set.center(point);
      set.manifold.inverseRetract?.(image, x, point);
      set.manifold.retract(point, x, image.scale(PROBE_LENGTH));
    } else {
      if (set.findVertex) set.findVertex(point, this.jitter);
      else set.center(point);
      point.extrapolate(x, -PROBE_LENGTH, point);
    }
    const rise = smooth.gradient(image, point) - value;
    const distance = Math.sqrt(point.distanceSquared(x));
    const change = Math.sqrt(image.distanceSquared(gradient));
    if (!Number.isFinite(rise + change) || distance === 0) return { change: 0, mismatch: 0 };
    const predicted = dotDifferences(image, gradient, point, x) / 2 + gradient.dot(point.add(-1, x));
    const leeway = VALUE_NOISE * Math.abs(value) + (change + GRADIENT_NOISE * gradient.norm()) * distance;
    return {
      change: change / PROBE_LENGTH,
      mismatch: Math.max(Math.abs(rise - predicted) - leeway, 0) / distance,
    };
  }
}
