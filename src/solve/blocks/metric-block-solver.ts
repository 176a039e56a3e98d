import type { Composite } from "../../core/oracles";
import type { Assessment, Halt, Limits, Session, Solver, Steps, Vector } from "../../core/runtime";
import { type Block, type BlockMethod, type BlockProblem, sweepBlocks } from "../../methods/block/blocks";
import { CurvatureTest, type Verdict } from "../metric/curvature-test";
import { FIRST_REVIEW, MOST_RESTARTS } from "../metric/metric-solver";
import { proxInUnits, smoothInUnits } from "../metric/scaled-problem";
import { areAlike, findUnits, isEven } from "../metric/units";
import { blockCertifier } from "./block-solver";
import { groupsInUnits, joinGroups, jointSmooth, slicesOf } from "./joint-problem";

/** A block's own callbacks speak of the caller's units, so it must step in those. */
function takesUnits({ start, lipschitz, minimize, modulus, kernel, curvatures }: Block): boolean {
  return start.length > 1 && !(lipschitz ?? minimize ?? modulus ?? kernel ?? curvatures);
}

/**
 * Sweeps each block in its variables' own units, where it can step in them, and tests the curvature across all the blocks. When the units
 * change, or the point is a saddle, the method begins again from there.
 */
export class MetricBlockSolver implements Solver {
  /** In the caller's units, as are all the points that the driver sees. */
  readonly point: Vector;
  readonly mustStep: boolean;
  private readonly joint: Composite;
  /** Those last found, and those that were the last when the present run began. */
  private readonly units: Vector;
  private readonly runUnits: Vector;
  private readonly origin: Vector;
  private readonly spare: Vector;
  private readonly mark: number;
  private run!: BlockProblem;
  private certifyRun!: (u: Vector) => Assessment;
  private restarts = 0;
  private restartAt: Float64Array | undefined;

  /** The blocks' functions must read the problem's point times `stepUnits`, which arrive as 1. */
  constructor(
    private readonly session: Session,
    private readonly problem: BlockProblem,
    private readonly stepUnits: Vector,
    private readonly method: BlockMethod,
    private readonly limits: Limits,
  ) {
    const { point, blocks } = problem;
    [this.point, this.origin, this.spare] = [point.clone(), point.clone(), point.clone()];
    [this.units, this.runUnits] = [stepUnits.clone(), stepUnits.clone()];
    this.mustStep = blocks.some((block) => block.hasNonconvexProx);
    const saved = point.clone();
    const smooth = jointSmooth(blocks, (x, call) => {
      saved.copy(point);
      point.quotient(x, stepUnits);
      const result = call();
      point.copy(saved);
      return result;
    });
    this.joint = {
      ...joinGroups(blocks, this.origin),
      smooth,
      hasNonconvexProx: this.mustStep,
      isWarm: true,
      isConfined: true,
      findings: {},
    };
    this.mark = session.workspace.usedBytes;
    this.reviewUnits(this.point);
    this.begin(problem.continuation);
  }

  private begin(continuation: BlockProblem["continuation"]): void {
    const { session, problem, stepUnits } = this;
    session.workspace.rewind(this.mark);
    this.runUnits.copy(this.units);
    const blocks = slicesOf(problem.blocks, stepUnits.copy(this.units)).map((units, i): Block => {
      const block = problem.blocks[i];
      const parts = takesUnits(block) && !isEven(units) ? proxInUnits(session, block, units) : undefined;
      if (!parts) units.fill(1);
      return parts ? { ...block, ...parts, smooth: smoothInUnits(block.smooth, units) } : block;
    });
    problem.point.quotient(this.point, stepUnits);
    // A projection in the caller's units is exact only for the largest variables.
    for (const [i, { set, start }] of blocks.entries())
      if (blocks[i] !== problem.blocks[i]) set?.project?.(start, start);
    this.run = { point: problem.point, blocks, continuation };
    this.certifyRun = blockCertifier(session, this.run, this.limits.tolerance, true);
  }

