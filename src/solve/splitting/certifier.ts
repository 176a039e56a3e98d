import type { SplitTerm } from "../../core/oracles";
import {
  type Assessment,
  SCALE_FLOOR,
  type Session,
  SPLITTING_ROUNDING,
  type Vector,
} from "../../core/runtime";
import { keepInSet } from "../../methods/shared/momentum";
import { equilibrate } from "../metric/units";
import type { SplitProblem } from "./terms";

/** Random probes of the size of a term's subgradients. */
const PROBES = 2;

/**
 * The KKT conditions of f(x) + Σ hᵢ(Kᵢx), from the pairs yᵢ ∈ ∂hᵢ(zᵢ) that the terms hold. For a convex f and any x*,
 *
 *     F(x) − F(x*) ≤ Σ εᵢ + ⟨r, x − x*⟩,  where r = ∇f(x) + Σ Kᵢ'yᵢ and εᵢ = hᵢ(Kᵢx) − hᵢ(zᵢ) − ⟨yᵢ, Kᵢx − zᵢ⟩.
 *
 * So Σ εᵢ + Σ |rⱼxⱼ| is held against the objective, and each rⱼ against the terms that it is the sum of. No norm is taken across the
 * variables, so neither test depends on their units.
 */
export class SplitCertifier {
  /** The diagonal of f's Hessian, and its root. */
  private readonly curvatures: Vector;
  private readonly roots: Vector;
  private readonly scratch: Vector[];
  /** For each term: Kx, and room of the same length. */
  private readonly rows: Vector[][];
  private readonly probes: Vector[][];
  /** The share of a natural size that a scale needs, for rounding to pass. */
  private readonly floor: number;

  constructor(
    private readonly session: Session,
    private readonly problem: SplitProblem,
    tolerance: number,
  ) {
    [this.curvatures, this.roots, ...this.scratch] = session.vectors(6, problem.start.length);
    this.rows = problem.terms.map(({ image }) => session.vectors(4, image.length));
    this.probes = problem.terms.map(({ image }) =>
      session.vectors(PROBES, image.length).map((probe) => session.randomize(probe)),
    );
    this.floor = Math.min(SPLITTING_ROUNDING / tolerance, SCALE_FLOOR);
    this.measureCurvatures(problem.start);
  }

  measureCurvatures(x: Vector): void {
    const { session, problem, curvatures } = this;
    const { smooth } = problem;
    const [gradient, ones] = this.scratch;
    if (!smooth.hessianDiagonal?.(curvatures)) {
      const field = { apply: smooth.gradient, confine: (near: Vector) => keepInSet(problem, near) };
      smooth.gradient(gradient, x);
      curvatures.load(equilibrate(session, field, x, gradient, ones.fill(1)));
    }
    this.roots.load(curvatures.toArray().map(Math.sqrt));
  }

  certify(x: Vector): Assessment {
    const { smooth, terms } = this.problem;
    const { curvatures, floor } = this;
    const [residual, sizes, spare, weighted] = this.scratch;
    let objective = smooth.gradient(residual, x);
    if (!Number.isFinite(objective) || !residual.isFinite())
      return { objective, kind: "kkt", error: Infinity, scale: 1 };
    sizes.magnitude(residual);
    let [level, natural, gap, infeasibility] = [Math.abs(objective), 0, 0, 0];
    for (const [i, term] of terms.entries()) {
      const share = this.assessTerm(term, i, x);
      objective += share.value;
      level += Math.abs(share.value);
      natural += share.natural;
      gap += share.gap;
      infeasibility = Math.max(infeasibility, share.infeasibility);
      residual.add(1, term.applyTransposed(spare, term.dual));
    }
    weighted.product(curvatures, x).magnitude(weighted);
    const energy = spare.product(weighted, x).norm1();
    const scale = Math.max(level, floor * natural, floor ** 2 * energy) || Number.MIN_VALUE;
    const drift = spare.product(residual, x).norm1();
    const relativeGap = gap / scale + drift / Math.max(scale, floor * energy);

    sizes.add(Math.sqrt(scale), this.roots).add(floor, weighted).shift(Number.MIN_VALUE);
    for (const [i, term] of terms.entries()) this.addSlopes(sizes, term, i, scale);
    const stationarity = Math.min(spare.quotient(residual, sizes).normInf(), 1);
    // Before its first prox, a term holds no subgradient.
    const isKnown = terms.every(({ weight, oracle }) => weight > 0 || oracle.isZero);
    const relative = isKnown ? Math.max(Math.min(relativeGap, 1e100), stationarity, infeasibility) : 1;
    // An objective of exactly 0 gives no scale.
    const unit = scale > 1e-290 ? scale : 1;
    return { objective, kind: "kkt", error: relative * unit, scale: unit };
  }

  /** hᵢ(Kᵢx), εᵢ, the size of the numbers that these are rounded from, and how far Kᵢx is outside the domain. */
  private assessTerm(
    term: SplitTerm,
    i: number,
    x: Vector,
  ): Record<"value" | "gap" | "natural" | "infeasibility", number> {
    const { oracle, image: z, dual: y, weight } = term;
    const [image, miss, spare] = this.rows[i];
    const [atX, atZ] = [oracle.value(term.apply(image, x)), oracle.value(z)];
    const rise = miss.difference(image, z).dot(y);
    const doubled = Math.abs(oracle.value(spare.affine(2, image)) - atX);
    const natural = spare.product(y, image).norm1() + Math.abs(atZ) + (doubled < Infinity ? doubled : 0);
    // A step that is lost in the rounding of z leaves y at 0, and would forge a zero.
    const unseen =
      weight > 0 && !oracle.isIndicator && doubled !== 0 ? Number.EPSILON * weight * z.dot(z) : 0;
    if (atX < Infinity) {
      const gap = oracle.conjugate ? oracle.conjugate(y) - y.dot(image) : atX - atZ - rise;
      return { value: atX, gap: Math.abs(gap) + unseen, natural, infeasibility: 0 };
    }
    const infeasibility = miss.normInf() / Math.max(image.normInf(), z.normInf());
    return { value: atZ, gap: spare.product(miss, y).norm1() + unseen, natural, infeasibility };
  }

  /**
   * Adds the sizes of the terms of Kᵢ'yᵢ. A yᵢ that is 0 has no size, so its change under a move as large as z counts too, though for no
   * more than would change the objective by `level` over that move.
   */
  private addSlopes(sizes: Vector, term: SplitTerm, i: number, level: number): void {
    const { oracle, image: z, dual: y, weight } = term;
    const [input, change, reach, cap] = this.rows[i];
    const spare = this.scratch[2];
    reach.magnitude(z).shift(z.norm() / Math.sqrt(z.length));
    const isProbed = weight > 0 && !oracle.isIndicator && reach.normInf() > 0;
    if (isProbed) cap.quotient(cap.fill(level), reach);
    for (const probe of this.probes[i]) {
      if (isProbed) {
        input
          .product(probe, reach)
          .add(1, z)
          .add(1 / weight, y);
        oracle.prox(change, input, 1 / weight);
        change
          .difference(input, change)
          .combine(weight, change, -1, y)
          .magnitude(change)
          .clip(change, input.fill(0), cap);
      } else change.fill(0);
      change.add(1, input.magnitude(y)).product(change, probe);
      sizes.add(1 / PROBES, term.applyTransposed(spare, change).magnitude(spare));
    }
  }
}
