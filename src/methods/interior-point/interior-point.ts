import {
  type Assessment,
  type Halt,
  LEAST_COMPLEMENTARITY,
  type Limits,
  RAY_TOLERANCE,
  REDUCED_RAY_TOLERANCE,
  relativeError,
  type Session,
  SHORT_INTERIOR_STEP,
  type Solver,
  type Steps,
  type Task,
  type Vector,
} from "../../core/runtime";
import { Embedding } from "./embedding";
import { type KktPattern, KktSystem } from "./kkt-system";
import { OptimalityConditions } from "./optimality";
import { Polisher } from "./polish";
import type { StandardForm } from "./standard-form";

export const INTERIOR_LIMITS: Partial<Limits> = { maxIterations: 300, patience: 300 };

const NO_RAY = { status: "infeasible", value: Infinity } as const;

const REASONS = {
  infeasible: "No point meets all the constraints. The rows that conflict are those where `ray` is not 0.",
  unbounded: "The objective falls without limit along `ray`. Add a constraint that stops it.",
} as const;

/** Solves a convex quadratic program by an interior-point method, polished on the active set. Its point is x and then z. */
export class InteriorPoint implements Solver {
  readonly point: Vector;
  readonly system: KktSystem;
  /** After a halt that has a proof: the multipliers that conflict, or the direction without limit. */
  ray: Float64Array | undefined;
  private bestRay: { status: keyof typeof REASONS; value: number; ray?: Float64Array } = NO_RAY;
  private readonly conditions: OptimalityConditions;
  private readonly embedding: Embedding;
  private readonly polisher: Polisher;
  private readonly best: Vector;
  private readonly candidate: Vector;
  private readonly evidence: Vector;
  private leastError = Infinity;
  private objective = 0;

  constructor(
    private readonly session: Session,
    private readonly form: StandardForm,
    pattern: KktPattern,
    private readonly tolerance: number,
  ) {
    this.system = new KktSystem(session, form, pattern);
    this.conditions = new OptimalityConditions(session, form, this.system);
    this.embedding = new Embedding(session, this.system, this.conditions, form.equalities);
    this.polisher = new Polisher(session, form, this.system, this.conditions);
    [this.point, this.best, this.candidate] = session.zeros(3, pattern.entries.rows);
    this.evidence = session.vector(form.b.length).fill(0);
  }

  /** The largest entry of the last x. */
  get size(): number {
    return this.system.split(this.embedding.point)[0].normInf() / this.embedding.tau;
  }

  certify(point: Vector): Assessment {
    this.session.counts.gradient++;
    return this.conditions.assess(point);
  }

  *steps(): Steps {
    const halt = yield* this.follow();
    if (halt.status !== "unbounded") return halt;
    // A ray of descent means nothing until some point is feasible.
    const { ray } = this;
    this.ray = undefined;
    this.conditions.q.fill(0);
    const search = yield* this.follow(true);
    this.conditions.q.load(this.form.q);
    if (search.status !== "unbounded") return search;
    this.ray = ray;
    this.point.copy(this.best);
    return halt;
  }

  /** Follows the central path. In a search for any feasible point, finding one ends it as "unbounded". */
  private *follow(isSearch = false): Steps {
    const { embedding, candidate, best } = this;
    [this.leastError, this.bestRay] = [Infinity, NO_RAY];
    yield* embedding.start();
    let polishBelow = Math.max(1e-5, this.tolerance);
    for (let [isStuck, slowSteps] = [false, 0]; !isStuck; ) {
      const length = yield* embedding.step();
      slowSteps = length < SHORT_INTERIOR_STEP ? slowSteps + 1 : 0;
      isStuck = length === 0 || slowSteps > 5 || embedding.mu < LEAST_COMPLEMENTARITY;
      const isOptimistic = embedding.tau > embedding.kappa;
      if (!isOptimistic) this.offerRay();
      // Past a good ray, only rounding turns the path back.
      const halt = this.haltOnRay(isStuck || isOptimistic ? REDUCED_RAY_TOLERANCE : RAY_TOLERANCE);
      if (halt) return halt;
      const error = this.offer(candidate.affine(1 / embedding.tau, embedding.point), isOptimistic);
      if (isOptimistic && (error <= polishBelow || isStuck || embedding.mu < 1e-7 * polishBelow)) {
        yield* this.polish();
        const floor = error <= this.tolerance ? 0 : this.tolerance;
        polishBelow = Math.max(Math.min(error, polishBelow) / 30, floor);
      }
      if (isSearch && this.leastError <= RAY_TOLERANCE) return { status: "unbounded" };
      yield { point: best, objective: this.objective, supersedes: true, isProvisional: isSearch };
    }
    return {
      status: "stalled",
      reason:
        "Rounding allows no further step. The data may be very badly scaled, or the problem all but infeasible. Loosen tolerance, or rescale.",
    };
  }

  /** Keeps a point if it is the best so far, or the first. Returns its error. */
  private offer(point: Vector, isCredible = true): number {
    const assessment = this.certify(point);
    const error = Math.max(relativeError(assessment), isCredible ? 0 : 1);
    if (error < this.leastError) {
      [this.leastError, this.objective] = [error, assessment.objective];
      this.best.copy(point);
    }
    return error;
  }

  private *polish(): Task<void> {
    const { embedding, candidate, evidence } = this;
    evidence.slice(this.form.equalities).difference(embedding.z, embedding.s);
    // Once the tolerance is met this is the last chance, and a degenerate program may get worse before its active set settles.
    const isLast = this.leastError <= this.tolerance;
    for (let round = 0, last = Infinity; round < (isLast ? 10 : 4); round++) {
      const error = this.offer(yield* this.polisher.polish(candidate, evidence));
      if (error <= Math.min(this.tolerance, 1e-10) || (error > last && !isLast)) return;
      last = error;
    }
  }

  /** Keeps the iterate as a ray, if it is the best so far. */
  private offerRay(): void {
    const { conditions, candidate, embedding } = this;
    const [d, z] = this.system.split(candidate.affine(1 / embedding.point.normInf(), embedding.point));
    const conflict = conditions.conflictError(z);
    const recession = conflict <= RAY_TOLERANCE ? Infinity : conditions.recessionError(d);
    const value = Math.min(conflict, recession);
    if (!(value < this.bestRay.value)) return;
    this.bestRay =
      conflict <= recession
        ? { status: "infeasible", value, ray: z.toArray() }
        : { status: "unbounded", value, ray: d.toArray() };
  }

  private haltOnRay(tolerance: number): Halt | undefined {
    const { status, value, ray } = this.bestRay;
    if (!(value <= tolerance)) return undefined;
    this.ray = ray;
    return { status, reason: REASONS[status], proof: { kind: "ray", value, tolerance, scale: 1 } };
  }
}
