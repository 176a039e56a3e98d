import type { Outcome } from "../../core/driver";
import type { Session } from "../../core/session";
import type { Vector } from "../../core/vector";
import type { CoordinateSolver } from "./solver";

/** How far to push the predictions. It is a factor of 5e8 in the odds or the mean. */
const PUSH = 20;

export const NO_MINIMIZER =
  "No minimizer exists: the loss keeps falling as some coefficients grow, because they separate the classes (or pick out rows with a count of zero) and nothing penalizes them. Use a positive lambda with the l1 or elastic-net penalty, or bounds.";

/**
 * Whether a point only looks optimal because the loss flattens out, as when classes are separable.
 * A true minimizer cannot be pushed far in any direction without the loss rising. Two are tried: the last long
 * step, and the coefficients themselves, each without the parts that a penalty or a bound would resist.
 */
export function recedes(session: Session, solver: CoordinateSolver, point: Vector): boolean {
  const { design, loss, penalty } = solver.problem;
  const { fit, newton } = solver;
  if (!loss.hasAsymptote) return false;
  // A duality gap exists only where every coefficient is penalized, and then a minimizer does too.
  const { kind, error, scale } = solver.certify(point);
  if (kind !== "kkt" || !(error <= 1e-5 * scale)) return false;
  const mark = session.workspace.usedBytes;
  const direction = session.vector(design.cols);
  const [eta, slopes] = session.vectors(2, design.rows);
  const fallsAlong = (heading: Vector, intercept: number): boolean => {
    const { l1, l2, lower, upper } = penalty.terms;
    const isFree = (d: number, j: number): boolean =>
      l1.get(j) + l2.get(j) === 0 && !Number.isFinite((d > 0 ? upper : lower).get(j));
    direction.load(heading.view().map((d, j) => (isFree(d, j) ? d : 0)));
    if (direction.normInf() === 0) return false;
    const reach = design.apply(eta, direction).shift(intercept).normInf();
    return loss.evaluate(eta.combine(PUSH / reach, eta, 1, fit.eta), slopes) <= fit.value;
  };
  const answer = fallsAlong(newton.heading, newton.headingIntercept) || fallsAlong(point, fit.intercept);
  session.workspace.rewind(mark);
  return answer;
}

/** The outcome of a solve, corrected if there is no minimizer to converge to. */
export function unlessReceding(session: Session, solver: CoordinateSolver, outcome: Outcome): Outcome {
  const isSettled = outcome.status === "converged" || outcome.status === "stalled";
  return isSettled && recedes(session, solver, solver.point)
    ? { ...outcome, status: "unbounded", reason: NO_MINIMIZER }
    : outcome;
}
