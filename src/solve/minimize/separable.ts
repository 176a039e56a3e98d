import type { Columns, Composite, RowLoss } from "../../core/oracles";
import { DEFAULT_TOLERANCE, type Outcome, type Session, subsolve, type Task } from "../../core/runtime";
import { solverOnRawColumns } from "../../methods/coordinate/coordinate-descent";
import { NO_MINIMIZER, recedes } from "../../methods/coordinate/recession";

/**
 * The outcome, corrected if the loss only flattens out, as a logistic one does on classes that a plane separates. Any method's gradient
 * falls to 0 there, so coordinate descent is asked whether more digits would push the predictions on.
 */
export function* unlessSeparable(
  session: Session,
  { smooth, penalty, set, start }: Composite,
  outcome: Outcome,
): Task<Outcome> {
  const { matrix, loss } = smooth.linearModel as { matrix: Columns; loss: RowLoss };
  const isOpen = ["converged", "stalled", "maxIterations"].includes(outcome.status) && outcome.iterations > 0;
  if (!loss.hasAsymptote || !isOpen || outcome.certificate.kind.endsWith("Gap")) return outcome;
  const solver = solverOnRawColumns(session, matrix, loss, {
    penalty: penalty.coordinates?.(),
    bounds: set?.bounds,
  });
  solver.point.copy(start);
  solver.tolerance = DEFAULT_TOLERANCE;
  if (outcome.certificate.value > 1e-6) yield* subsolve(solver, solver.tolerance, 20);
  return (yield* recedes(session, solver, solver.point))
    ? { ...outcome, status: "unbounded", reason: NO_MINIMIZER }
    : outcome;
}
