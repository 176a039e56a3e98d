import { readVector, type VectorInput } from "../../core/arrays";
import { checkKind, optional } from "../../core/checks";
import { type Assessment, converge, limitsOf } from "../../core/driver";
import { type Job, type Solving, solving } from "../../core/entry";
import { readOptions, type SolveOptions } from "../../core/options";
import { report } from "../../core/report";
import type { Result } from "../../core/result";
import type { Session } from "../../core/session";
import type { Vector } from "../../core/vector";
import { primalDualExtrapolation } from "../../methods/monotone/extrapolation";
import { type Inclusion, type MonotoneMethod, secantOf } from "../../methods/monotone/inclusion";
import { type MonotoneAnswer, type MonotoneInclusion, type MonotoneProblem, readInclusion } from "./problem";

export interface MonotoneOptions extends SolveOptions {
  /** Default `primalDualExtrapolation()`. */
  method?: MonotoneMethod;
  /** Default: the set's centre, or 0. */
  x0?: VectorInput;
  /** The same for the maximizing side of a `saddlePoint`. */
  y0?: VectorInput;
}

export type MonotoneResult = Result & Omit<MonotoneAnswer, "objective">;

const ADRIFT =
  "The residual has stopped falling. The operator may not be monotone, or there may be no solution. If neither is so, loosen tolerance.";

/**
 * Certifies x by the norm of F(x) plus a member of B(x). The scale is the strongest force met so far, but no more than F would change if x
 * moved by its own size; otherwise a far start would make everything look small.
 */
function certifierOf(session: Session, problem: Inclusion): (point: Vector) => Assessment {
  const { start, primal } = problem;
  const [Fx, spare] = session.vectors(2, start.length);
  const startNorm = start.norm();
  let strongest = 0;
  return (point) => {
    const [x, witness] = [point.slice(0, start.length), point.slice(start.length)];
    const error = spare.combine(1, problem.apply(Fx, x), 1, witness).norm();
    const [force, size] = [Fx.slice(0, primal).norm(), x.norm() + 1e-3 * startNorm];
    const change = size * secantOf(problem, x, Fx, session.randomize(spare), 1e-6 * size);
    strongest = Math.max(strongest, force, 1e-3 * change);
    return {
      objective: error,
      kind: "stationarity",
      error,
      scale: Math.max(force, Math.min(strongest, change)) || error || 1,
    };
  };
}

function planMonotone(problem: MonotoneProblem, options: MonotoneOptions): Job<MonotoneResult> {
  const method = checkKind(
    "method",
    options.method ?? primalDualExtrapolation(),
    "monotone method",
    "primalDualExtrapolation()",
  );
  const starts = { x0: optional("x0", options.x0, readVector), y0: optional("y0", options.y0, readVector) };
  const { size, bytes } = problem.measure(starts);
  return {
    options,
    bytes: bytes + 8 * size * (method.vectors + 7),
    *run(session) {
      const inclusion = problem.bind(session, starts);
      const point = session.vector(2 * size).fill(0);
      // Only the resolvent can show a member of B, so the first point is a very short step from the start.
      const [x, witness] = [point.slice(0, size), point.slice(size)];
      const step =
        (1e-6 * (inclusion.start.norm() || 1)) / (inclusion.apply(witness, inclusion.start).norm() || 1) || 1;
      inclusion.resolve(x, inclusion.start, step);
      witness.difference(inclusion.start, x).scale(1 / step);
      const solver = {
        point,
        steps: () => method.steps(session, inclusion),
        certify: certifierOf(session, inclusion),
      };
      const outcome = yield* converge(session, solver, limitsOf(session, method.defaults));
      const { objective = outcome.objective, ...answer } = inclusion.answer(x);
      const reason = outcome.reason ?? (outcome.status === "stalled" ? ADRIFT : undefined);
      return { ...answer, ...report(session, { ...outcome, objective, reason }, method.name) };
    },
  };
}

/**
 * Finds x with 0 ∈ F(x) + B(x), for a monotone, locally Lipschitz F and a maximal monotone B. The problem is `{ operator, resolvent }`, or
 * comes from `variationalInequality`, `saddlePoint` or `conicProgram`. The certificate is the norm of a member of F(x) + B(x).
 *
 * @example
 * solveMonotone(variationalInequality({ operator: { A, b }, set: box(0) }));
 */
export const solveMonotone: Solving<
  [problem: MonotoneProblem | MonotoneInclusion, options?: MonotoneOptions],
  MonotoneResult
> = /* @__PURE__ */ solving((problem, options) =>
  planMonotone(
    (problem as MonotoneProblem)?.kind === "monotone"
      ? (problem as MonotoneProblem)
      : readInclusion(problem as MonotoneInclusion),
    readOptions("solveMonotone", options, ["method", "x0", "y0"]),
  ),
);
