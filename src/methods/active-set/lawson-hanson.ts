// The steps that the primal active-set methods share.

import type { Box } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import type { Qr } from "../../linalg/dense/qr";
import { uniformBox } from "../../sets/box";

/**
 * Moves x up to `limit` along a direction, within bounds. Returns the coordinate that stopped it sooner, which is
 * then exactly at its bound, or else −1.
 */
export function stepToBound(
  x: Vector,
  direction: Vector,
  bounds: Box,
  limit: number,
  scratch: Vector,
): number {
  const { lower, upper } = bounds;
  x.workspace.kernels.stepsToBounds(scratch.ptr, x.ptr, direction.ptr, lower.ptr, upper.ptr, x.length);
  const blocker = scratch.slice(0, x.length).argmin();
  const step = Math.min(scratch.get(blocker), limit);
  if (step < Infinity) x.add(step, direction).clip(x, lower, upper);
  if (step === limit) return -1;
  x.set(blocker, (direction.get(blocker) < 0 ? lower : upper).get(blocker));
  return blocker;
}

/**
 * The inner loop of Lawson and Hanson, "Solving Least Squares Problems". `weights` has an entry for each column of `qr`,
 * and moves toward the fit that `solve` writes. A column whose weight reaches 0 on the way leaves `qr`, and `drop` must
 * then remove its weight, keeping the others in order.
 */
export function fitNonnegative(
  session: Session,
  qr: Qr,
  weights: Vector,
  solve: (out: Vector) => Vector,
  drop: (slot: number) => void,
): void {
  session.workspace.withScratch(() => {
    const [room, scratch] = session.vectors(2, qr.size);
    const orthant = uniformBox(session, qr.size, 0, Infinity);
    while (qr.size > 0) {
      const [x, fit] = [weights.slice(0, qr.size), solve(room.slice(0, qr.size))];
      if (!(fit.min() <= 0)) return void x.copy(fit);
      // Just past 1, so that a weight which the whole step takes to 0 is dropped too.
      const blocker = stepToBound(x, fit.add(-1, x), orthant, 1 + Number.EPSILON, scratch);
      if (blocker < 0) return;
      qr.remove(blocker);
      drop(blocker);
    }
  });
}
