import type { Vector } from "../../core/runtime";
import type { SymmetricMap } from "./lanczos";

/**
 * Minimizes ½x'Sx + ⟨slope, x⟩ from 0, into x, by conjugate gradients. Before each iteration it yields the squared
 * norm of the gradient, which replaces `slope`; the caller stops it. `metric` is a diagonal preconditioner, and
 * `scratch` is three vectors.
 */
export function* conjugateGradient(
  x: Vector,
  map: SymmetricMap,
  slope: Vector,
  scratch: readonly Vector[],
  metric?: Vector,
): Generator<number, void, undefined> {
  const [direction, image, scaled] = scratch;
  x.fill(0);
  direction.fill(0);
  for (let previous = Infinity; ; ) {
    const steepest = metric ? scaled.product(metric, slope) : slope;
    const energy = steepest.dot(slope);
    yield energy;
    map(image, direction.combine(-1, steepest, energy / previous, direction));
    const curvature = image.dot(direction);
    if (!(curvature > 0)) return;
    x.add(energy / curvature, direction);
    slope.add(energy / curvature, image);
    previous = energy;
  }
}
