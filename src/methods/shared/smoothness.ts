import type { Composite, SmoothOracle } from "../../core/oracles";
import type { Session, Task, Vector } from "../../core/runtime";
import { eigenvalueBound } from "../../linalg/operators/lanczos";
import { initialStep } from "./backtracking";

/**
 * The Lipschitz constant of the gradient, where the function has a bound on its Hessian; along a subspace, if
 * given its projection. For a smoothed loss it is the constant for μ = 1.
 */
export function* computeLipschitz(
  session: Session,
  { hessianBound }: SmoothOracle,
  n: number,
  project?: (out: Vector, x: Vector) => Vector,
): Task<number | undefined> {
  if (!hessianBound) return undefined;
  const mark = session.workspace.usedBytes;
  const [first, second] = session.vectors(2, n);
  const map = project
    ? (out: Vector, x: Vector): Vector => project(out, hessianBound(second, project(first, x)))
    : hessianBound;
  // The Hessian of a quadratic may be indefinite, so its norm comes from its square.
  const square = (out: Vector, x: Vector): Vector => map(out, first.copy(map(out, x)));
  const bound = Math.sqrt(yield* eigenvalueBound(session, n, square));
  session.workspace.rewind(mark);
  return bound || undefined;
}

/** A Lipschitz constant for a method with no line search. One that is not known is raised as gradients disprove it. */
export class LipschitzEstimate {
  value = 0;
  private readonly lastPoint: Vector;
  private readonly lastGradient: Vector;
  private isKnown = false;

  constructor(
    private readonly session: Session,
    private readonly smooth: SmoothOracle,
    n: number,
  ) {
    [this.lastPoint, this.lastGradient] = session.vectors(2, n);
  }

  /** Unless it is given or can be computed, starts from a short secant from x toward another point of the set. */
  *start(given: number | undefined, x: Vector, gradient: Vector, toward: Vector): Task<this> {
    const { lastPoint, lastGradient } = this;
    this.value = given ?? (yield* computeLipschitz(this.session, this.smooth, x.length)) ?? 0;
    this.isKnown = this.value > 0;
    if (this.isKnown) return this;
    this.smooth.gradient(lastGradient, lastPoint.extrapolate(x, -1e-3, toward));
    // A linear function has no curvature, and any small constant serves.
    this.value = (1e-3 * gradient.norm()) / x.distance(toward) || 1;
    this.observe(x, gradient);
    return this;
  }

  observe(x: Vector, gradient: Vector): void {
    if (this.isKnown) return;
    const distanceSquared = x.distanceSquared(this.lastPoint);
    const secant = Math.sqrt(gradient.distanceSquared(this.lastGradient) / distanceSquared);
    if (distanceSquared > 1e-16 * x.dot(x) && secant > this.value && secant < Infinity)
      this.value = 1.2 * secant;
    this.lastPoint.copy(x);
    this.lastGradient.copy(gradient);
  }
}

/** A `LipschitzEstimate` for one term of a problem whose set has a projection, begun at its start. */
export function* estimateLipschitz(
  session: Session,
  { start, set }: Composite,
  term: SmoothOracle,
  given?: number,
): Task<LipschitzEstimate> {
  const [gradient, toward] = session.vectors(2, start.length);
  const value = term.gradient(gradient, start);
  toward.combine(1, start, -initialStep(start, value, gradient), gradient);
  if (gradient.normInf() === 0) session.randomize(toward).combine(start.normInf() || 1, toward, 1, start);
  set?.project?.(toward, toward);
  return yield* new LipschitzEstimate(session, term, start.length).start(given, start, gradient, toward);
}
