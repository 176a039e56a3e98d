import type { Composite } from "../../core/oracles";
import type { Vector } from "../../core/runtime";

/**
 * The unit of a count problem's tolerance and friction: the largest slope at 0, which is always feasible, or
 * failing that at the start. `point` and `gradient` are scratch.
 */
export function residualScale({ smooth, start }: Composite, point: Vector, gradient: Vector): number {
  const slopeAt = (x: Vector): number =>
    Number.isFinite(smooth.gradient(gradient, x)) && gradient.isFinite() ? gradient.normInf() : 0;
  return slopeAt(point.fill(0)) || slopeAt(start);
}
