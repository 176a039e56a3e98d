import type { Assessment } from "../core/driver";
import type { Composite } from "../core/oracles";
import type { Session } from "../core/session";
import type { Vector } from "../core/vector";
import { residualScale } from "../methods/thresholding/scale";
import { FLOOR, GradientScale } from "./gradient-scale";

/**
 * Certifies a point of a composite problem from the oracles alone, whichever method found it: by a duality gap or a
 * Frank-Wolfe gap where one exists, and otherwise by a stationarity residual.
 */
export class Certifier {
  static readonly vectors: number = 3 + GradientScale.vectors;
  private readonly gradient: Vector;
  private readonly point: Vector;
  private readonly image: Vector;
  private readonly scale: GradientScale;
  private readonly countScale: number | undefined;

  constructor(
    private readonly session: Session,
    private readonly problem: Composite,
  ) {
    [this.gradient, this.point, this.image] = session.vectors(3, problem.start.length);
    this.scale = new GradientScale(session, problem);
    if (problem.penalty.count)
      this.countScale = residualScale(problem, this.point, this.gradient) || undefined;
  }

  certify(x: Vector): Assessment {
    const { smooth, penalty, findings } = this.problem;
    const { gradient } = this;
    const smoothing = smooth.linearModel?.loss.smoothing;
    const value = smooth.gradient(gradient, x);
    const objective = (smoothing?.exactly(() => smooth.value(x)) ?? value) + penalty.value(x);
    if (!Number.isFinite(objective) || !gradient.isFinite())
      return { objective, kind: "stationarity", error: Infinity, scale: 1 };

    const { gap: lossGap } = smooth;
    const dualityGap = lossGap && penalty.gap?.(x, gradient, (scale) => (scale < 1 ? lossGap(x, scale) : 0));
    if (dualityGap !== undefined)
      return {
        objective,
        kind: "dualityGap",
        error: dualityGap,
        scale: Math.max(objective, FLOOR ** 2 * this.scale.valueAtOrigin),
      };

    const { slope, doubt } = this.scale.measure(x, value, gradient);
    const linear = penalty.isZero ? this.frankWolfeGap(x, value) : undefined;
    if (!linear) {
      const error = this.residual(x, slope) + doubt;
      return {
        objective,
        kind: "stationarity",
        error,
        scale: this.countScale ?? slope,
        obstacle: this.scale.obstacle(doubt, error),
      };
    }

    // A smoothed loss bounds the true one from below only once it is lowered by its smoothing.
    const gap =
      linear.gap + (smoothing ? objective - value + smoothing.mu * (smoothing.spread as number) : 0);
    const known = objective - (findings.lowerBound ?? -Infinity);
    const isBoundBetter = known >= 0 && known < gap && smooth.isConvex;
    const error = (isBoundBetter ? known : gap) + doubt * linear.reach;
    const natural = slope * linear.reach;
    return {
      objective,
      kind: isBoundBetter || smoothing ? "dualityGap" : "frankWolfeGap",
      error,
      scale:
        smooth.gapScale ??
        Math.min(Math.max(Math.abs(objective), (smoothing ? 0.1 : FLOOR) * natural), natural),
      obstacle: this.scale.obstacle(doubt * linear.reach, error),
    };
  }

  /** The most that the linearized objective can fall, and the size of the region over which. */
  private frankWolfeGap(x: Vector, value: number): { gap: number; reach: number } | undefined {
    const { set } = this.problem;
    const { gradient, point, image } = this;
    const { split, manifold } = set ?? {};
    let drift = 0;
    if (set?.findVertex) {
      set.findVertex(point, gradient);
    } else if (split) {
      // The subspace has no vertices, so the slope along it is charged for a move as long as x.
      drift = split.projectOnSubspace(image, gradient).norm();
      this.session.workspace.withScratch(() => {
        const [scores, vertex] = this.session.vectors(2, split.lift.cols);
        split.core.findVertex?.(vertex, split.lift.applyTransposed(scores, gradient));
        split.lift.apply(point, vertex).add(1, split.projectOnSubspace(image, x));
      });
    } else if (set?.findVertexWithin && !set.project) {
      set.findVertexWithin(
        point,
        gradient,
        x,
        x.norm() + this.scale.startNorm || Math.abs(value) / gradient.norm() || 1,
      );
    } else if (manifold?.findTarget && !manifold.proximalDirection) {
      manifold.makeTangent(gradient, x);
      manifold.findTarget(point, x, gradient, 0, 1);
      manifold.inverseRetract?.(image, x, point);
      point.combine(1, x, 1, image);
    } else {
      return undefined;
    }
    this.session.counts.vertex++;
    const reach = Math.max(x.norm(), point.norm());
    return { gap: gradient.dot(image.difference(x, point)) + drift * (x.norm() || reach), reach };
  }

  private residual(x: Vector, slope: number): number {
    const { penalty, set } = this.problem;
    const { gradient, point, image } = this;
    if (penalty.residual) return penalty.residual(x, gradient);
    const step = (x.norm() + this.scale.startNorm || 1e-100) / (slope || 1);
    if (set?.manifold?.proximalDirection)
      return set.manifold.proximalDirection(image, point, x, gradient, penalty.l1Weight ?? 0, step / 4);
    // (point − image)/step is a subgradient of h even when rounding swallows the step, so no zero is forged.
    penalty.prox(image, point.combine(1, x, -step, gradient), step);
    return image
      .difference(point, image)
      .combine(1 / step, image, 1, gradient)
      .norm();
  }
}
