import type { Composite, Method } from "../../core/oracles";
import type { Assessment, Halt, Limits, Session, Solver, Steps, Task, Vector } from "../../core/runtime";
import { ZERO_ORACLE } from "../../functions/calculus/smooth-calculus";
import { CompositeSolver } from "../minimize/composite-solver";
import type { Verdict } from "./curvature-test";
import { CurvatureTest } from "./curvature-test";
import { problemInUnits } from "./scaled-problem";
import { areAlike, findUnits, isEven, limitUnits } from "./units";

/** The units are looked at again after so many iterations, or sooner if they are uneven, and then each time that those have doubled. */
export const FIRST_REVIEW = 100;
/** How often a solve may begin again, from a saddle or from where its method could go no further. */
export const MOST_RESTARTS = 8;

/** A run under constraints loses its multipliers when it begins again, so its units must be this far off. */
const CONSTRAINED_SPREAD = 1000;

const RECEDING =
  "The objective still falls along a long, flat valley, which may have no end. Try another x0, or bounds.";

/** Whether a gap bounds the error by a share of the objective itself, and so needs no second test. */
function isConclusive(
  { kind, error, objective }: Assessment,
  { smooth, penalty }: Composite,
  tolerance: number,
): boolean {
  if (kind === "dualityGap" && penalty.gap && !smooth.smoothing) return true;
  const isTight = smooth.gapScale !== undefined || error <= tolerance * Math.abs(objective);
  return (kind === "dualityGap" || kind === "frankWolfeGap") && Boolean(smooth.isConvex) && isTight;
}

/**
 * Runs a method in the variables' own units, where it and the prox can step in them, and certifies in those units either way. When the
 * units change, or the point is a saddle, the method begins again from there.
 */
export class MetricSolver implements Solver {
  readonly point: Vector;
  readonly mustStep: boolean;
  /** The method's present run. */
  current: CompositeSolver;
  /** Those last found, and those that were the last when the present run began. */
  readonly units: Vector;
  private readonly runUnits: Vector;
  private readonly origin: Vector;
  /** The largest size that each variable has had. */
  private readonly extent: Vector;
  /** Whether the first units come from the constraints alone. */
  private readonly hasProvisionalUnits: boolean;
  private readonly mark: number;
  /** That of the last curvature test. */
  verdict: Verdict = {};
  private lastTested = NaN;
  private restarts = 0;
  private restartAt: Float64Array | undefined;

  constructor(
    private readonly session: Session,
    private readonly problem: Composite,
    private readonly method: Method,
    private readonly limits: Limits,
  ) {
    const { start } = problem;
    [this.point, this.origin] = [start, start.clone()];
    [this.units, this.runUnits] = session.vectors(2, start.length).map((vector) => vector.fill(1));
    this.extent = start.clone().magnitude(start);
    this.mark = session.workspace.usedBytes;
    // A method that looks for a feasible start promises to evaluate f nowhere else.
    this.hasProvisionalUnits = method.prepare !== undefined && problem.isConfined;
    if (method.takesUnits)
      findUnits(
        session,
        this.units,
        this.hasProvisionalUnits ? { ...problem, smooth: ZERO_ORACLE } : problem,
        start,
      );
    this.current = this.begin(problem);
    this.mustStep = this.current.mustStep;
  }

  private begin(problem: Composite): CompositeSolver {
    const { session, method, runUnits: units, point } = this;
    session.workspace.rewind(this.mark);
    units.copy(this.units);
    const scaled =
      method.takesUnits && !isEven(units) ? problemInUnits(session, problem, units, point) : undefined;
    return new CompositeSolver(session, scaled ?? problem, method, this.limits, scaled && units, point);
  }

  prepare(): Task<Halt | undefined> {
    return this.current.prepare(true);
  }

  certify(x: Vector): Assessment {
    return this.current.certify(x);
  }

