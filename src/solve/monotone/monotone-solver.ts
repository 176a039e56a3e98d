import type { Assessment, Limits, Session, Solver, Steps, Vector } from "../../core/runtime";
import { InfeasibilityDetector } from "../../methods/constrained/infeasibility";
import type { Inclusion, MonotoneMethod } from "../../methods/monotone/inclusion";
import { groupsInUnits } from "../blocks/joint-problem";
import { FIRST_REVIEW } from "../metric/metric-solver";
import { areAlike, isEven } from "../metric/units";
import { certifierOf, confirmRows } from "./certificate";
import { totalSize } from "./cones";
import { WithMultipliers } from "./multipliers";
import type { BoundMonotone, MonotoneAnswer } from "./problem";
import { balanceTerms, findMonotoneUnits, monotoneInUnits } from "./units";

/** A run is slow if its residual is above this share of what it was at half as many iterations. */
const SLOW_FALL = 0.1;

/**
 * Runs a method in the unknowns' own units, where the resolvent can step in them, and certifies in those. The multipliers are added after
 * that scaling. When the units change, the method begins again from where it is.
 */
export class MonotoneSolver implements Solver {
  /** In the present run's units: the unknowns and multipliers, and then a member of B there. */
  readonly point: Vector;
  /** Those last found, those that were the last when the present run began, and those of them that its resolvent could take. */
  private readonly units: Vector;
  private readonly runUnits: Vector;
  private readonly stepUnits: Vector;
  private readonly x: Vector;
  private readonly mark: number;
  private inclusion!: Inclusion;
  private constrained: WithMultipliers | undefined;
  private certifyRun!: (point: Vector) => Assessment;
  /** Whether `confirm` has refused a point since the units were last reviewed. */
  private isRefused = false;

  constructor(
    private readonly session: Session,
    private readonly problem: BoundMonotone,
    private readonly method: MonotoneMethod,
    private readonly limits: Limits,
  ) {
    const { start, cones } = problem;
    this.point = session.vector(2 * (start.length + totalSize(cones.map(({ cone }) => cone))));
    [this.units, this.runUnits, this.stepUnits] = session
      .vectors(3, start.length)
      .map((units) => units.fill(1));
    this.x = start.clone();
    this.mark = session.workspace.usedBytes;
    findMonotoneUnits(session, this.units, problem, start);
    this.begin();
  }

  /** Starts a run from `x`. */
  private begin(multipliers?: Float64Array[]): void {
    const { session, problem, stepUnits, point } = this;
    session.workspace.rewind(this.mark);
    stepUnits.copy(this.runUnits.copy(this.units));
    const sides = problem.sides && !isEven(stepUnits) && groupsInUnits(session, problem.sides, stepUnits);
    if (isEven(stepUnits)) stepUnits.fill(1);
    const given = { ...problem, start: this.x.clone() };
    const base = sides && !isEven(stepUnits) ? monotoneInUnits(given, sides, stepUnits) : given;
    const constrained =
      base.program || base.cones.length > 0 ? new WithMultipliers(session, base, base.cones) : undefined;
    if (multipliers) constrained?.startFrom(multipliers);
    if (constrained && base.program)
      constrained.infeasibilityDetector = new InfeasibilityDetector(session, base.program, constrained);
    const inclusion = constrained ?? base;
    [this.inclusion, this.constrained] = [inclusion, constrained];

    // Only the resolvent can show a member of B, so the first point is a very short step from the start.
    const { start } = inclusion;
    const [x, witness] = [point.slice(0, start.length), point.slice(start.length)];
    const step = (1e-6 * (start.norm() || 1)) / (inclusion.apply(witness, start).norm() || 1) || 1;
    inclusion.resolve(x, start, step);
    witness.difference(start, x).scale(1 / step);
    const origin = problem.start.clone().quotient(problem.start, stepUnits);
    this.certifyRun = certifierOf(session, inclusion, origin.norm());
  }

  certify(point: Vector): Assessment {
    return this.certifyRun(point);
  }

  confirm(point: Vector, assessment: Assessment): Assessment {
    const verdict = confirmRows(this.session, this.inclusion, point, assessment, this.limits.tolerance);
    this.isRefused ||= verdict !== assessment;
    return verdict;
  }

  private hasStaleUnits(at: Vector, isSlow: boolean): boolean {
    const { session, problem, inclusion, units, runUnits, stepUnits, x } = this;
    if (!problem.sides) return false;
    const isInDoubt = isSlow || this.isRefused;
    this.isRefused = false;
    if (isInDoubt) balanceTerms(session, units, inclusion, at.slice(0, inclusion.start.length), stepUnits);
    findMonotoneUnits(session, units, problem, x.product(at, stepUnits));
    if (isEven(runUnits)) return !isEven(units);
    // The steps needed can grow as the square of the spread that is left, so a slow run takes any new units.
    return isInDoubt ? units.distance(runUnits) > 0 : !areAlike(units, runUnits);
  }

  *steps(): Steps {
    const { session, method, point } = this;
    for (let [iterations, review, hasRestarted] = [0, FIRST_REVIEW, false]; ; hasRestarted = true) {
      // Residuals in different units cannot be compared, so a new run's point replaces the best, and its progress is counted afresh.
      let [lastResidual, isFirst] = [Infinity, hasRestarted];
      for (const run = method.steps(session, this.inclusion); ; ) {
        const { done, value: step } = run.next();
        if (done) return step;
        yield step && hasRestarted ? { ...step, supersedes: true, isProvisional: isFirst } : step;
        if (!step) continue;
        isFirst = false;
        if (++iterations < review) continue;
        review *= 2;
        const isSlow = step.objective > SLOW_FALL * lastResidual;
        lastResidual = step.objective;
        if (!this.hasStaleUnits(step.point, isSlow)) continue;
        point.copy(step.point);
        break;
      }
      this.begin(this.constrained?.multipliersOf(point));
    }
  }

  /** The fields of the result, in the caller's units. */
  answer(): MonotoneAnswer {
    const { problem, inclusion, point, stepUnits, x } = this;
    const { objective, ...answer } = problem.answer(x.product(point, stepUnits));
    if (objective !== undefined)
      return { ...answer, multipliers: this.constrained?.multipliersOf(point) ?? [], objective };
    if (isEven(stepUnits)) return answer;
    inclusion.apply(x, point.slice(0, x.length)).add(1, point.slice(x.length));
    return { ...answer, objective: x.quotient(x, stepUnits).norm() };
  }
}
