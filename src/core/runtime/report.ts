import { brief } from "../checks/errors";
import type { Outcome } from "./driver";
import type { Counts, Result, Status } from "./result";
import type { Session } from "./session";

const ADVICE: Record<Exclude<Status, "converged" | "aborted">, string> = {
  maxIterations: "Raise maxIterations, or loosen tolerance.",
  timeLimit: "Raise timeLimit, or loosen tolerance.",
  stalled: "It makes no more progress, most likely because of rounding. Loosen tolerance.",
  diverged:
    "The objective exploded, or stopped being finite. Rescale the data, or check your functions and any step size that you fixed.",
  infeasible: "No point meets all the constraints. Check them for a conflict.",
  unbounded: "The objective falls without limit, so no minimizer exists. Add a penalty or a constraint.",
};

/** What to try after an outcome, unless it is what the caller asked for. */
export function adviceFor({ status, reason }: Outcome): string | undefined {
  return status === "converged" || status === "aborted" ? undefined : (reason ?? ADVICE[status]);
}

/** The warning that an outcome calls for, if any. */
function warningFor(outcome: Outcome): string | undefined {
  const { status, certificate, iterations } = outcome;
  const advice = adviceFor(outcome);
  if (!advice) return undefined;
  const { kind, value, tolerance } = certificate;
  const hopeless = status === "unbounded" || status === "infeasible";
  const shortfall = hopeless ? "" : `, with ${kind} ${brief(value)} against a tolerance of ${tolerance}`;
  return `Not converged: "${status}" after ${iterations} iterations${shortfall}. ${advice}`;
}

/** The fields that every result shares. An unfinished solve warns here. */
export function report(session: Session, outcome: Outcome, method: string): Result {
  const warning = warningFor(outcome);
  if (warning) session.warn(warning);
  return {
    status: outcome.status,
    objective: outcome.objective,
    certificate: outcome.certificate,
    iterations: session.iterations,
    counts: { ...session.counts },
    method,
    backend: session.workspace.backend,
    warnings: [...session.warnings],
    ...(session.options.history && { history: session.history }),
  };
}

/** The outcome of a run of solves: that of the worst, with the objective of the last. */
export function worseOf(sofar: Outcome | undefined, next: Outcome): Outcome {
  const rank = ({ status }: Outcome): number =>
    status === "converged" ? 0 : status === "stalled" || status === "maxIterations" ? 1 : 2;
  const keepsOld =
    sofar && (rank(sofar) - rank(next) || sofar.certificate.value - next.certificate.value) > 0;
  return keepsOld ? { ...sofar, objective: next.objective } : next;
}

/** Reports on each of many solves in one call. An entry counts only its own work, and warns no one. */
export class FitReporter {
  private before: Counts;

  constructor(
    private readonly session: Session,
    private readonly method: string,
  ) {
    this.before = { ...session.counts };
  }

  entry(outcome: Outcome): Result {
    const { session, method, before } = this;
    const { status, objective, certificate, iterations } = outcome;
    const { backend } = session.workspace;
    const counts = { ...session.counts };
    for (const key of Object.keys(counts) as (keyof Counts)[]) counts[key] -= before[key];
    this.before = { ...session.counts };
    const warning = warningFor(outcome);
    const warnings = warning ? [warning] : [];
    return { status, objective, certificate, iterations, counts, method, backend, warnings };
  }
}
