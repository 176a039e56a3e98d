import { invalidData } from "../../core/checks";
import { normInf } from "../../core/plain-arrays";
import {
  converge,
  type Footprint,
  limitsOf,
  type Outcome,
  type Session,
  type Task,
} from "../../core/runtime";
import type { MatrixSource } from "../../linalg/input/matrix-input";
import { INTERIOR_LIMITS, InteriorPoint } from "./interior-point";
import { isSemidefinite, planKkt } from "./kkt-system";
import { type Program, type StandardForm, standardForm } from "./standard-form";

/** The multiplications in one factorization beyond which a first-order method is the better bet: some seconds' worth. */
const BUDGET = 3e10;

export interface ProgramSolution {
  readonly x: Float64Array;
  readonly multipliers: Float64Array;
  readonly ray?: Float64Array;
  readonly outcome: Outcome;
  /** The size of the last iterate, against what the form expected. */
  readonly size: number;
}

function unitRay(ray: Float64Array): Float64Array {
  const largest = normInf(ray);
  return ray.map((entry) => entry / largest + 0);
}

/**
 * Solves a convex program by the interior-point method, unless its factor would be too large. Far bounds are tried last: among
 * equally good points the method takes the most central, which they would draw far out, where rounding is large. `strictness`
 * multiplies the tolerance.
 */
export function* solveProgram(
  session: Session,
  program: Program,
  strictness = 1,
): Task<ProgramSolution | undefined> {
  const mark = session.workspace.usedBytes;
  const solve = (form: StandardForm): Task<ProgramSolution | undefined> => {
    session.workspace.rewind(mark);
    return solveForm(session, form, strictness);
  };
  const near = standardForm(program, 1e3);
  if (!(yield* isSemidefinite(session, near.P, BUDGET)))
    throw invalidData(
      "P has a negative eigenvalue, so the program is not convex. For a stationary point, pass method: asPal()",
    );
  let solution = yield* solve(near);
  if (!solution || session.interruption()) return solution;
  const { status } = solution.outcome;
  const { meetsOmitted } = near;
  if (meetsOmitted && status !== "infeasible" && !(status === "converged" && meetsOmitted(solution.x)))
    solution = yield* solve(standardForm(program, Infinity));
  if (solution?.outcome.status !== "stalled" || !(solution.size > 1e3)) return solution;
  // x has proved far larger than was guessed.
  const second = yield* solve(standardForm(program, Infinity, solution.size));
  return second?.outcome.status === "stalled" ? solution : second;
}

function* solveForm(
  session: Session,
  form: StandardForm,
  strictness: number,
): Task<ProgramSolution | undefined> {
  yield;
  const pattern = planKkt(form, BUDGET);
  if (!pattern) return undefined;
  const own = limitsOf(session, INTERIOR_LIMITS);
  const limits = { ...own, tolerance: strictness * own.tolerance };

  const solver = new InteriorPoint(session, form, pattern, limits.tolerance);
  const outcome = yield* converge(session, solver, limits);
  const variablesOf = (values: Float64Array): Float64Array => values.map((value, j) => value * form.units[j]);
  const [x, z] = solver.system.split(solver.point).map((part) => part.toArray());
  const { ray } = solver;
  const inProgram = outcome.status === "infeasible" ? form.multipliersOf : variablesOf;
  return {
    x: variablesOf(x),
    multipliers: form.multipliersOf(z),
    ray: ray && unitRay(inProgram(ray)),
    outcome,
    size: solver.size,
  };
}

/** A matrix of a program is copied into its standard form, its sizes, its KKT system and that system's factor. */
export function programFootprint(source?: MatrixSource): Footprint {
  if (!source) return 0;
  const { rows, cols } = source;
  const floats = source.sparse
    ? 32 * source.entries
    : 16 * rows * cols + 2 * (rows + cols) * Math.min(rows, cols);
  return [source, { floats }];
}
