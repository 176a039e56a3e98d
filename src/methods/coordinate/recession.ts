import type { Session } from "../../core/session";
import type { Vector } from "../../core/vector";
import type { CoordinateSolver } from "./solver";

/** How far to push the predictions. It is a factor of 5e8 in the odds or the mean. */
const PUSH = 20;

/**
 * Whether the certified point only looks optimal because the loss flattens out, as when classes are separable.
 * A true minimizer cannot be pushed far in any direction without the loss rising. Two are tried: the last long
 * step, and the coefficients themselves, each without the parts that a penalty or a bound would resist.
 */
export function recedes(session: Session, solver: CoordinateSolver): boolean {
  const { design, loss, penalty } = solver.problem;
  const { fit, newton, point } = solver;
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