  confirm(x: Vector, assessment: Assessment): Assessment {
    const { session, problem, units, origin } = this;
    const { tolerance } = this.limits;
    if (tolerance === 0 || isConclusive(assessment, problem, tolerance)) return assessment;
    problem.smooth.sharpen?.();
    this.updateUnits(x);
    const candidate = { x, assessment, units, origin, multipliers: this.current.multipliersAt(x) };
    this.verdict = session.workspace.withScratch(() =>
      new CurvatureTest(session, problem, candidate, tolerance).run(),
    );
    const { refusal, downhill, isDegenerate } = this.verdict;
    if (refusal && this.restarts < MOST_RESTARTS)
      this.restartAt = downhill ?? (this.hasStaleUnits() ? x.toArray() : undefined);
    // Where the test is in doubt, the method's own progress since the last one must bear it out.
    const [fall, scale] = [this.lastTested - assessment.objective, Math.abs(assessment.objective)];
    this.lastTested = assessment.objective;
    const isStillFalling = isDegenerate && fall > tolerance * scale && fall < 0.1 * scale;
    return (
      refusal ?? (isStillFalling ? { ...assessment, error: fall, scale, obstacle: RECEDING } : assessment)
    );
  }

  private updateUnits(x: Vector): void {
    const { session, problem, units, extent } = this;
    const last = units.toArray();
    findUnits(session, units, problem, x);
    if (!(problem.linear ?? problem.inequalities)) return;
    extent.load(x.view().map((entry, i) => Math.max(Math.abs(entry), extent.get(i))));
    limitUnits(units, last, x, extent);
  }

  private hasStaleUnits(): boolean {
    const { units, runUnits, method, current, problem } = this;
    // Uneven units that the run does not step in are ones that its prox cannot take.
    if (!method.takesUnits || (!current.units && !isEven(runUnits))) return false;
    const spread =
      (problem.linear ?? problem.inequalities) && this.session.iterations > 0
        ? CONSTRAINED_SPREAD
        : undefined;
    return current.units ? !areAlike(units, runUnits, spread) : !isEven(units, spread);
  }

  private reviewUnits(): boolean {
    if (this.method.takesUnits) this.updateUnits(this.point);
    return this.hasStaleUnits();
  }

  /** Whether a sharper gradient, or better units, may be all that a method which has halted lacks. */
  private mayRecover({ status }: Halt): boolean {
    const mayRestart = (status === "stalled" || status === "diverged") && this.restarts < MOST_RESTARTS;
    if (!mayRestart) return false;
    if ([this.problem.smooth.sharpen?.(), this.reviewUnits()].includes(true)) return true;
    // Where differences are all 0 they have no scale, so a saddle may not have passed the first test.
    if (this.session.iterations === 0 && !this.problem.inequalities)
      this.confirm(this.point, this.certify(this.point));
    return this.restartAt !== undefined;
  }

  *steps(): Steps {
    const { point, problem } = this;
    if (this.hasProvisionalUnits && this.reviewUnits()) this.restartAt ??= point.toArray();
    for (let [iterations, review] = [0, this.current.units ? FIRST_REVIEW / 8 : FIRST_REVIEW]; ; ) {
      for (const run = this.current.steps(); !this.restartAt; ) {
        const { done, value: step } = run.next();
        if (done && !this.mayRecover(step)) return step;
        if (done) break;
        yield step;
        if (!step || step.isProvisional || ++iterations < review) continue;
        review *= 2;
        if (!this.reviewUnits()) continue;
        // Units that change as the solve goes on are no sign of trouble.
        this.restarts--;
        break;
      }
      point.load(this.restartAt ?? []);
      [this.restartAt, this.restarts] = [undefined, this.restarts + 1];
      this.current = this.begin({ ...problem, isWarm: true, activeSet: undefined, findings: {} });
      const halt = yield* this.prepare();
      if (halt) return halt;
      // The solve's first gradient remains the one against which later ones are small.
      if (!problem.inequalities) this.certify(this.origin);
    }
  }
}
