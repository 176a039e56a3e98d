// Storage for the atoms of an active set: points of the feasible set, in numbered slots.

import type { SetOracle } from "../../core/oracles";
import type { Session } from "../../core/session";
import type { Indices, Vector } from "../../core/vector";
import { DenseMatrix } from "../../linalg/dense";

export interface Atoms {
  readonly capacity: number;
  /** Searches the set for the vertex v that minimizes ⟨gradient, v⟩, holds it as the candidate, and returns that. */
  search(gradient: Vector): number;
  /** The candidate's slot among the first `count`. If it is new, it is stored in slot `count`. */
  admit(count: number): number;
  /** Stores atoms whose convex combination is x, writes their weights, and returns how many there are. */
  decompose(weights: Vector, x: Vector): number;
  /** scores[k] = ⟨gradient, atom k⟩. Returns the slot with the largest. */
  score(scores: Vector, gradient: Vector): number;
  /** out += factor × atom */
  addTo(out: Vector, slot: number, factor: number): void;
  /** Moves an atom to another slot, or with a share below 1 mixes it into the atom there. */
  move(to: number, from: number, share: number): void;
  /** Recomputes x from its weights, where that is cheap. It makes a dropped coordinate exactly zero. */
  rebuild?(x: Vector, weights: Vector): void;
}

/** The vertices ±radius × eⱼ of a simplex or an l1 ball, stored as keys: j, or ~j for the negative one. */
export class AxisAtoms implements Atoms {
  readonly capacity: number;
  readonly keys: Indices;
  private candidate = 0;

  constructor(
    private readonly session: Session,
    n: number,
    readonly radius: number,
    readonly signed: boolean,
  ) {
    this.capacity = (signed ? 2 * n : n) + 1;
    this.keys = session.indices(this.capacity);
  }

  search(gradient: Vector): number {
    const { kernels, counts } = this.session;
    counts.vertex++;
    const j = this.signed ? kernels.argmaxAbs(gradient.ptr, gradient.length) : gradient.argmin();
    const flipped = this.signed && gradient.get(j) > 0;
    this.candidate = flipped ? ~j : j;
    return (flipped ? -this.radius : this.radius) * gradient.get(j);
  }

  admit(count: number): number {
    const slot = this.session.kernels.findKey(this.keys.ptr, count, this.candidate);
    if (slot < 0) this.keys.set(count, this.candidate);
    return slot < 0 ? count : slot;
  }

  decompose(weights: Vector, x: Vector): number {
    let count = 0;
    for (const [j, entry] of x.view().entries()) {
      if (entry === 0) continue;
      this.keys.set(count, entry > 0 ? j : ~j);
      weights.set(count++, Math.abs(entry) / this.radius);
    }
    // Inside an l1 ball, the spare weight goes in halves to two opposite vertices.
    const slack = 1 - x.norm1() / this.radius;
    for (const key of this.signed && slack > 1e-15 ? [0, ~0] : []) {
      this.candidate = key;
      const slot = this.admit(count);
      if (slot === count) weights.set(count++, 0);
      weights.set(slot, weights.get(slot) + slack / 2);
    }
    return count;
  }

  score(scores: Vector, gradient: Vector): number {
    const slot = this.session.kernels.awayVertex(scores.ptr, gradient.ptr, this.keys.ptr, scores.length);
    if (this.radius !== 1) scores.scale(this.radius);
    return slot;
  }

  addTo(out: Vector, slot: number, factor: number): void {
    const key = this.keys.get(slot);
    const j = key >= 0 ? key : ~key;
    out.set(j, out.get(j) + factor * (key >= 0 ? this.radius : -this.radius));
  }

  move(to: number, from: number): void {
    this.keys.set(to, this.keys.get(from));
  }

  rebuild(x: Vector, weights: Vector): void {
    this.session.kernels.sumAxisAtoms(x.ptr, this.radius, this.keys.ptr, weights.ptr, weights.length);
  }
}

/** Any points of the set, stored whole. A hash of each finds the ones that the search returns again. */
export class DenseAtoms implements Atoms {
  readonly capacity: number;
  private readonly points: DenseMatrix;
  private readonly hashes: Indices;
  private readonly salt: Vector;
  private readonly candidate: Vector;

  constructor(
    private readonly session: Session,
    n: number,
    private readonly set: SetOracle,
  ) {
    this.capacity = DenseAtoms.capacity(n);
    this.points = DenseMatrix.allocate(session.workspace, n, this.capacity);
    this.hashes = session.indices(this.capacity);
    this.salt = session.randomize(session.vector(n));
    this.candidate = session.vector(n);
  }

  /** n + 1 atoms can express any point. A few times that leaves room to work, within about 32 MB. */
  static capacity(n: number): number {
    return Math.max(4, Math.min(4 * n + 16, Math.floor(2 ** 22 / n)));
  }

  search(gradient: Vector): number {
    this.session.counts.vertex++;
    this.set.findVertex?.(this.candidate, gradient);
    return this.candidate.dot(gradient);
  }

  admit(count: number): number {
    const { candidate, hashes } = this;
    const mixed = candidate.dot(this.salt);
    const hash = (mixed * 2 ** (30 - Math.floor(Math.log2(Math.abs(mixed))))) | 0;
    const slot = this.session.kernels.findKey(hashes.ptr, count, hash);
    if (slot >= 0 && this.points.at(slot).distanceSquared(candidate) === 0) return slot;
    this.points.at(count).copy(candidate);
    hashes.set(count, hash);
    return count;
  }

  decompose(weights: Vector, x: Vector): number {
    this.candidate.copy(x);
    weights.set(this.admit(0), 1);
    return 1;
  }

  score(scores: Vector, gradient: Vector): number {
    return this.points.corner(gradient.length, scores.length).applyTransposed(scores, gradient).argmax();
  }

  addTo(out: Vector, slot: number, factor: number): void {
    out.add(factor, this.points.at(slot));
  }

  move(to: number, from: number, share: number): void {
    const target = this.points.at(to);
    target.combine(1 - share, target, share, this.points.at(from));
    this.hashes.set(to, share === 1 ? this.hashes.get(from) : 1);
  }
}

export function atomsOf(session: Session, n: number, set: SetOracle): Atoms {
  return set.axes
    ? new AxisAtoms(session, n, set.axes.radius, set.axes.signed)
    : new DenseAtoms(session, n, set);
}
