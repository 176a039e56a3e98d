import { type Halt, POINT_NOISE, VALUE_NOISE, type Vector } from "../../core/runtime";
import { backtrack, NO_FINITE_STEP, SEARCH_LIMITS } from "./step-search";

/** A trial move d from a point where f has gradient g. */
export interface Trial {
  /** f after the move. */
  readonly value: number;
  /** ⟨g, d⟩ */
  readonly slope: number;
  /** ‖d‖² */
  readonly lengthSquared: number;
  /** ⟨∇f after the move − g, d⟩. It may cost a gradient. */
  slopeChange(): number;
}

export const CONTRADICTED: Halt = {
  status: "stalled",
  reason:
    "The function's values contradict its gradient. Test the gradient with checkGradient, and check that the function is smooth.",
};

/** A first step in the problem's own units, which errs on the long side. */
export function initialStep(x: Vector, value: number, gradient: Vector): number {
  const slope = gradient.norm();
  const step = Math.max(x.norm(), Math.abs(value) / slope) / slope || 1 / slope;
  return Number.isFinite(step) ? step : 1;
}

/**
 * The curvature 2(f(x + d) − f(x) − ⟨g, d⟩)/‖d‖² that a trial shows, from a point with this value and squared norm, as
 * exactly as a comparison with 1/step needs. Every search measures by this.
 *
 * Near a solution that numerator is lost in the rounding of f, so a test on it would fail at random, drive the step to
 * zero, and give a false zero residual. There gradients are compared instead, which is the same thing for a quadratic.
 */
export function curvatureOf(trial: Trial, value: number, normSquared: number, step: number): number {
  const { lengthSquared } = trial;
  const rise = trial.value - value - trial.slope;
  if (lengthSquared === 0) return 0;
  const isShort = lengthSquared < 1e-12 * normSquared || lengthSquared / (2 * step) < 1e-11 * Math.abs(value);
  return (isShort && Number.isFinite(rise) ? trial.slopeChange() : 2 * rise) / lengthSquared;
}

/** Whether a trial that the gradients accept rises by more than rounding can explain. `shortest` is the least step that has passed. */
export function contradicts(
  trial: Trial,
  value: number,
  normSquared: number,
  step: number,
  shortest: number = step,
): boolean {
  const rounding = VALUE_NOISE * Math.abs(value) + (POINT_NOISE * normSquared) / shortest;
  return trial.value - value - trial.slope - trial.lengthSquared / step > rounding;
}

/** The search for a step t with f(x + d) ≤ f(x) + ⟨g, d⟩ + ‖d‖²/2t, which stands in for 1/L. */
export class Backtracking {
  private shortestAccepted = Infinity;
  private growth = 1;

  /** A "shrinking" step never grows back, and a "fixed" one is never tested. */
  constructor(
    public step: number,
    private readonly mode: "adaptive" | "shrinking" | "fixed" = "adaptive",
    private readonly longest: number = Infinity,
  ) {}

  /** Calls `attempt` until it passes, from a point with this value and squared norm. Returns why not, if not. */
  search(value: number, normSquared: number, attempt: (step: number) => Trial): Halt | undefined {
    const first = Math.min(this.step * this.growth, this.longest);
    let leftDomain = false;
    const found = backtrack(first, SEARCH_LIMITS, (step) => {
      this.step = step;
      const trial = attempt(step);
      const { lengthSquared } = trial;
      if (this.mode === "fixed" || trial.value === -Infinity) return "accepted";
      if (lengthSquared === 0) return leftDomain ? NO_FINITE_STEP : "accepted";

      const usage = curvatureOf(trial, value, normSquared, step) * step;
      if (usage <= 1 + 1e-9) {
        this.shortestAccepted = Math.min(this.shortestAccepted, step);
        if (contradicts(trial, value, normSquared, step, this.shortestAccepted)) return CONTRADICTED;
        this.growth = this.mode === "shrinking" || usage > 0.8 ? 1 : Math.abs(usage) < 1e-3 ? 2 : 1.05;
        return "accepted";
      }
      this.step *= Number.isFinite(usage) ? Math.max(Math.min(0.8 / usage, 0.7), 0.01) : 0.25;
      leftDomain = !Number.isFinite(usage);
      return this.step;
    });
    return typeof found === "number" ? undefined : found;
  }
}
