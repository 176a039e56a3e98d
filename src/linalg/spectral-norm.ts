import type { Task } from "../core/entry";
import type { LinearOperator } from "../core/oracles";
import type { Session } from "../core/session";
import type { Vector } from "../core/vector";

/**
 * The largest eigenvalue of A'WA, for the diagonal matrix of `weights`. Power iteration approaches it from
 * below, so the answer is padded by as much as the last half of the iterations gained.
 */
export function* squaredNorm(session: Session, A: LinearOperator, weights?: Vector): Task<number> {
  const mark = session.workspace.usedBytes;
  const x = session.randomize(session.vector(A.cols));
  const image = session.vector(A.rows);
  let [estimate, earlier] = [x.norm(), 0];
  for (let k = 1, checkpoint = 8; estimate > 0; k++) {
    A.apply(image, x.scale(1 / estimate));
    estimate = A.applyTransposed(x, weights ? image.product(image, weights) : image).norm();
    yield;
    if (k < checkpoint) continue;
    if (estimate - earlier <= 0.005 * estimate || k >= 256) break;
    [earlier, checkpoint] = [estimate, 2 * k];
  }
  session.workspace.rewind(mark);
  return Math.max(2 * estimate - earlier, estimate);
}
