import type { Columns, SmoothOracle } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { transposeOf } from "../../linalg/input/load";
import type { RowLossOf } from "./kernel-rows";

/**
 * Estimates the gradient of a loss from rows drawn with replacement. A batch as large as the data gets the true
 * gradient instead. The first call stores the matrix by rows, and must not be made within scratch memory.
 */
export function rowSampler(
  session: Session,
  oracle: SmoothOracle,
  matrix: Columns,
  y: Vector,
  lossOf: RowLossOf,
): SmoothOracle["sample"] {
  const { rows } = matrix;
  let byRows: Columns | undefined;
  return (out, x, batch) => {
    byRows ??= transposeOf(session, matrix);
    session.counts.sample += Math.min(batch, rows);
    if (batch >= rows) {
      oracle.gradient(out, x);
      return;
    }
    const mark = session.workspace.usedBytes;
    const drawn = session.indices(batch);
    const [targets, eta, slopes] = session.vectors(3, batch);
    for (let k = 0; k < batch; k++) drawn.set(k, session.random.below(rows));
    const loss = lossOf(targets.gather(y, drawn));
    if (loss.smoothing) loss.smoothing.mu = oracle.linearModel?.loss.smoothing?.mu as number;
    loss.evaluate(byRows.applyTransposed(eta, x, drawn), slopes);
    byRows.apply(out, slopes, drawn).scale(rows / batch);
    session.workspace.rewind(mark);
  };
}
