import type { Composite, SplitTerm } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import type { SplittingMap } from "./fixed-point";
import { Weights } from "./weights";

/** A step stands until the curvature seen is this many times the estimate that it was chosen for. Convergence needs less than 2. */
const CURVATURE_MARGIN = 1.4;
/** The share of that estimate which is kept from one run to the next, so that the step can grow. */
const CURVATURE_DECAY = 0.7;

/**
 * For f(x) + g(x) + Σ hᵢ(Kᵢx), with τ ≤ 1/L and τ Σ σᵢ‖Kᵢ‖² = 1:
 *
 *     x = prox of τg at w
 *     yᵢ ← prox of σᵢhᵢ* at yᵢ + σᵢKᵢ(2x − w − τ∇f(x) − τK'y)
 *     w ← x − τ∇f(x) − τK'y
 *
 * With f = 0 it is Chambolle and Pock's iteration, and with K = I it is Davis and Yin's: Yan, "A New Primal-Dual Algorithm for Minimizing
 * the Sum of Three Functions with a Linear Operator". The state is w, K'y and the yᵢ. f is evaluated only in the domain of g.
 */
export class PrimalDualMap implements SplittingMap {
  readonly metric: Vector;
  relaxation = 1;
  private readonly primary: SplitTerm;
  private readonly others: readonly SplitTerm[];
  private readonly weights: Weights;
  /** Where each yᵢ begins in the state, and where the last ends. */
  private readonly offsets: number[];
  private readonly inputs: Vector[];
  private readonly scratch: Vector[];
  /** x, the subgradient of g and the gradient of f, from the last iteration that passed. */
  private readonly last: Vector[];
  /** 1/τ, the estimate of L, the largest curvature of this run, and that of the last step tried. */
  private weight = 1;
  private curvature: number;
  private steepest = 0;
  private latest = 0;

  constructor(
    session: Session,
    private readonly problem: Composite,
    terms: readonly SplitTerm[],
    weight?: number,
  ) {
    const n = problem.start.length;
    [this.primary, ...this.others] = terms;
    this.weights = new Weights(session, problem, this.others, weight);
    this.curvature = weight ? 0 : this.weights.curvature;
    this.offsets = [2 * n];
    for (const [i, { dual }] of this.others.entries()) this.offsets.push(this.offsets[i] + dual.length);
    this.metric = session.vector(this.offsets[this.others.length]).fill(0);
    this.inputs = this.others.map(({ dual }) => dual.clone());
    this.scratch = session.vectors(2, n);
    this.last = [this.primary.image.clone(), this.primary.dual.clone(), session.vector(n)];
    problem.smooth.gradient(this.last[2], this.last[0]);
  }

  private dualIn(state: Vector, i: number): Vector {
    return state.slice(this.offsets[i], this.offsets[i + 1]);
  }

  /** Writes the yᵢ and K'y to a state, and returns the latter. */
  private storeDuals(state: Vector): Vector {
    const [, spare] = this.scratch;
    const sum = state.slice(spare.length, 2 * spare.length).fill(0);
    for (const [i, term] of this.others.entries())
      sum.add(1, term.applyTransposed(spare, this.dualIn(state, i).copy(term.dual)));
    return sum;
  }

  /** Takes the gradient at the new x. Returns false, and goes back, if f is not finite there or curves too much on the way. */
  private linearize(gradient: Vector): boolean {
    const { smooth } = this.problem;
    const { image: x, dual } = this.primary;
    const [lastX, lastDual, lastGradient] = this.last;
    const isDefined = Number.isFinite(smooth.gradient(gradient, x)) && gradient.isFinite();
    const move = x.distance(lastX);
    const isResolved = move > (smooth.gradientError ? 1e-6 : 1e-12) * x.norm();
    this.latest = !isDefined ? Infinity : isResolved ? gradient.distance(lastGradient) / move : 0;
    if (this.latest > CURVATURE_MARGIN * this.weight) {
      x.copy(lastX);
      dual.copy(lastDual);
      return false;
    }
    this.steepest = Math.max(this.steepest, this.latest);
    lastX.copy(x);
    lastDual.copy(dual);
    lastGradient.copy(gradient);
    return true;
  }

  apply(out: Vector, state: Vector): boolean {
    const { primary, weights, weight, inputs } = this;
    const [gradient, ahead] = this.scratch;
    const [x, n] = [primary.image, gradient.length];
    primary.decompose(state.slice(0, n), weight);
    if (!this.linearize(gradient)) return false;
    ahead
      .combine(1, gradient, 1, primary.dual)
      .add(1, state.slice(n, 2 * n))
      .combine(1, x, -1 / weight, ahead);
    for (const [i, term] of this.others.entries()) {
      const sigma = weights.of(i, weight);
      term.decompose(term.apply(inputs[i], ahead).add(1 / sigma, this.dualIn(state, i)), sigma);
    }
    out.slice(0, n).combine(1, x, -1 / weight, gradient.add(1, this.storeDuals(out)));
    return true;
  }

  shorten(): void {
    this.curvature = Math.min(this.latest, 10 * this.weight);
  }

  adapt(): void {
    this.curvature = Math.max(this.steepest, CURVATURE_DECAY * this.curvature);
    this.steepest = 0;
    if (this.others.length > 0) this.weights.update(this.primary.image);
    else this.weights.total /= 4;
    this.weights.total = Math.max(this.weights.total, this.curvature, Number.MIN_VALUE ** (1 / 3));
  }

  load(out: Vector): void {
    const { primary, weights, metric } = this;
    const n = primary.image.length;
    this.weight = Math.max(weights.total, this.curvature);
    this.relaxation = 2 - (CURVATURE_MARGIN * this.curvature) / (2 * this.weight);
    metric.slice(0, n).fill(Math.sqrt(this.weight));
    for (const i of this.others.keys())
      this.dualIn(metric, i).fill(1 / Math.sqrt(weights.of(i, this.weight)));
    primary.recompose(out.slice(0, n), this.weight);
    this.storeDuals(out);
  }
}
