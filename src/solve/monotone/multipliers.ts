import type { SetOracle } from "../../core/oracles";
import { type Session, VANISHING_STEP, type Vector } from "../../core/runtime";
import type { Violations } from "../../methods/constrained/infeasibility";
import type { Inclusion } from "../../methods/monotone/inclusion";
import { bindSet } from "../../sets/bind";
import type { ConeConstraint, ConeMap } from "./cones";

/** A constraint on the unknowns from `from` up to `to`. */
export interface PlacedCone {
  readonly cone: ConeConstraint;
  readonly map: ConeMap;
  readonly from: number;
  readonly to: number;
}

export function placeCones(
  session: Session,
  cones: readonly ConeConstraint[],
  from: number,
  to: number,
): PlacedCone[] {
  return cones.map((cone) => ({ cone, map: cone.bind(session, to - from), from, to }));
}

const PROBES = 6;

/** One constraint, whose multipliers start at `first`. */
class ConstraintBlock {
  readonly map: ConeMap;
  readonly dual: SetOracle;
  /** Turns each row into a distance. The rows of a cone that is no box share one number. */
  readonly flatness: Vector;
  readonly spare: Vector;

  constructor(
    private readonly session: Session,
    private readonly placed: PlacedCone,
    private readonly first: number,
  ) {
    const { cone, map } = placed;
    this.map = map;
    this.dual = bindSet(session, cone.dual, cone.size);
    [this.flatness, this.spare] = session.vectors(2, cone.size).map((vector) => vector.fill(1));
  }

  unknownsOf(point: Vector): Vector {
    return point.slice(this.placed.from, this.placed.to);
  }

  multipliersOf(point: Vector): Vector {
    return point.slice(this.first, this.first + this.spare.length);
  }

  /** Sets `flatness` from the changes in g between x and some points near it. A row that is flat there keeps the one it had. */
  measure(x: Vector, neighbours: Vector[]): void {
    const { session, map, flatness, spare } = this;
    const here = map.value(spare.clone(), this.unknownsOf(x));
    const squares = spare.clone().fill(0);
    for (const near of neighbours) {
      const distance = Math.sqrt(
        this.unknownsOf(near).distanceSquared(this.unknownsOf(x)) / this.unknownsOf(x).length,
      );
      map
        .value(spare, this.unknownsOf(near))
        .add(-1, here)
        .scale(1 / distance);
      if (spare.isFinite()) session.kernels.addProducts(squares.ptr, spare.ptr, spare.ptr, spare.length);
    }
    if (!this.dual.isBox) squares.fill(squares.normInf());
    flatness.load(
      squares
        .view()
        .map((total, i) => (total > 0 && total < Infinity ? Math.sqrt(PROBES / total) : flatness.get(i))),
    );
    // The rounding of a far slack would swamp the changes in all the other rows.
    const far = 1e3 * (x.norm() || Infinity);
    if (this.dual.bounds?.lower.get(0) === 0)
      flatness.load(
        flatness.view().map((own, i) => Math.min(own, here.get(i) < 0 ? far / -here.get(i) : own)),
      );
  }
}

/**
 * The reductions of Lu and Mei's Section 4. One step length serves all, so each row is scaled to a distance times one stiffness. Both are
 * measured again as the iterates move.
 */
export class WithMultipliers implements Inclusion, Violations {
  readonly start: Vector;
  readonly primal: number;
  stiffness = 1;
  infeasibilityDetector: Inclusion["infeasibilityDetector"];
  readonly rebalance: Inclusion["rebalance"];
  private readonly blocks: ConstraintBlock[];
  private readonly term: Vector;

  constructor(
    private readonly session: Session,
    private readonly base: Inclusion,
    placed: readonly PlacedCone[],
  ) {
    let size = base.primal;
    this.primal = size;
    this.blocks = placed.map((one) => {
      size += one.cone.size;
      return new ConstraintBlock(session, one, size - one.cone.size);
    });
    this.start = session.vector(size).fill(0);
    this.start.slice(0, this.primal).copy(base.start);
    this.term = session.vector(this.primal);
    this.measure(base.start);
    if (placed.length > 0) this.stiffness = this.wantedStiffness(this.start);
    if (placed.length > 0) this.rebalance = (point) => this.retune(point);
  }

