import type { Outcome } from "./driver";
import { brief } from "./errors";
import type { Result, Status } from "./result";
import type { Session } from "./session";

const ADVICE: Record<Exclude<Status, "converged" | "aborted">, string> = {
  maxIterations: "Raise maxIterations, loosen tolerance, or rescale the variables to similar sizes.",
  timeLimit: "Raise timeLimit, or loosen tolerance.",
  stalled:
    "It makes no more progress, most likely because of rounding. Loosen tolerance, or rescale the variables to similar sizes.",
  diverged:
    "The objective stopped being finite. Rescale the data, or check your functions and any step size that you fixed.",
  infeasible: "No point meets all the constraints. Check them for a conflict.",
  unbounded: "The objective falls without limit, so no minimizer exists. Add a penalty or a constraint.",
};

/** What to try after an outcome, unless it is what the caller asked for. */
export function adviceFor({ status, reason }: Outcome): string | undefined {
  return status === "converged" || status === "aborted" ? undefined : (reason ?? ADVICE[status]);
}

/** The warning that an outcome calls for, if any. */
export function warningFor(outcome: Outcome): string | undefined {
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
