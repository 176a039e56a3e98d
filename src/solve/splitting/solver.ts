import type { Method } from "../../core/oracles";
import {
  type Assessment,
  type Limits,
  relativeError,
  type Session,
  type Solver,
  SPLITTING_ROUNDING,
  type Step,
  type Steps,
  type Vector,
} from "../../core/runtime";
import { isEven } from "../metric/units";
import { SplitCertifier } from "./certifier";
import type { SplittingChoice } from "./problem";
import { secondTest } from "./second-test";
import { type BoundTerms, findSplitUnits, type SplitProblem, splitAt } from "./terms";

/** The units are looked at again after so many iterations, and then each time that those have doubled. */
const FIRST_REVIEW = 100;
/** A run begins again once the ratio of two units has changed by more than this. */
const STALE_SPREAD = 8;

/** Runs a splitting method in the variables' units, where every prox can be taken in them, and begins again when those change. */
export class SplitSolver implements Solver {
  readonly point: Vector;
  readonly method: Method;
  /** The units last found, and those that were the last when the present run began. */
  private readonly units: Vector;
  private readonly runUnits: Vector;
  private readonly spare: Vector;
  private readonly reported: Vector;
  private readonly mark: number;
  private run: { problem: SplitProblem; certifier: SplitCertifier };
  /** The largest entry of any iterate of this run. */
  private largest = 0;

  constructor(
    private readonly session: Session,
    private readonly bound: BoundTerms,
    { usual, forUnevenUnits = usual }: SplittingChoice,
    private readonly limits: Limits,
  ) {
    this.point = bound.base.start;
    [this.units, this.runUnits, this.spare, this.reported] = session.vectors(4, this.point.length);
    this.units.fill(1);
    if (usual.takesUnits) findSplitUnits(session, this.units, bound, this.point);
    this.mark = session.workspace.usedBytes;
    this.run = this.begin();
    this.method = this.run.problem.isRescaled || isEven(this.units) ? usual : forUnevenUnits;
  }

  private begin(): SplitSolver["run"] {
    const { session } = this;
    session.workspace.rewind(this.mark);
    const problem = splitAt(session, this.bound, this.point, this.runUnits.copy(this.units));
    this.largest = problem.start.normInf();
    return { problem, certifier: new SplitCertifier(session, problem, this.limits.tolerance) };
  }

  private own(x: Vector): Vector {
    return this.spare.quotient(x, this.run.problem.units);
  }

  certify(x: Vector): Assessment {
    return this.run.certifier.certify(this.own(x));
  }

  confirm(x: Vector): Assessment {
    const { session } = this;
    const { problem, certifier } = this.run;
    const { tolerance } = this.limits;
    // The curvatures at the start may have been far larger.
    certifier.measureCurvatures(this.own(x));
    const assessment = this.certify(x);
    if (tolerance === 0 || relativeError(assessment) > tolerance) return assessment;
    return session.workspace.withScratch(() =>
      secondTest(session, problem, this.own(x), assessment, tolerance),
    );
  }

  private hasStaleUnits(): boolean {
    const { session, units, runUnits, bound } = this;
    const canRescale = this.method.takesUnits && (this.run.problem.isRescaled || isEven(runUnits));
    if (!canRescale || bound.lacksFunction) return false;
    // Afresh, since on a face of the set a few probes can pass units that no longer suit.
    findSplitUnits(session, units.fill(1), bound, this.point);
    const changes = this.spare.quotient(units, runUnits);
    return this.run.problem.isRescaled ? changes.max() > STALE_SPREAD * changes.min() : !isEven(units);
  }

  /** The step in the caller's units. Iterates that fall toward 0 never come within a share of their own size, so they are rounded to it. */
  private present(step: Step): Step {
    const { smooth, penalty, set, terms, units } = this.run.problem;
    const { reported } = this;
    const size = step.point.normInf();
    this.largest = Math.max(this.largest, size);
    if (size > 0 && size < SPLITTING_ROUNDING * this.largest) {
      reported.fill(0);
      set?.project?.(reported, reported);
      const isAllowed = reported.normInf() === 0 && terms[0].oracle.value(reported) < Infinity;
      const objective = isAllowed ? smooth.value(reported) + penalty.value(reported) : NaN;
      if (objective <= step.objective) return { ...step, point: reported, objective };
    }
    return { ...step, point: reported.product(step.point, units) };
  }

  *steps(): Steps {
    const { session, method, limits } = this;
    for (let [iterations, review] = [0, FIRST_REVIEW]; ; this.run = this.begin()) {
      const left = { ...limits, maxIterations: limits.maxIterations - iterations };
      for (const steps = method.steps(session, this.run.problem, left); ; ) {
        const { done, value: step } = steps.next();
        if (done) return step;
        yield step && this.present(step);
        iterations += step?.iterations ?? 0;
        if (iterations < review) continue;
        review *= 2;
        if (this.hasStaleUnits()) break;
      }
    }
  }
}
