import {
  checkKind,
  optional,
  readOptions,
  readVector,
  type SolveOptions,
  type VectorInput,
} from "../../core/checks";
import {
  type Assessment,
  converge,
  type Job,
  limitsOf,
  OPERATOR_SCALE_FLOOR,
  PROBE_LENGTH,
  type Result,
  report,
  type Session,
  type Solving,
  START_SHARE,
  VANISHING_STEP,
  type Vector,
} from "../../core/runtime";
import { solving } from "../../core/runtime/entry";
import { primalDualExtrapolation } from "../../methods/monotone/extrapolation";
import type { Inclusion, MonotoneMethod } from "../../methods/monotone/inclusion";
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

const STALL_ADVICE =
  "The residual has stopped falling. The operator may not be monotone, or there may be no solution. If neither is so, loosen tolerance.";

/**
 * Certifies x by the norm of F(x) plus a member of B(x), against how much F would change if each unknown moved by its own size. So neither a far
 * start nor a gradient that the set absorbs makes the rest look small. Constraints are held against the size of x.
 */
function certifierOf(session: Session, problem: Inclusion): (point: Vector) => Assessment {
  const { start, primal } = problem;
  const [Fx, residual, near] = session.vectors(3, start.length);
  let firstSize = 0;
  return (point) => {
    const [x, witness] = [point.slice(0, start.length), point.slice(start.length)];
    const objective = residual.combine(1, problem.apply(Fx, x), 1, witness).norm();
    const [own, missed] = [
      residual.slice(0, primal).norm(),
      residual.slice(primal).norm() / (problem.stiffness ?? 1),
    ];
    firstSize ||= x.slice(0, primal).norm();
    near
      .magnitude(x)
      .shift(START_SHARE * firstSize)
      .product(near, session.randomize(residual))
      .combine(PROBE_LENGTH, near, 1, x);
    problem.resolve(near, near, VANISHING_STEP);
    const change =
      Math.sqrt(problem.apply(residual, near).slice(0, primal).distanceSquared(Fx)) / PROBE_LENGTH;
    const scale =
      Math.max(change < Infinity ? change : 0, OPERATOR_SCALE_FLOOR * Fx.slice(0, primal).norm()) || own || 1;
    const error =
      own + (missed && (scale * missed) / (x.slice(0, primal).norm() + START_SHARE * firstSize || missed));
    return { objective, kind: "stationarity", error, scale };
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
  const size = problem.size(starts);
  return {
    options,
    footprint: [size, problem.footprint],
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
      const reason = outcome.reason ?? (outcome.status === "stalled" ? STALL_ADVICE : undefined);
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
