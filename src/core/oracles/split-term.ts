import type { Vector } from "../runtime/vector";
import type { LinearOperator } from "./oracles";

/** A convex term h(Kx) of an objective, as a splitting method sees it. */
export interface TermOracle {
  /** K. Absent for the identity. */
  readonly operator?: LinearOperator;
  /** Set if h is 0 everywhere. */
  readonly isZero?: boolean;
  /** Set if h only keeps its argument in a set. */
  readonly isIndicator?: boolean;
  value(v: Vector): number;
  /** out = argmin step × h(u) + ‖u − v‖²/2 */
  prox(out: Vector, v: Vector, step: number): void;
  /** h*(y), where a prox that is found by iteration needs such a check. */
  conjugate?(y: Vector): number;
}

/** A term, with the pair z and y ∈ ∂h(z) that its last prox gave. */
export class SplitTerm {
  readonly image: Vector;
  readonly dual: Vector;
  /** ρ, the inverse of the step of that prox. It is 0 before the first. */
  weight = 0;

  /** `room` has an entry for each row of K, and becomes z. */
  constructor(
    readonly oracle: TermOracle,
    room: Vector,
  ) {
    this.image = room.fill(0);
    this.dual = room.clone();
  }

  /** out = Kx */
  apply(out: Vector, x: Vector): Vector {
    return this.oracle.operator?.apply(out, x) ?? out.copy(x);
  }

  /** out = K'y */
  applyTransposed(out: Vector, y: Vector): Vector {
    return this.oracle.operator?.applyTransposed(out, y) ?? out.copy(y);
  }

  /** Splits v into z + y/ρ, by Moreau's decomposition. */
  decompose(v: Vector, weight: number): void {
    this.weight = weight;
    this.oracle.prox(this.image, v, 1 / weight);
    this.dual.difference(v, this.image).scale(weight);
  }

  /** out = z + y/ρ, which decomposes into the same pair under any weight. */
  recompose(out: Vector, weight: number): Vector {
    return out.combine(1, this.image, 1 / weight, this.dual);
  }
}
