import type { Assessment } from "../core/driver";
import type { Composite } from "../core/oracles";
import type { Session } from "../core/session";
import { dotDifferences, type Vector } from "../core/vector";
import { CONTRADICTED } from "../methods/shared/backtracking";
import { residualScale } from "../methods/thresholding/scale";

/** The relative size of the move that measures how fast the gradient changes. */
const PROBE = 1e-6;
/** No scale falls below this share of its natural size, so that rounding cannot put a tolerance out of reach. */
const FLOOR = 1e-3;

/**
 * Certifies a point of a composite problem from the oracles alone, whichever method found it: by a duality
 * gap or a Frank-Wolfe gap where one exists, and otherwise by the norm of the gradient mapping.
 */
export class Certifier {
  static readonly vectors = 5;
  private readonly gradient: Vector;
  private readonly point: Vector;
  private readonly image: Vector;
  private readonly jitter: Vector;
  private readonly startJitter: Vector;
  private readonly startNorm: number;
  private readonly valueAtOrigin: number = 0;
  private readonly slopeAtOrigin: number = 0;
  private readonly countScale: number | undefined;
  private steepest = 0;

  constructor(
    private readonly session: Session,
    private readonly problem: Composite,
  ) {
    const { smooth, start, isConfined } = problem;
    [this.gradient, this.point, this.image, this.jitter, this.startJitter] = session.vectors(
      Certifier.vectors,
      start.length,
    );
    this.startNorm = start.norm();
    session.randomize(this.jitter);
    session.randomize(this.startJitter).product(this.startJitter, start);
    if (problem.penalty.count)
      this.countScale = residualScale(problem, this.point, this.gradient) || undefined;
    if (!isConfined) {
      this.valueAtOrigin = smooth.gradient(this.gradient, this.point.fill(0));
      this.slopeAtOrigin = this.gradient.norm() || 0;
    }
  }

  certify(x: Vector): Assessment {
    const { smooth, penalty, set } = this.problem;
    const { gradient, point, image } = this;
    const value = smooth.gradient(gradient, x);
    const objective =
      (smooth.linearModel?.loss.smoothing?.exactly(() => smooth.value(x)) ?? value) + penalty.value(x);
    if (!Number.isFinite(objective) || !gradient.isFinite())
      return { objective, kind: "stationarity", error: Infinity, scale: 1 };

    const { gap: lossGap } = smooth;
    const gap = lossGap && penalty.gap?.(x, gradient, (scale) => (scale < 1 ? lossGap(x, scale) : 0));
    if (gap !== undefined)
      return {
        objective,
        kind: "dualityGap",
        error: gap,
        scale: Math.max(objective, FLOOR ** 2 * this.valueAtOrigin),
      };

    const { slope, doubt } = this.measureGradient(x, value);
    if (set?.findVertex && penalty.isZero) {
      this.session.counts.vertex++;
      set.findVertex(point, gradient);
      const reach = Math.max(x.norm(), point.norm());
      const error = gradient.dot(image.difference(x, point)) + doubt * reach;
      const scale = slope * reach;
      return {
        objective,
        kind: "frankWolfeGap",
        error,
        scale: Math.min(Math.max(Math.abs(value), FLOOR * scale), scale),
        obstacle: this.obstacle(doubt * reach, error),
      };
    }

    if (penalty.residual) {
      const error = penalty.residual(x, gradient) + doubt;
      return {
        objective,
        kind: "stationarity",
        error,
        scale: this.countScale ?? slope,
        obstacle: this.obstacle(doubt, error),
      };
    }

    // (point − image)/step is a subgradient of h even when rounding swallows the step, so no zero is forged.
    const step = (x.norm() + this.startNorm || 1e-100) / (slope || 1);
    penalty.prox(image, point.combine(1, x, -step, gradient), step);
    const error =
      image
        .difference(point, image)
        .combine(1 / step, image, 1, gradient)
        .norm() + doubt;
    return { objective, kind: "stationarity", error, scale: slope, obstacle: this.obstacle(doubt, error) };
  }

  /**
   * `slope` is the size against which the gradient is judged, and `doubt` how wrong the gradient may be.
   *
   * A built-in loss has a size of its own, its gradient at the origin. For any other function it is the
   * steepest gradient certified so far, but no more than the gradient would change if x moved by its own
   * size and the start's; otherwise a steep start would make everything look small.
   */
  private measureGradient(x: Vector, value: number): { slope: number; doubt: number } {
    const { smooth, isConfined } = this.problem;
    const { gradient, point, jitter } = this;
    const norm = gradient.norm();
    if (this.slopeAtOrigin > 0) return { slope: Math.max(this.slopeAtOrigin, norm), doubt: 0 };

    point.product(jitter, x).add(1, this.startJitter);
    if (point.normInf() === 0 && norm <= 1e-9 * Math.abs(value)) point.copy(jitter);
    const { change } = this.probe(x, value);
    this.steepest = Math.max(this.steepest || (smooth.gradientError ? 100 : 1) * FLOOR * change, norm);
    const slope = Math.min(this.steepest, Math.max(norm, change));
    if (smooth.gradientError || !isConfined)
      return { slope, doubt: smooth.gradientError?.(x, gradient) ?? 0 };
    point.affine(x.normInf() || this.startNorm || 1, jitter);
    return { slope, doubt: this.probe(x, value).mismatch };
  }

  /**
   * Moves x a little along `point`, within the set, to see how the gradient changes and whether the values
   * bear it out.
   */
  private probe(x: Vector, value: number): { change: number; mismatch: number } {
    const { smooth, set } = this.problem;
    const { gradient, point, image } = this;
    if (set && !set.project) {
      set.findVertex?.(point, this.jitter);
      point.extrapolate(x, -PROBE, point);
    } else {
      point.combine(PROBE, point, 1, x);
      set?.project?.(point, point);
    }
    const rise = smooth.gradient(image, point) - value;
    const distance = Math.sqrt(point.distanceSquared(x));
    const change = Math.sqrt(image.distanceSquared(gradient));
    if (!Number.isFinite(rise + change) || distance === 0) return { change: 0, mismatch: 0 };
    const predicted = dotDifferences(image, gradient, point, x) / 2 + gradient.dot(point.add(-1, x));
    const leeway = 1e-9 * Math.abs(value) + (change + 1e-3 * gradient.norm()) * distance;
    return { change: change / PROBE, mismatch: Math.max(Math.abs(rise - predicted) - leeway, 0) / distance };
  }

  private obstacle(doubt: number, error: number): string | undefined {
    if (!this.problem.smooth.gradientError) return doubt > 0 ? CONTRADICTED.reason : undefined;
    return doubt > error / 4
      ? "Finite differences are no more accurate than this. Supply a gradient, or loosen tolerance."
      : undefined;
  }
}