  certify(x: Vector): Assessment {
    return this.certifyRun(this.spare.quotient(x, this.stepUnits));
  }

  confirm(x: Vector, assessment: Assessment): Assessment {
    const { session, joint, units } = this;
    const { continuation = { share: 1 } } = this.problem;
    if (this.limits.tolerance === 0) return assessment;
    const { share } = continuation;
    continuation.share = 1;
    joint.smooth.sharpen?.();
    findUnits(session, units, joint, x);
    const { refusal, downhill } = session.workspace.withScratch(() => this.testCurvature(x, assessment));
    continuation.share = share;
    if (refusal && this.restarts < MOST_RESTARTS)
      this.restartAt = downhill ?? (this.hasStaleUnits() ? x.toArray() : undefined);
    return refusal ?? assessment;
  }

  /** The problem is put in the units that its blocks' proxes can take, and the test is given what is left of them. */
  private testCurvature(x: Vector, assessment: Assessment): Verdict {
    const { session, joint, origin } = this;
    const taken = this.units.clone();
    const groups = groupsInUnits(session, this.problem.blocks, taken);
    const [u, start, units] = [x, origin, this.units].map((vector) => vector.clone().quotient(vector, taken));
    const scaled = { ...joint, ...joinGroups(groups, start), smooth: smoothInUnits(joint.smooth, taken) };
    const candidate = { x: u, assessment, units, origin: start, multipliers: new Float64Array(0) };
    const { refusal, downhill } = new CurvatureTest(session, scaled, candidate, this.limits.tolerance).run();
    return { refusal, downhill: downhill && u.load(downhill).product(u, taken).toArray() };
  }

  private hasStaleUnits(): boolean {
    const { blocks } = this.problem;
    const [found, last] = [slicesOf(blocks, this.units), slicesOf(blocks, this.runUnits)];
    return blocks.some(
      (block, i) =>
        takesUnits(block) &&
        (isEven(last[i]) ? !isEven(found[i]) : this.run.blocks[i] !== block && !areAlike(found[i], last[i])),
    );
  }

  private reviewUnits(x: Vector): void {
    if (this.problem.blocks.some(takesUnits)) findUnits(this.session, this.units, this.joint, x);
  }

  /** Whether a sharper gradient, or better units, may be all that a method which has halted lacks. */
  private mayRecover({ status }: Halt): boolean {
    if (status !== "stalled" || this.restarts >= MOST_RESTARTS) return false;
    this.reviewUnits(this.point);
    return Boolean(this.joint.smooth.sharpen?.()) || this.hasStaleUnits();
  }

  *steps(): Steps {
    const { session, problem, method, limits, stepUnits, point } = this;
    for (let [iterations, review] = [0, isEven(stepUnits) ? FIRST_REVIEW : FIRST_REVIEW / 8]; ; ) {
      const x = point.clone();
      const left = { ...limits, maxIterations: limits.maxIterations - session.iterations };
      for (const run = sweepBlocks(session, this.run, method, left); !this.restartAt; ) {
        const { done, value: step } = run.next();
        if (done && !this.mayRecover(step)) return step;
        if (done) break;
        yield step && { ...step, point: x.product(step.point, stepUnits) };
        if (!step || step.isProvisional || ++iterations < review) continue;
        review *= 2;
        this.reviewUnits(point);
        if (!this.hasStaleUnits()) continue;
        // Units that change as the solve goes on are no sign of trouble.
        this.restarts--;
        break;
      }
      point.load(this.restartAt ?? []);
      [this.restartAt, this.restarts] = [undefined, this.restarts + 1];
      // A weight that has been raised stays so: the new run's stages get a share that nothing reads.
      const { continuation } = problem;
      const isRaised = continuation?.share === 1 && iterations > 0;
      this.begin(isRaised ? { share: 1 } : continuation);
      // The solve's first gradient remains the one against which later ones are small.
      this.certify(this.origin);
    }
  }
}
