import type { Box, SmoothOracle } from "../../../core/oracles";
import type { Session, Vector } from "../../../core/runtime";
import type { ActiveSet, WeightTransfer } from "./active-set";

/** All that a Frank-Wolfe iteration asks of its function. */
export type LineOracle = Pick<SmoothOracle, "gradient" | "quadratic">;

/** f along the ray x + t × direction, for 0 ≤ t ≤ maxStep. It owns the iterate x and its gradient. */
export class Line {
  x: Vector;
  gradient: Vector;
  value = NaN;
  readonly direction: Vector;
  /** The derivative at t = 0. */
  slope = 0;
  maxStep = 0;
  protected trial: Vector;
  protected trialGradient: Vector;
  private trialStep = NaN;
  private trialValue = NaN;

  constructor(
    session: Session,
    n: number,
    readonly smooth: LineOracle,
    protected readonly bounds?: Box,
  ) {
    [this.x, this.gradient, this.direction, this.trial, this.trialGradient] = session.vectors(5, n);
  }

  /** Takes the value and gradient at x, and returns whether they are finite. */
  evaluate(): boolean {
    this.value = this.smooth.gradient(this.gradient, this.x);
    return Number.isFinite(this.value) && this.gradient.isFinite();
  }

  /** Call when the function itself has changed, before `evaluate`. */
  forget(): void {}

  /** The step that minimizes f along the ray, where there is a formula for it. */
  exactStep?(): number;

  aim(active: ActiveSet, move: WeightTransfer): void {
    active.direction(this.direction, this.x, move);
    this.maxStep = move.maxStep;
    this.slope = this.gradient.dot(this.direction);
    this.trialStep = NaN;
  }

  /** NaN outside the domain of f. */
  valueAt(t: number): number {
    if (t !== this.trialStep) {
      const { trial, bounds } = this;
      trial.combine(1, this.x, t, this.direction);
      if (bounds) trial.clip(trial, bounds.lower, bounds.upper);
      const value = this.smooth.gradient(this.trialGradient, trial);
      this.trialValue = value < Infinity && this.trialGradient.isFinite() ? value : NaN;
      this.trialStep = t;
    }
    return this.trialValue;
  }

  slopeAt(t: number): number {
    return Number.isNaN(this.valueAt(t)) ? NaN : this.trialGradient.dot(this.direction);
  }

  advance(t: number): void {
    this.value = this.valueAt(t);
    [this.x, this.trial] = [this.trial, this.x];
    [this.gradient, this.trialGradient] = [this.trialGradient, this.gradient];
    this.trialStep = NaN;
  }
}
