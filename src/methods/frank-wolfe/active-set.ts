import type { Session } from "../../core/session";
import type { Vector } from "../../core/vector";
import type { Atoms } from "./atoms";

/** A move of weight to one atom, from another, or both. The rest of the atoms make up for a missing side. */
export interface Move {
  /** A slot, or −1 for none. */
  readonly toward: number;
  readonly away: number;
  /** The step that uses up the weight available. */
  readonly maxStep: number;
}

/** The iterate of a Frank-Wolfe method, as a convex combination of atoms with positive weights. */
export class ActiveSet {
  count = 0;
  readonly weights: Vector;
  readonly scores: Vector;

  constructor(
    private readonly session: Session,
    readonly atoms: Atoms,
  ) {
    [this.weights, this.scores] = session.vectors(2, atoms.capacity);
  }

  reset(x: Vector): void {
    this.count = this.atoms.decompose(this.weights, x);
  }

  /** The slot of the vertex last searched for. A new one joins with no weight. */
  admitCandidate(): number {
    const slot = this.atoms.admit(this.count);
    if (slot === this.count) this.weights.set(this.count++, 0);
    return slot;
  }

  /** Fills `scores` with ⟨gradient, atom⟩, and returns the slot of the worst atom. */
  findAway(gradient: Vector): number {
    return this.atoms.score(this.scores.slice(0, this.count), gradient);
  }

  /** out = the direction of the move from x. */
  direction(out: Vector, x: Vector, { toward, away }: Move): Vector {
    out.affine(Number(away >= 0) - Number(toward >= 0), x);
    if (toward >= 0) this.atoms.addTo(out, toward, 1);
    if (away >= 0) this.atoms.addTo(out, away, -1);
    return out;
  }

  /** Updates the weights for a step, and x too if the atoms can rebuild it. */
  shift(x: Vector, { toward, away, maxStep }: Move, step: number): void {
    const weights = this.weights.slice(0, this.count);
    const [gain, loss] = [toward >= 0 ? step : 0, away >= 0 ? step : 0];
    this.session.kernels.shiftWeights(weights.ptr, this.count, toward, gain, away, loss, step >= maxStep);
    this.atoms.rebuild?.(x, weights);
    for (let slot = this.lightest(); this.weights.get(slot) === 0; slot = this.lightest()) this.remove(slot);
    if (this.count === this.atoms.capacity) this.mergeLightest();
  }

  private lightest(): number {
    return this.session.kernels.argmin(this.weights.ptr, this.count);
  }

  private remove(slot: number): void {
    this.count--;
    this.atoms.move(slot, this.count, 1);
    this.weights.set(slot, this.weights.get(this.count));
  }

  /** Makes room without moving x: a mixture of two atoms is in the set too, and can stand for both. */
  private mergeLightest(): void {
    const { weights } = this;
    const first = this.lightest();
    const weight = weights.get(first);
    weights.set(first, Infinity);
    const second = this.lightest();
    weights.set(second, weights.get(second) + weight);
    this.atoms.move(second, first, weight / weights.get(second));
    this.remove(first);
  }
}
