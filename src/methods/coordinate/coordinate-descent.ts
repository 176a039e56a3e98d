import { checkKeys } from "../../core/checks";
import type { Box, Columns, Composite, CoordinatePenalty, Method, RowLoss } from "../../core/oracles";
import {
  type Assessment,
  type Limits,
  type Session,
  type Step,
  type Steps,
  subsolve,
} from "../../core/runtime";
import { elasticNetTerms } from "../../functions/penalties/coordinate/elastic-net";
import { measureColumns } from "../../linalg/input/moments";
import { registered } from "../registry";
import { continuation } from "../shared/continuation";
import { NO_MINIMIZER, recedes } from "./recession";
import { COORDINATE_LIMITS, CoordinateSolver, FOLDED_RATIO } from "./solver";

/** A solver with no intercept, on the columns as they are. Without a penalty it keeps to the bounds alone. */
export function solverOnRawColumns(
  session: Session,
  design: Columns,
  loss: RowLoss,
  given: { penalty?: CoordinatePenalty; bounds?: Box },
): CoordinateSolver {
  const { cols } = design;
  const penalty = given.penalty ?? elasticNetTerms(1)(session, { dimension: cols, bounds: given.bounds });
  const [means, squares] = session.vectors(2, cols);
  measureColumns(means, squares, design);
  penalty.setNorms(squares.load(squares.view().map(Math.sqrt)));
  return new CoordinateSolver(session, { design, loss, penalty, hasIntercept: false, unit: 1 });
}

/** With room to spare, since the certificate of `minimize` has another scale and may pass first. */
function isNearlyDone({ error, scale }: Assessment, tolerance: number): boolean {
  return error <= 1e3 * Math.max(tolerance, 1e-10) * scale;
}

function* steps(
  session: Session,
  { smooth, penalty: oracle, set, start, isWarm }: Composite,
  { tolerance }: Limits,
): Steps {
  const { matrix, loss } = smooth.linearModel as { matrix: Columns; loss: RowLoss };
  const solver = solverOnRawColumns(session, matrix, loss, {
    penalty: oracle.coordinates?.(),
    bounds: set?.bounds,
  });
  const { penalty } = solver.problem;
  solver.point.clip(start, penalty.terms.lower, penalty.terms.upper);
  if (!penalty.isConvex && !isWarm) {
    const target = penalty.lambda;
    solver.tolerance = 1e-4;
    for (const stage of continuation(solver.criticalLambda(), target, FOLDED_RATIO)) {
      solver.setLambda(stage);
      yield* subsolve(solver, solver.tolerance, 50);
    }
    solver.setLambda(target);
  }
  solver.tolerance = tolerance;
  // The caller certifies by slopes of its own, which may be small too soon.
  const finished = (step: Step): Step => {
    if (solver.warning) session.warn(solver.warning);
    return { ...step, isProvisional: solver.isUnscreened };
  };
  for (let isExamined = false; ; ) {
    let last: Step | undefined;
    let isNear = false;
    for (last of solver.steps()) {
      isNear = last !== undefined && !isExamined && isNearlyDone(solver.certify(last.point), tolerance);
      if (isNear) break;
      yield last && finished(last);
    }
    if (!last || !isNear) break;
    isExamined = true;
    const isReceding = yield* recedes(session, solver, last.point);
    const step = { ...last, point: solver.point.copy(last.point) };
    yield isReceding ? { ...step, isProvisional: true } : finished(step);
    if (isReceding) return { status: "unbounded", reason: NO_MINIMIZER };
  }
  return { status: "stalled" };
}

/**
 * Working-set coordinate descent, the solver behind `regression`, for the loss of a matrix with a penalty that
 * splits over coordinates or groups, within a box. An iteration solves the problem on the working set.
 * Without an `x0`, SCAD and MCP are followed down from the λ at which 0 is optimal. See
 * Bertrand, Klopfenstein, Bannier, Gidel and Massias, "Beyond L1: Faster and Better Sparse Models with skglm".
 */
export function coordinateDescent(options?: Record<string, never>): Method {
  checkKeys("coordinateDescent", options, []);
  return {
    ...registered("coordinateDescent", options),
    defaults: COORDINATE_LIMITS,
    steps,
  };
}
