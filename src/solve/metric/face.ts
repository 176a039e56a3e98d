import type { Session, Vector } from "../../core/runtime";

/** The prox of a penalty and a set, in the variables u = x/units. */
export interface FaceProx {
  apply(out: Vector, z: Vector, step: number): void;
  /** How far each variable moves in a step of 1: all 1 for a prox in these units, and 1/units² for a Euclidean one in x. */
  readonly weights: Vector;
}

/**
 * The smooth piece of the penalty and the set that a point u lies on: the points prox(z + move) for short moves, where z is as far behind u
 * as the subgradient that best balances the gradient there.
 */
export class Face {
  readonly z: Vector;
  /** That subgradient belongs to the point `near`, which is u itself at a solution. */
  readonly near: Vector;
  readonly subgradient: Vector;
  /** The gradient plus the subgradient. */
  readonly residual: Vector;
  private readonly behind: Vector;

  constructor(
    session: Session,
    readonly u: Vector,
    gradient: Vector,
    private readonly prox: FaceProx,
    private readonly step: number,
  ) {
    [this.z, this.near, this.subgradient, this.residual, this.behind] = session.vectors(5, u.length);
    const { z, subgradient } = this;
    this.project(this.near, subgradient, z.product(gradient, prox.weights).combine(1, u, -step, z));
    z.product(subgradient, prox.weights).combine(1, u, step, z);
    this.residual.combine(1, gradient, 1, subgradient);
  }

  /** Writes the prox of a point, which may be `out`, and the subgradient there that it shows. */
  project(out: Vector, subgradient: Vector, point: Vector): Vector {
    const { prox, behind, step } = this;
    prox.apply(out, behind.copy(point), step);
    subgradient
      .difference(behind, out)
      .quotient(subgradient, prox.weights)
      .scale(1 / step);
    return out;
  }
}