  apply(out: Vector, point: Vector): Vector {
    const { base, primal, term, stiffness } = this;
    base.apply(out.slice(0, primal), point.slice(0, primal));
    for (const block of this.blocks) {
      const { map, flatness, spare } = block;
      const x = block.unknownsOf(point);
      block
        .unknownsOf(out)
        .add(
          stiffness,
          map.applyTransposed(block.unknownsOf(term), x, spare.product(flatness, block.multipliersOf(point))),
        );
      block.multipliersOf(out).product(flatness, map.value(spare, x)).scale(-stiffness);
    }
    return out;
  }

  resolve(out: Vector, z: Vector, step: number): void {
    this.base.resolve(out.slice(0, this.primal), z.slice(0, this.primal), step);
    for (const block of this.blocks) block.dual.project?.(block.multipliersOf(out), block.multipliersOf(z));
  }

  violation(gradient: Vector, point: Vector): number {
    gradient.fill(0);
    return this.blocks.reduce((total, block) => {
      const { map, dual, flatness, spare } = block;
      const x = block.unknownsOf(point);
      dual.project?.(spare, spare.product(flatness, map.value(spare, x)));
      const squared = spare.dot(spare);
      block
        .unknownsOf(gradient)
        .add(1, map.applyTransposed(block.unknownsOf(this.term), x, spare.product(spare, flatness)));
      return total + squared;
    }, 0);
  }

  /** Those of the constraints as they were given. */
  multipliersOf(point: Vector): Float64Array[] {
    return this.blocks.map((block) =>
      block.spare.product(block.flatness, block.multipliersOf(point)).scale(this.stiffness).toArray(),
    );
  }

  /** The reverse, for the start. */
  startFrom(multipliers: Float64Array[]): void {
    for (const [k, block] of this.blocks.entries())
      block
        .multipliersOf(this.start)
        .quotient(block.spare.load(multipliers[k]), block.flatness)
        .scale(1 / this.stiffness);
  }

  private measure(x: Vector): void {
    const { session, base } = this;
    session.workspace.withScratch(() => {
      const neighbours = session.vectors(PROBES, this.primal);
      for (const near of neighbours)
        base.resolve(
          near,
          session.randomize(near).combine(1e-2 * (x.normInf() || 1), near, 1, x),
          VANISHING_STEP,
        );
      for (const block of this.blocks) block.measure(x, neighbours);
    });
  }

  /** The larger of F's curvature in x and the norm of F per unit of length, which is the constraints' own once they have any. */
  private wantedStiffness(point: Vector): number {
    const { session, primal } = this;
    return session.workspace.withScratch(() => {
      const [F, near, nearF] = session.vectors(3, point.length);
      const x = point.slice(0, primal);
      const length = Math.max(x.norm(), Math.sqrt(this.violation(F.slice(0, primal), x))) || 1;
      session.randomize(near.fill(0).slice(0, primal)).normalize();
      this.resolve(near, near.combine(1e-4 * length, near, 1, point), VANISHING_STEP);
      const change = this.apply(nearF, near).slice(0, primal).distanceSquared(this.apply(F, point));
      const curvature = Math.sqrt(change / near.distanceSquared(point));
      const operatorNorm = this.stiffness * point.slice(primal).norm() || F.slice(0, primal).norm();
      return Math.max(curvature < Infinity ? curvature : 0, operatorNorm / length) || 1 / length;
    });
  }

  private retune(point: Vector): void {
    const { blocks } = this;
    const factor = Math.min(Math.max(this.wantedStiffness(point) / this.stiffness, 0.01), 100) || 1;
    for (const block of blocks)
      block.multipliersOf(point).product(block.multipliersOf(point), block.flatness);
    this.measure(point.slice(0, this.primal));
    for (const block of blocks)
      block
        .multipliersOf(point)
        .quotient(block.multipliersOf(point), block.flatness)
        .scale(1 / factor);
    this.stiffness *= factor;
  }
}
