// The step sizes of the splitting methods.

import { type Composite, SplitTerm } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { squaredNormBound } from "../../linalg/operators/operator";
import { secantCurvature } from "./curvature";

/** The most that one update multiplies or divides the weight by, and the furthest that it goes from its first value. */
const [MOST_CHANGE, RANGE] = [30, 1e30];
/** No term's share of the weight falls below this part of the largest. */
const LEAST_SHARE = 0.03;
/** Two steps that are both long enough to take a prox to its term's minimizer, if it has one. */
const LONG_STEPS = [1e40, 1e30];

/** The problem's terms. The first is the one whose prox gives x. A problem that was not split has only that one. */
export function termsOf(session: Session, { terms, penalty, set, start }: Composite): readonly SplitTerm[] {
  if (terms) return terms;
  const only = new SplitTerm({ ...penalty, isZero: penalty.isZero && !set }, session.vector(start.length));
  only.image.copy(start);
  return [only];
}

/** How far a term falls from x to its minimizer, over the square of the distance. It is 0 if there is none. */
function weightToMinimizer(session: Session, term: SplitTerm, x: Vector): number {
  return session.workspace.withScratch(() => {
    const [image, far, near] = session.vectors(3, term.image.length);
    const { value, prox } = term.oracle;
    prox(far, term.apply(image, x), LONG_STEPS[0]);
    prox(near, image, LONG_STEPS[1]);
    const squared = far.distanceSquared(image);
    const weight = (value(image) - value(far)) / squared;
    const isResolved = near.distanceSquared(far) < squared / 100 && squared > 1e-20 * image.dot(image);
    return isResolved && weight > 0 && weight < Infinity ? weight : 0;
  });
}

/**
 * A weight ρᵢ for each term, with Σ ρᵢ‖Kᵢ‖² = `total`. The bounds on the methods' errors are least when ρᵢ‖Kᵢ‖ is the distance that yᵢ
 * has to go over the distance that x has to, and the moves since the last update stand for those: Applegate and others, "Practical
 * Large-Scale Linear Programming using Primal-Dual Hybrid Gradient".
 */
export class Weights {
  total: number;
  /** An estimate of the Lipschitz constant of ∇f at the start. */
  readonly curvature: number;
  private readonly first: number;
  private readonly norms: number[];
  private shares: number[];
  private readonly lastPoint: Vector;
  private readonly lastDuals: Vector[];

  constructor(
    session: Session,
    problem: Composite,
    private readonly terms: readonly SplitTerm[],
    given?: number,
  ) {
    const { start } = problem;
    const normOf = ({ oracle: { operator } }: SplitTerm): number =>
      (operator && Math.sqrt(squaredNormBound(session, operator))) || 1;
    this.norms = terms.map(normOf);
    this.shares = terms.map(() => 1 / terms.length);
    this.curvature = secantCurvature(session, problem);
    const guesses = terms.map((term, i) => weightToMinimizer(session, term, start) * this.norms[i] ** 2);
    this.first = this.total = given ?? (this.curvature || Math.max(...guesses, 0) || 1);
    this.lastPoint = start.clone();
    this.lastDuals = terms.map(({ dual }) => dual.clone());
  }

  /** ρᵢ, where the total is held at `total`. */
  of(i: number, total: number = this.total): number {
    return (total * this.shares[i]) / this.norms[i] ** 2;
  }

  /** Before an update, for a method that needs no bound on ‖Kᵢ‖: lets the stretch of x's last move stand for it. */
  followStretches(x: Vector): void {
    const { terms, norms, lastPoint } = this;
    x.workspace.withScratch(() => {
      const move = x.clone().add(-1, lastPoint);
      for (const [i, term] of terms.entries()) {
        const stretch = term.apply(term.image.clone(), move).norm() / move.norm();
        if (stretch > 0) norms[i] = Math.max(Math.sqrt(norms[i] * stretch), norms[i] / 4);
      }
    });
  }

  /** Goes half way, in ratio, to the weights that the moves since the last call suggest. */
  update(x: Vector): void {
    const { terms, norms, lastPoint, lastDuals, total, first } = this;
    const moves = terms.map(({ dual }, i) => norms[i] * dual.distance(lastDuals[i]));
    const [primalMove, dualMove] = [x.distance(lastPoint), moves.reduce((sum, move) => sum + move, 0)];
    lastPoint.copy(x);
    for (const [i, { dual }] of terms.entries()) lastDuals[i].copy(dual);
    const change = Math.sqrt(dualMove / (primalMove * total));
    if (Number.isNaN(change)) return;
    // One side that has not moved at all says which way to go, but not how far.
    const most = change > 0 && change < Infinity ? MOST_CHANGE : 4;
    const changed = total * Math.min(Math.max(change, 1 / most), most);
    this.total = Math.min(Math.max(changed, first / RANGE), first * RANGE);
    if (!(dualMove > 0 && dualMove < Infinity)) return;
    const least = LEAST_SHARE * Math.max(...moves);
    const shares = this.shares.map((share, i) => Math.sqrt((share * Math.max(moves[i], least)) / dualMove));
    const sum = shares.reduce((a, b) => a + b);
    this.shares = shares.map((share) => share / sum);
  }
}
