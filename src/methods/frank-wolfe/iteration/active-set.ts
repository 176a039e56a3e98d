import type { AtomList } from "../../../core/oracles";
import type { Session, Vector } from "../../../core/runtime";
import { type Atoms, DenseAtoms } from "./atoms";

/** A move of weight to one atom, from another, or both. The rest of the atoms make up for a missing side. */
export interface WeightTransfer {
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

  /** Takes over the atoms of an earlier solve, which combine into x. `scratch` is as long as x. */
  restore(x: Vector, { atoms: { indptr, indices, data }, weights }: AtomList, scratch: Vector): void {
    const { atoms } = this;
    this.count = 0;
    if (!(atoms instanceof DenseAtoms)) this.reset(x);
    for (let k = 0; atoms instanceof DenseAtoms && k < weights.length; k++) {
      if (weights[k] === 0) continue;
      scratch.fill(0);
      for (let e = indptr[k]; e < indptr[k + 1]; e++) scratch.set(indices[e], data[e]);
      atoms.propose(scratch);
      const slot = this.admitCandidate();
      this.weights.set(slot, this.weights.get(slot) + weights[k]);
      if (this.count === atoms.capacity) this.mergeLightest();
    }
  }

  /** A copy for the caller, with atoms of this length. */
  toList(cols: number): AtomList {
    const [indices, data]: number[][] = [[], []];
    const slots = Array.from({ length: this.count }, (_, slot) => slot).filter(
      (slot) => this.weights.get(slot) > 0,
    );
    const indptr = new Int32Array(slots.length + 1);
    for (const [k, slot] of slots.entries()) {
      this.atoms.list(slot, indices, data);
      indptr[k + 1] = indices.length;
    }
    return {
      atoms: {
        format: "csr",
        rows: slots.length,
        cols,
        indptr,
        indices: Int32Array.from(indices),
        data: Float64Array.from(data),
      },
      weights: Float64Array.from(slots, (slot) => this.weights.get(slot)),
    };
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

  /** After `findAway`: the slot of the best atom. */
  findBest(): number {
    return this.session.kernels.argmin(this.scores.ptr, this.count);
  }

  /** out = the direction of the move from x. */
  direction(out: Vector, x: Vector, { toward, away }: WeightTransfer): Vector {
    out.affine(Number(away >= 0) - Number(toward >= 0), x);
    if (toward >= 0) this.atoms.addTo(out, toward, 1);
    if (away >= 0) this.atoms.addTo(out, away, -1);
    return out;
  }

  /** Updates the weights for a step, and x too if the atoms can rebuild it. */
  shift(x: Vector, { toward, away, maxStep }: WeightTransfer, step: number): void {
    const weights = this.weights.slice(0, this.count);
    const [gain, loss] = [toward >= 0 ? step : 0, away >= 0 ? step : 0];
    this.session.kernels.shiftWeights(weights.ptr, this.count, toward, gain, away, loss, step >= maxStep);
    this.atoms.rebuild?.(x, weights);
    for (let slot = this.lightest(); this.weights.get(slot) === 0; slot = this.lightest()) this.remove(slot);
    if (this.count === this.atoms.capacity) this.mergeLightest();
  }

  /** Removes an atom and keeps the others in order, for a factorization that follows them. */
  removeInOrder(slot: number): void {
    this.count--;
    for (let later = slot; later < this.count; later++) this.atoms.move(later, later + 1, 1);
    this.weights.slice(slot, this.count).copy(this.weights.slice(slot + 1));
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
