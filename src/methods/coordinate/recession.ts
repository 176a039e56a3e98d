import {
  type Outcome,
  RECESSION_LOOSE_TOLERANCE,
  RECESSION_TIGHT_TOLERANCE,
  SATURATION_FACTOR,
  type Session,
  subsolve,
  type Task,
  type Vector,
} from "../../core/runtime";
import type { CoordinateSolver } from "./solver";

export const NO_MINIMIZER =
  "No minimizer exists: the loss keeps falling as some coefficients grow, because they separate the classes or pick out rows with a count of zero, and no penalty holds them back (SCAD and MCP level off). Use a positive lambda with the l1 or elastic-net penalty, or bounds.";

/** Whether some row is so nearly fitted that the slopes may be small only because the loss has flattened out there. */
function isSaturated({ fit }: CoordinateSolver, error: number): boolean {
  return fit.isSaturated(SATURATION_FACTOR * error);
}

/**
 * Whether `point` only looks optimal because the loss flattens out, as when classes are separable. Near a true minimizer,
 * solving more accurately moves nothing. Without one, each further digit pushes some predictions on by about log 10.
 * It leaves `solver.point` at `point`.
 */
export function* recedes(session: Session, solver: CoordinateSolver, point: Vector): Task<boolean> {
  const { design, loss, penalty } = solver.problem;
  const { error, scale } = solver.certify(point);
  // A duality gap exists only where every coefficient is penalized, and then a minimizer does too.
  if (!loss.hasAsymptote || solver.hasGap || !isSaturated(solver, Math.max(error / scale, 1e-8)))
    return false;

  const { tolerance, refinement, isUnscreened } = solver;
  const original = point.toArray();
  const solveTo = function* (goal: number): Task<Float64Array> {
    solver.tolerance = goal;
    yield* solver.screenStart();
    yield* subsolve(solver, goal, 20);
    return solver.point.toArray();
  };

  const { lower, upper } = penalty.terms;
  solver.point.load(original);
  if (error < 1e-11 * scale && isSaturated(solver, 1e-14)) {
    // Saturated beyond rounding, it could not move, so it starts from further back.
    const share = solver.fit.value < 1e-15 * solver.nullObjective ? 10 / solver.fit.eta.normInf() : 0.5;
    solver.fit.intercept *= share;
    solver.point.scale(share).clip(solver.point, lower, upper);
  }
  const near = yield* solveTo(RECESSION_LOOSE_TOLERANCE);
  const { intercept } = solver.fit;
  const far = yield* solveTo(RECESSION_TIGHT_TOLERANCE);
  // A coefficient that is heading for a bound will stop there.
  const drift = far.map((w, j) => (Number.isFinite((w > near[j] ? upper : lower).get(j)) ? 0 : w - near[j]));
  const travel = session.workspace.withScratch(() => {
    const change = design
      .apply(session.vector(design.rows), session.vectorOf(drift))
      .shift(solver.fit.intercept - intercept);
    return change
      .view()
      .reduce((most, d, i) => (loss.weights?.get(i) === 0 ? most : Math.max(most, Math.abs(d))), 0);
  });
  solver.tolerance = tolerance;
  solver.certify(solver.point.load(original));
  solver.overrule(refinement);
  solver.isUnscreened = isUnscreened;
  return travel > 1 && drift.some((d) => d !== 0);
}

/** The outcome of a solve, corrected if there is no minimizer to converge to. */
export function* unlessReceding(session: Session, solver: CoordinateSolver, outcome: Outcome): Task<Outcome> {
  const isSettled = outcome.status === "converged" || outcome.status === "stalled";
  return isSettled && (yield* recedes(session, solver, solver.point))
    ? { ...outcome, status: "unbounded", reason: NO_MINIMIZER }
    : outcome;
}
