import type { Composite } from "../../core/oracles";
import {
  CONSTRAINT_NOISE_FACTOR,
  dotDifferences,
  type Halt,
  type Session,
  type Task,
  type Vector,
} from "../../core/runtime";
import { CONTRADICTED, contradicts, curvatureOf, type Trial } from "../shared/backtracking";
import { afterTrials, backtrackWithPauses } from "../shared/step-search";
import type { LevelSubproblem, SubproblemSolver } from "./subproblem";

const LIMITS = /* @__PURE__ */ afterTrials(200, {
  status: "stalled",
  reason:
    "No step, however short, keeps the constraints and the objective finite. Check that they are smooth, and test their gradients with checkGradient.",
});

/** The shared step (3.1), with a search for each curvature that is not fixed. */
export class LevelStepSearch {
  /** The smooth part of the objective at the new point. It is NaN where γ is fixed, which needs no value. */
  value = NaN;
  private readonly otherGradient: Vector;
  /** Multiplies a row's margin, once it has shown more rounding than that. */
  private readonly noise: number[];

  constructor(
    session: Session,
    private readonly problem: Composite,
    private readonly sub: LevelSubproblem,
    private readonly solve: SubproblemSolver,
    private readonly fixed: { gamma: boolean; L: boolean },
  ) {
    this.otherGradient = session.vector(sub.x.length);
    this.noise = sub.rows.map(() => 1);
  }

  /** Finds u from the point last linearized, where f has this value. Each row's level is its `reserve` below its bound. */
  *step(value: number, reserve: (i: number) => number, accuracy: number): Task<Halt | undefined> {
    const { sub, noise } = this;
    const solve = (): Task<unknown> => {
      for (const [i, { upper, isEquality }] of sub.rows.entries()) {
        const margin = isEquality ? 0 : Math.max(reserve(i), noise[i] * sub.margins.get(i));
        sub.offsets.set(i, sub.values.get(i) - upper + margin);
      }
      return this.solve(accuracy);
    };
    const found = yield* backtrackWithPauses(sub.gamma, LIMITS, () => this.check(value), solve);
    return typeof found === "number" ? undefined : found;
  }

  /** Tests the subproblem's answer. A refusal has raised γ, or a row's own curvature or margin. */
  private check(value: number): "accepted" | number | Halt {
    const { sub } = this;
    sub.repair();
    const curvatures = sub.rows.map((_, i) => this.checkRow(i));
    if (curvatures.includes("contradicted")) return CONTRADICTED;
    if (curvatures.includes("refused")) return sub.gamma;
    const curvature = this.fixed.gamma ? sub.gamma : this.checkObjective(value);
    if (curvature === "contradicted") return CONTRADICTED;
    if (curvature === "refused") return sub.gamma;
    // A curvature falls no faster than this, so that one flat step does not cost a refusal.
    const relaxed = (now: number, seen: number): number =>
      Math.min(now, Math.max(1.2 * seen, (seen < 1e-3 * now ? 0.5 : 0.9) * now));
    sub.gamma = relaxed(sub.gamma, curvature);
    if (!this.fixed.L)
      for (const [i, seen] of curvatures.entries()) sub.L.set(i, relaxed(sub.L.get(i), seen as number));
    return "accepted";
  }

  private trialOf(smooth: Composite["smooth"], gradient: Vector): Trial {
    const { u, x, s } = this.sub;
    const slopeChange = (): number => {
      smooth.gradient(this.otherGradient, u);
      return dotDifferences(this.otherGradient, gradient, u, x);
    };
    return { value: smooth.value(u), slope: gradient.dot(s), lengthSquared: s.dot(s), slopeChange };
  }

  /** The curvature that a row showed. Its model need hold only where it matters: if the row has a multiplier, or passes its level. */
  private checkRow(i: number): number | "refused" | "contradicted" {
    const { sub } = this;
    const { smooth, l1Weight, upper, isLinear, isEquality } = sub.rows[i];
    if (isEquality) return 0;
    const [L, normSquared] = [sub.L.get(i), sub.x.dot(sub.x)];
    const trial = this.trialOf(smooth, sub.J.at(i));
    const before = sub.values.get(i) - l1Weight * sub.x.norm1();
    const after = trial.value + l1Weight * sub.u.norm1();
    if (!Number.isFinite(after)) {
      sub.gamma = 4 * sub.stiffness;
      return "refused";
    }
    const level = sub.values.get(i) - sub.offsets.get(i);
    const matters = sub.lambda.get(i) > 0 || after > level;
    // Curvature that moves the value by less than its rounding over a step as long as x is no curvature.
    const floor = sub.margins.get(i) / (normSquared + trial.lengthSquared) || 0;
    const apparent = (2 * Math.abs(trial.value - before - trial.slope)) / trial.lengthSquared;
    const curvature =
      isLinear || !matters ? 0 : curvatureOf(trial, before, normSquared, 1 / Math.max(L, apparent));
    if (curvature > (1 + 1e-9) * L + floor && !(this.fixed.L && after <= upper)) {
      sub.L.set(i, Math.min(Math.max(2 * L, 1.2 * curvature), 100 * L || Infinity));
      return "refused";
    }
    if (after <= upper) return matters ? curvature : L / 2;
    if (after - level > CONSTRAINT_NOISE_FACTOR * sub.margins.get(i) + L * trial.lengthSquared)
      return "contradicted";
    this.noise[i] *= 4;
    return "refused";
  }

  private checkObjective(value: number): number | "refused" | "contradicted" {
    const { sub } = this;
    const trial = this.trialOf(this.problem.smooth, sub.G);
    const normSquared = sub.x.dot(sub.x);
    const curvature = curvatureOf(trial, value, normSquared, 1 / sub.gamma);
    this.value = trial.value;
    if (curvature <= (1 + 1e-9) * sub.gamma)
      return contradicts(trial, value, normSquared, 1 / sub.stiffness) ? "contradicted" : curvature;
    sub.gamma = Number.isFinite(curvature)
      ? Math.min(Math.max(2 * sub.gamma, 1.2 * curvature), 100 * sub.stiffness)
      : 4 * sub.stiffness;
    return "refused";
  }
}
