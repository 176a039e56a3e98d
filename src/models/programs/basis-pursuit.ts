import { checkMagnitude, readOptions, type SolveOptions, type VectorInput } from "../../core/checks";
import { converge, type Job, limitsOf, type Result, report, type Solving } from "../../core/runtime";
import { solving } from "../../core/runtime/entry";
import { leastSquares, readTargets } from "../../functions/losses/linear-model";
import { l1Norm } from "../../functions/penalties/penalties";
import { entriesIn, loadMatrix } from "../../linalg/input/load";
import { type MatrixInput, readMatrixSource } from "../../linalg/input/matrix-input";
import { InverseScaleSpace } from "../../methods/active-set/inverse-scale-space";
import type { BilevelMethod } from "../../methods/bilevel/italex";
import { planBilevel } from "../../solve/bilevel/minimize-bilevel";
import { mapJob } from "../compose";

export interface BasisPursuitOptions extends SolveOptions {
  /** Such as `italex()`, which stores no factor. By default an exact active-set method. */
  method?: BilevelMethod;
}

export interface BasisPursuit extends Result {
  x: Float64Array;
  /** ‖Ax − b‖, which is above rounding only if Ax = b has no solution. */
  error: number;
}

function plan(A: MatrixInput, b: VectorInput, given?: BasisPursuitOptions): Job<BasisPursuit> {
  const options = readOptions("basisPursuit", given, ["method"]);
  if (options.method) {
    const job = planBilevel({ inner: { smooth: leastSquares(A, b) }, outer: l1Norm() }, options);
    return mapJob(job, ({ innerObjective, target, lowerBound, curve, ...result }) => ({
      error: Math.sqrt(2 * innerObjective),
      ...result,
    }));
  }
  const source = readMatrixSource("A", A);
  const targets = readTargets("b", b, source);
  return {
    options,
    footprint: [source, InverseScaleSpace.footprint(source)],
    *run(session) {
      const [matrix, right] = [loadMatrix(session, source), session.vectorOf(targets)];
      checkMagnitude("A", entriesIn(session, matrix), 1e60);
      checkMagnitude("b", right, 1e60);
      const solver = new InverseScaleSpace(session, matrix, right);
      const limits = limitsOf(session, { tolerance: 1e-10, patience: 20 * source.rows + 100 });
      const outcome = yield* converge(session, solver, limits);
      const error = matrix.apply(right.clone(), solver.point).add(-1, right).norm();
      return { x: solver.point.toArray(), error, ...report(session, outcome, "inverseScaleSpace") };
    },
  };
}

/**
 * Minimizes ‖x‖₁ among the minimizers of ‖Ax − b‖, which are the solutions of Ax = b if there are any. The zeros are exact, and the default
 * tolerance is 1e-10. For noisy data, give `minimizeBilevel` a `target`.
 */
export const basisPursuit: Solving<
  [A: MatrixInput, b: VectorInput, options?: BasisPursuitOptions],
  BasisPursuit
> = /* @__PURE__ */ solving(plan);
