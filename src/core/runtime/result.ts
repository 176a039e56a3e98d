import type { Backend } from "../../../bindings/engine";

/** How a solve ended. Only `"converged"` means that the certificate met the tolerance. */
export type Status =
  | "converged"
  | "maxIterations"
  | "timeLimit"
  | "aborted"
  | "stalled"
  | "diverged"
  | "infeasible"
  | "unbounded";

/**
 * A gap bounds how far a convex objective is above its minimum. A residual measures how far the
 * first-order conditions are from holding. A ray shows that there is no solution.
 */
export type CertificateKind = "dualityGap" | "frankWolfeGap" | "innerGap" | "stationarity" | "kkt" | "ray";

/** Evidence of optimality, computed at the returned point. */
export interface Certificate {
  kind: CertificateKind;
  /** The gap or residual, relative to `scale`. */
  value: number;
  /** What `value` had to meet. */
  tolerance: number;
  /** `value * scale` is the gap or residual in the problem's own units. */
  scale: number;
}

/** Euclidean norms, in the problem's own units. */
export interface Residuals {
  /** Of the amounts by which the constraints are missed. */
  primal: number;
  /** Of the gradient of the Lagrangian, or of its gradient mapping. */
  dual: number;
}

/** Calls of each oracle. A value that comes with a gradient counts only as a gradient. */
export interface Counts {
  value: number;
  gradient: number;
  /** Proximal steps and projections. */
  prox: number;
  /** Vertex searches. */
  vertex: number;
  /** Passes of coordinate descent over a working set. */
  sweep: number;
  /** Samples drawn for stochastic gradients. */
  sample: number;
}

export interface Progress {
  /** Iterations so far, over all the fits of the call. */
  iteration: number;
  objective: number;
  /** The relative certificate, or the method's estimate of it. Infinity while there is none yet. */
  certificate: number;
}

/** What every result holds beside its answer. It is plain data. */
export interface Result {
  status: Status;
  objective: number;
  certificate: Certificate;
  iterations: number;
  counts: Counts;
  method: string;
  backend: Backend;
  warnings: string[];
  /** One entry for each iteration, with the option `history: true`. */
  history?: Progress[];
}
