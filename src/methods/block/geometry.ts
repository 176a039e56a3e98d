import { findRoot } from "../../core/root";
import type { Session, Vector } from "../../core/runtime";
import { quarticKernel } from "../../functions/bregman";
import { Tangent } from "../shared/tangent";
import type { Block, BlockKernel } from "./blocks";

/** Steps in a block's own kernel, which is ‖v‖²/2 unless it has another. */
export class BlockGeometry {
  readonly tangent: Tangent;
  kernel!: BlockKernel;
  private readonly mirror: Vector;
  private readonly move: Vector;

  constructor(
    session: Session,
    private readonly block: Block,
  ) {
    this.tangent = new Tangent(session, block.smooth, block.start.length);
    [this.mirror, this.move] = session.vectors(2, block.start.length);
  }

  /** Returns false if the block's point is outside the domain of f. */
  linearize(): boolean {
    const { block } = this;
    this.kernel = block.kernel?.() ?? {
      quadratic: 1,
      quartic: 0,
      smoothness: block.lipschitz?.() || undefined,
    };
    return this.tangent.moveTo(block.start);
  }

  /** ∇h(v)/v */
  stiffnessAt(v: Vector): number {
    return this.kernel.quadratic + this.kernel.quartic * v.dot(v);
  }

  /** A first constant, from the problem's own units. */
  guess(): number {
    return this.kernel.smoothness ?? 1 / (this.tangent.initialStep() * this.stiffnessAt(this.block.start));
  }

  /** out = the v that minimizes ⟨slope, v⟩ + D(v, x)/γ + g(v). It is a Euclidean prox step whose stiffness t is that at v. */
  step(out: Vector, slope: Vector, gamma: number): Vector {
    const { block, mirror } = this;
    const { quadratic, quartic } = this.kernel;
    mirror.combine(this.stiffnessAt(block.start), block.start, -gamma, slope);
    const shortfallAt = (t: number): number => {
      block.penalty.prox(out, out.affine(1 / t, mirror), gamma / t);
      return this.stiffnessAt(out) / t - 1;
    };
    const first = shortfallAt(quadratic);
    if (!(first > 1e-15)) return out;
    // For a norm or a cone, t v does not depend on t, and t is the root of a cubic.
    const t = quadratic / quarticKernel(Math.sqrt(quadratic / quartic)).invert(out.norm(), 0);
    const shortfall = shortfallAt(t);
    if (Math.abs(shortfall) <= 1e-13) return out;
    let high = t;
    while (shortfallAt(high) > 0 && high < 1e300) high *= 4;
    findRoot(shortfallAt, shortfall > 0 ? t : quadratic, high, 1e-14);
    return out;
  }

  /** The least L for which f at v is within L × D(v, x) of its tangent. `L` is the value that this will be held against. */
  smoothnessAt(v: Vector, L: number): number {
    const { block, tangent, move } = this;
    const squared = move.difference(v, block.start).dot(move);
    if (squared === 0) return 0;
    const stiffness = this.stiffnessAt(block.start);
    const distance =
      (stiffness * squared) / 2 + (this.kernel.quartic * (2 * move.dot(block.start) + squared) ** 2) / 4;
    const rise = block.rise?.(v) ?? (tangent.curvature(tangent.try(v), 1 / (L * stiffness)) * squared) / 2;
    return rise / distance;
  }
}
