import type { Composite, Method, SplitTerm } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { type SplittingMap, type SplittingOptions, splittingMethod } from "./fixed-point";
import { FACTORED_LIMIT, type NormalEquations, normalEquations } from "./normal-equations";
import { Weights } from "./weights";

/** The matrix is factored again only once some weight is off by this ratio. */
const STALE_RATIO = 1.5;

/**
 * The state is vᵢ = zᵢ + yᵢ/ρᵢ, on which ADMM is Douglas-Rachford splitting:
 *
 *     zᵢ = prox of hᵢ/ρᵢ at vᵢ
 *     x = argmin f(x) + Σ ⟨yᵢ, Kᵢx⟩ + ρᵢ‖Kᵢx − zᵢ‖²/2
 *     vᵢ ← vᵢ + Kᵢx − zᵢ
 *
 * An f that is not quadratic is replaced by its quadratic upper bound at the last x, which then joins the state.
 */
class AlternatingDirections implements SplittingMap {
  readonly metric: Vector;
  readonly relaxation: number;
  private readonly terms: readonly SplitTerm[];
  private readonly weights: Weights;
  private readonly equations: NormalEquations;
  private readonly offsets = [0];
  private readonly x: Vector;
  private readonly scratch: Vector[];
  /** The weights in use, whether their matrix is definite, and the least total that may keep it so. */
  private rho: number[] = [];
  private isDefinite = false;
  private least: number;

  constructor(
    session: Session,
    private readonly problem: Composite,
    all: readonly SplitTerm[],
    weight?: number,
  ) {
    const { smooth, start } = problem;
    const isFree = all[0].oracle.isZero && all.length > 1;
    this.terms = isFree ? all.slice(1) : all;
    this.x = isFree ? all[0].image : start.clone();
    for (const [i, { image }] of this.terms.entries()) this.offsets.push(this.offsets[i] + image.length);
    const isMajorized = smooth.hessianBound !== undefined && !smooth.quadratic;
    this.metric = session.vector(this.offsets[this.terms.length] + (isMajorized ? start.length : 0));
    if (isMajorized) {
      const part = this.pointIn(this.metric).fill(0);
      smooth.hessianDiagonal?.(part);
      part.load(part.toArray().map(Math.sqrt));
    }
    this.scratch = session.vectors(2, start.length);
    this.weights = new Weights(session, problem, this.terms, weight);
    this.equations = normalEquations(session, start.length, smooth, this.terms);
    // Without convexity it converges only under large weights, and with no relaxation.
    const { isIndefinite } = this.equations;
    [this.least, this.relaxation] = isIndefinite ? [4 * this.weights.curvature, 1] : [0, isMajorized ? 1 : 2];
  }

  private partOf(state: Vector, i: number): Vector {
    return state.slice(this.offsets[i], this.offsets[i + 1]);
  }

  /** It is empty for a quadratic. */
  private pointIn(state: Vector): Vector {
    return state.slice(this.offsets[this.terms.length]);
  }

  apply(out: Vector, state: Vector): boolean {
    if (!this.isDefinite) return false;
    const { terms, rho, x } = this;
    const [slope, spare] = this.scratch;
    const last = this.pointIn(state);
    x.slice(0, last.length).copy(last);
    // A Newton step from the last x, so that the errors of one solve are mended by the next.
    this.problem.smooth.gradient(slope, x);
    for (const [i, term] of terms.entries()) {
      term.decompose(this.partOf(state, i), rho[i]);
      const miss = term.apply(this.partOf(out, i), x).add(-1, term.image);
      slope.add(1, term.applyTransposed(spare, miss.combine(rho[i], miss, 1, term.dual)));
    }
    this.equations.solve(slope);
    this.pointIn(out).copy(x.add(-1, slope));
    for (const [i, term] of terms.entries())
      term.apply(this.partOf(out, i), x).add(-1, term.image).add(1, this.partOf(state, i));
    return true;
  }

  shorten(): void {
    this.least = 4 * Math.max(this.least, this.weights.total);
  }

  adapt(): void {
    this.weights.followStretches(this.x);
    this.weights.update(this.x);
  }

  load(out: Vector): void {
    const { terms, weights } = this;
    weights.total = Math.max(weights.total, this.least);
    this.pointIn(out).copy(this.x);
    const wanted = terms.map((_, i) => weights.of(i));
    const suits = (weight: number, i: number): boolean =>
      Math.abs(Math.log(weight / this.rho[i])) < Math.log(STALE_RATIO);
    if (!this.isDefinite || !wanted.every(suits))
      [this.rho, this.isDefinite] = [wanted, this.equations.setWeights(wanted)];
    for (const [i, term] of terms.entries()) {
      this.partOf(this.metric, i).fill(Math.sqrt(this.rho[i]));
      term.recompose(this.partOf(out, i), this.rho[i]);
    }
  }
}

/**
 * Minimizes f(x) + Σ hᵢ(Kᵢx) over a convex set, for convex hᵢ and an f that is quadratic, has a bound on its curvature or is absent, by the alternating direction method
 * of multipliers: Boyd, Parikh, Chu, Peleato and Eckstein, "Distributed Optimization and Statistical Learning via the Alternating Direction
 * Method of Multipliers". Each iteration solves a linear system: by a Cholesky factor up to 500 variables, and then by conjugate gradients.
 *
 * Each term has its own weight ρ, which is adapted. The default tolerance is 1e-8, or 1e-6 with a penalty whose own prox is iterative.
 */
export function admm(options?: SplittingOptions): Method {
  const method = splittingMethod("admm", options, (...parts) => new AlternatingDirections(...parts));
  return {
    ...method,
    footprint: (n, problem) => [
      method.footprint?.(n, problem),
      { floats: n <= FACTORED_LIMIT ? (4 + (problem.penalty?.traits.summands?.length ?? 1)) * n * n : 0 },
    ],
  };
}
