import { allocateTerms, type CoordinatePenalty, type CoordinateTerms } from "../../core/oracles";
import type { Indices, Session, Vector } from "../../core/runtime";

/**
 * The columns that the inner solver works on, in slots, with their coefficients and terms gathered to match.
 * Columns keep their order, so that whatever is cached about them stays valid when more join.
 */
export class WorkingSet {
  readonly terms: CoordinateTerms;
  columns: Indices;
  w: Vector;
  private readonly list: Indices;
  private readonly scratch: Vector;

  constructor(
    private readonly session: Session,
    private readonly penalty: CoordinatePenalty,
  ) {
    const p = penalty.terms.stride;
    this.terms = allocateTerms(session, p);
    this.columns = session.indices(p).slice(0, 0);
    this.w = session.vector(p).slice(0, 0);
    this.list = session.indices(p);
    this.scratch = session.vector(p);
  }

  get size(): number {
    return this.columns.length;
  }

  /** The number of coordinates in the support, going by their scores. */
  supportSize(scores: Vector): number {
    return this.list.listAtLeast(scores, Infinity).length;
  }

  /** Drops the columns that are at zero and held there. Returns the old slots of those that stay. */
  prune(scores: Vector): Indices {
    const { columns } = this;
    const kept = this.list.listAtLeast(this.scratch.slice(0, this.size).gather(scores, columns), 0);
    this.session.kernels.gatherIndices(columns.ptr, columns.ptr, kept.ptr, kept.length);
    this.columns = columns.slice(0, kept.length);
    return kept;
  }

  /** Admits the highest scores, and spoils `scores`. `wanted` says how many, given the number of violators. */
  grow(scores: Vector, wanted: (violators: number) => number): void {
    const { scratch, size } = this;
    scores.scatter(scratch.slice(0, size).fill(-Infinity), this.columns);
    const violators = this.list.listAtLeast(scores, Number.MIN_VALUE).length;
    if (violators === 0) return;
    const intake = Math.min(wanted(violators), scores.length);
    const cutoff = this.session.kernels.kthLargest(scratch.copy(scores).ptr, scores.length, intake);
    const joined = this.columns
      .slice(size)
      .listAtLeast(scores, Math.max(cutoff, -Number.MAX_VALUE), this.penalty.order);
    this.columns = this.columns.slice(0, size + joined.length);
  }

  /** Gathers the coefficients and the penalty's terms. */
  load(w: Vector): void {
    const { columns, terms } = this;
    this.w = this.w.slice(0, this.size).gather(w, columns);
    for (const row of ["l1", "l2", "lower", "upper", "inverseNorm", "shape"] as const) {
      terms[row].gather(this.penalty.terms[row], columns);
    }
  }
}
