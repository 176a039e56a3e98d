import type { SmoothOracle } from "../../core/oracles";
import { dotDifferences, type Session, type Vector } from "../../core/runtime";
import { curvatureOf, initialStep, type Trial } from "./backtracking";

/** The tangent of f at a point, and how f compares with it elsewhere. */
export class Tangent {
  value = NaN;
  readonly gradient: Vector;
  /** The last one made. */
  trial!: Trial;
  /** From the point to the last trial. */
  readonly move: Vector;
  private point!: Vector;
  private other!: Vector;
  private known: Vector | undefined;
  private readonly otherGradient: Vector;

  constructor(
    session: Session,
    private readonly smooth: SmoothOracle,
    n: number,
  ) {
    [this.gradient, this.otherGradient, this.move] = session.vectors(3, n);
  }

  /** Returns false if the point is outside the domain of f. It must not change while the tangent is in use. */
  moveTo(point: Vector): boolean {
    this.point = point;
    this.value = this.smooth.gradient(this.gradient, point);
    return Number.isFinite(this.value) && this.gradient.isFinite();
  }

  initialStep(): number {
    return initialStep(this.point, this.value, this.gradient);
  }

  /** Looks at another point, where f has this value and, if it is known, this gradient. */
  try(other: Vector, value: number = this.smooth.value(other), known?: Vector): Trial {
    const { point, gradient, move, slopeChange } = this;
    this.other = other;
    this.known = known;
    move.difference(other, point);
    this.trial = { value, slope: gradient.dot(move), lengthSquared: move.dot(move), slopeChange };
    return this.trial;
  }

  /** The curvature that a trial shows, for comparing with 1/step. It is not finite outside the domain of f. */
  curvature(trial: Trial, step: number): number {
    return curvatureOf(trial, this.value, this.point.dot(this.point), step);
  }

  /** For the last trial. */
  private readonly slopeChange = (): number => {
    const { other, known, otherGradient } = this;
    if (!known) this.smooth.gradient(otherGradient, other);
    return dotDifferences(known ?? otherGradient, this.gradient, other, this.point);
  };
}
