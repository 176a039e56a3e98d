import type { AtomList, SetOracle } from "../../../core/oracles";
import type { Halt, Session, Task, Vector } from "../../../core/runtime";
import { NO_FINITE_STEP } from "../../shared/step-search";
import { ActiveSet } from "./active-set";
import { atomsOf } from "./atoms";
import { Line, type LineOracle } from "./line";
import { QuadraticLine } from "./quadratic-line";
import type { StepRule } from "./step-rules";
import { VARIANTS, type Variant } from "./variants";

export interface IterationSettings {
  readonly variant: Variant;
  readonly rule: StepRule;
  /** Searches the set only when no active atom promises enough. */
  readonly lazy?: boolean;
  /** Room for atoms that are stored whole. A plain inner loop, which never looks at them, needs almost none. */
  readonly capacity?: number;
  /** Set if the function changes between steps, so that nothing about it is worth storing. */
  readonly isChanging?: boolean;
}

/** The Frank-Wolfe loop of every method in this family, at the top level and inside others. */
export class FrankWolfeIteration {
  readonly active: ActiveSet;
  readonly line: Line;
  private iteration = 0;
  private level = 0;
  private gap = 0;
  private away = -1;
  /** The active atom that stands in for a search, or −1. */
  private standIn = -1;
  /** Twice the progress that a lazy step must promise. */
  private threshold = Infinity;

  constructor(
    private readonly session: Session,
    smooth: LineOracle,
    private readonly set: SetOracle,
    n: number,
    private readonly settings: IterationSettings,
  ) {
    this.active = new ActiveSet(session, atomsOf(session, n, set, settings.capacity));
    const recurring = set.axes && !settings.isChanging ? this.active.atoms.capacity : 0;
    this.line = smooth.quadratic
      ? new QuadraticLine(session, n, smooth, set.bounds, recurring)
      : new Line(session, n, smooth, set.bounds);
  }

  get x(): Vector {
    return this.line.x;
  }

  /** Call `refresh` afterwards. */
  startAt(x: Vector, atoms?: AtomList): void {
    if (atoms) this.active.restore(this.x.copy(x), atoms, this.line.direction);
    else this.active.reset(this.x.copy(x));
  }

  /** Starts at the best vertex for a gradient, which keeps the active set small. Call `refresh` afterwards. */
  startAtVertex(gradient: Vector): void {
    this.session.counts.vertex++;
    this.set.findVertex?.(this.line.direction, gradient);
    this.startAt(this.line.direction);
  }

  /** Evaluates a function that is new or has changed. Returns whether it is finite at x. */
  refresh(): boolean {
    this.line.forget();
    this.threshold = Infinity;
    return this.line.evaluate();
  }

  /** Looks for the next move, and returns the Frank-Wolfe gap; a lazy search may return the last that it knew. */
  search(): number {
    const { active, line, settings } = this;
    this.level = line.gradient.dot(line.x);
    this.standIn = -1;
    if (settings.variant !== "plain" || settings.lazy) this.away = active.findAway(line.gradient);
    if (settings.lazy) {
      const best = active.findBest();
      this.gap = this.level - active.scores.get(best);
      const promise =
        settings.variant === "plain" ? this.gap : active.scores.get(this.away) - active.scores.get(best);
      if (promise > this.threshold / 2) {
        this.standIn = best;
        return this.threshold;
      }
    }
    this.gap = Math.max(this.level - active.atoms.search(line.gradient), 0);
    this.threshold = Math.min(this.threshold, this.gap);
    return this.gap;
  }

  /** Takes the move that `search` found. */
  step(): Halt | undefined {
    const { active, line, level, gap, away, standIn } = this;
    const toward = (): number => (standIn >= 0 ? standIn : active.admitCandidate());
    const move = VARIANTS[this.settings.variant]({ active, level, gap, away, toward });
    line.aim(active, move);
    let step = line.slope < 0 ? this.settings.rule(line, this.iteration) : ({ status: "stalled" } as const);
    this.iteration++;
    for (let halvings = 0; typeof step === "number" && Number.isNaN(line.valueAt(step)); halvings++)
      step = halvings < 60 ? step / 2 : NO_FINITE_STEP;
    if (typeof step === "number") line.advance(step);
    // Even no step at all must clear out an atom that joined with no weight.
    active.shift(line.x, move, typeof step === "number" ? step : 0);
    return typeof step === "number" ? undefined : step;
  }

  /** The inner loop of a nested method: steps until the gap is at most `tolerance`, and returns the gap reached. */
  *solveTo(tolerance: number, maxSteps: number): Task<number> {
    this.iteration = 0;
    while (true) {
      const gap = this.search();
      if (gap <= tolerance || this.iteration >= maxSteps || this.step()) return gap;
      yield;
    }
  }

  /** The atoms of a point that the driver returns. If it is not the last iterate, it is taken apart afresh. */
  describe(x: Vector): { activeSet: AtomList } {
    if (x.distanceSquared(this.x) !== 0) this.startAt(x);
    return { activeSet: this.active.toList(x.length) };
  }
}
