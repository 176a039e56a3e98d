import type { Task } from "../../core/entry";
import type { SmoothOracle } from "../../core/oracles";
import type { Session } from "../../core/session";
import type { Vector } from "../../core/vector";
import { eigenvalueBound, lanczosBytes } from "../../linalg/lanczos";

/** The scratch that `computeLipschitz` borrows. */
export function lipschitzBytes(n: number): number {
  return lanczosBytes(n) + 24 * n;
}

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
