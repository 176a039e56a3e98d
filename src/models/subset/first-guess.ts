import type { Composite, LinearOperator, Method } from "../../core/oracles";
import type { Limits, Session, Task, Vector } from "../../core/runtime";
import { linearModelOracle } from "../../functions/losses/linear-model";
import { countOracle } from "../../functions/penalties/l0-norm";
import { measureColumns } from "../../linalg/input/moments";
import { uniformBox } from "../../sets/box";
import type { Refitter } from "./refitter";

/** Iterations at the target penalty. By then the support has long settled, and the refit does the rest. */
const FINAL_ITERATIONS = 100;

/** X, centred, with a last column for the intercept: ones, or zeros if there is none. */
function withIntercept(session: Session, { design, loss }: Refitter): LinearOperator {
  const { matrix, data } = design;
  const { rows, cols } = matrix;
  const [means, squares] = session.vectors(2, cols);
  measureColumns(means, squares, matrix, { weights: loss.weights, centre: data.hasIntercept });
  const one = Number(data.hasIntercept);
  return {
    rows,
    cols: cols + 1,
    apply: (out, x) => matrix.apply(out, x).shift(one * x.get(cols) - means.dot(x)),
    applyTransposed(out, y) {
      const total = y.sum();
      matrix.applyTransposed(out.slice(0, cols), y).add(-total, means);
      out.set(cols, one * total);
      return out;
    },
  };
}

/**
 * Writes to `out` where hard thresholding with continuation leads: to the penalty λ, or until it has `nonzeros`
 * columns, of which it then keeps the largest.
 */
export function* firstGuess(
  session: Session,
  refitter: Refitter,
  method: Method,
  out: Vector,
  lambda: number,
  nonzeros: number,
): Task<void> {
  const { design, loss, solver } = refitter;
  const { rows, cols } = design.matrix;
  const mark = session.workspace.usedBytes;
  const prices = session.vector(cols + 1).fill(0);
  const start = session.vector(cols + 1).fill(0);
  const bounds = uniformBox(session, cols + 1, -Infinity, Infinity);
  bounds.lower.slice(0, cols).copy(refitter.lower);
  bounds.upper.slice(0, cols).copy(refitter.upper);
  if (loss.smoothing) loss.smoothing.mu = 0.7 * loss.smoothing.unit;
  refitter.restrict([], out.fill(0));
  solver.certify(solver.point);
  start.set(cols, solver.fit.intercept);
  // Continuation needs a positive target; one this small is as good as none.
  const price = Math.max(rows * lambda, 1e-10 * rows * refitter.typical(solver.fit.value / rows));
  prices.slice(0, cols).fill(price);
  if (design.factors) prices.slice(0, cols).product(prices, design.factors);

  const smooth = linearModelOracle(session, withIntercept(session, refitter), loss);
  const problem: Composite = {
    smooth,
    penalty: countOracle(session, prices, prices, bounds),
    start,
    isWarm: false,
    isConfined: false,
    isRough: true,
    findings: {},
  };
  const limits: Limits = { tolerance: 1e-3, maxIterations: Infinity, patience: Infinity };
  let settled = 0;
  for (const step of method.steps(session, problem, limits)) {
    yield;
    if (!step) continue;
    out.copy(step.point);
    if (out.countNonzero() >= nonzeros + refitter.fixed.length) break;
    if (problem.penalty.count?.multiplier === 1 && ++settled === FINAL_ITERATIONS) break;
  }
  session.workspace.rewind(mark);
  const bySize = refitter.supportOf(out).sort((i, j) => Math.abs(out.get(j)) - Math.abs(out.get(i)));
  for (const j of bySize.slice(nonzeros)) out.set(j, 0);
}
