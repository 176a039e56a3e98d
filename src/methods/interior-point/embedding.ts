// The homogeneous embedding of Goulart and Chen, "Clarabel: An Interior-Point Solver for Conic Programs with Quadratic Objectives":
//
//   Px + G'z + qτ = 0,   Gx + s − bτ = 0,   x'Px/τ + q'x + b'z + κ = 0,   with s, z, τ, κ ≥ 0.
//
// If τ stays positive, (x, z)/τ solves the program. If it vanishes, x or z is a ray that shows there is no solution.

import type { Session, Task, Vector } from "../../core/runtime";
import type { KktSystem } from "./kkt-system";
import type { OptimalityConditions } from "./optimality";

/** The share of the way to the boundary that a step goes. */
const CAUTION = 0.99;

export class Embedding {
  /** x and then z. */
  readonly point: Vector;
  /** The slack and the multiplier of each inequality. */
  readonly s: Vector;
  readonly z: Vector;
  tau = 1;
  kappa = 1;
  private readonly residual: Vector;
  private readonly right: Vector;
  /** The move that goes with a unit of τ. */
  private readonly perTau: Vector;
  private readonly move: Vector;
  /** The gradient of the third equation in (x, z). */
  private readonly gapSlope: Vector;
  private readonly ds: Vector;
  private readonly products: Vector;
  private readonly spare: Vector;

  constructor(
    session: Session,
    private readonly system: KktSystem,
    private readonly conditions: OptimalityConditions,
    private readonly equalities: number,
  ) {
    const { rows, cols } = system.G;
    const size = cols + rows;
    [this.point, this.residual, this.right, this.perTau, this.move, this.gapSlope] = session.vectors(6, size);
    [this.s, this.ds, this.products, this.spare] = session.vectors(4, rows - equalities);
    this.z = this.inequalitiesOf(this.point);
  }

  /** The mean of the products that must vanish. */
  get mu(): number {
    return (this.s.dot(this.z) + this.tau * this.kappa) / (this.s.length + 1);
  }

  /** Starts from a least-squares fit in which a far bound has little weight, with all the products equal. */
  *start(): Task<void> {
    const { system, point, s, z, spare } = this;
    const b = this.conditions.b.slice(this.equalities);
    const H = system.H.fill(0).slice(this.equalities);
    H.combine(0.5, b, 0.5, spare.magnitude(b)).product(H, H).shift(1);
    yield* system.factor();
    const [top, bottom] = system.split(this.right);
    top.fill(0);
    bottom.copy(this.conditions.b);
    system.solve(point, this.right);
    s.product(H, z).scale(-1);
    const shift = 1 + (s.length > 0 ? Math.max(-s.min(), 0) : 0);
    s.combine(0.5, s, 0.5, spare.magnitude(s)).shift(shift);
    z.quotient(z.fill(shift), s);
    system.split(point)[1].slice(0, this.equalities).fill(0);
    [this.tau, this.kappa] = [1, shift];
  }

  /** One step of Mehrotra's predictor and corrector. Returns its length, from 0 to 1. */
  *step(): Task<number> {
    const { system, point, s, z, tau, kappa, mu } = this;
    const { residual, right, perTau, move, gapSlope, ds, products, spare } = this;
    const { q, b } = this.conditions;
    system.H.fill(0).slice(this.equalities).quotient(s, z);
    yield* system.factor();

    const [x, multipliers] = system.split(point);
    const [dual, primal] = system.split(residual);
    const [top, bottom] = system.split(right);
    const [Px, byZ] = system.split(gapSlope);
    const xPx = system.P.apply(Px, x).dot(x) / tau;
    system.G.applyTransposed(dual, multipliers).add(1, Px).add(tau, q);
    system.G.apply(primal, x).add(-tau, b).slice(this.equalities).add(1, s);
    const gap = xPx + q.dot(x) + b.dot(multipliers) + kappa;
    Px.combine(2 / tau, Px, 1, q);
    byZ.copy(b);
    top.affine(-1, q);
    bottom.copy(b);
    const gapPerTau = gapSlope.dot(system.solve(perTau, right)) - (xPx + kappa) / tau;

    const dz = this.inequalitiesOf(move);
    /** Newton's direction to remove a share of the residuals, and these amounts from the products. */
    const direction = (share: number, product: number): { dTau: number; dKappa: number; room: number } => {
      this.inequalitiesOf(right.affine(-share, residual)).add(1, ds.quotient(products, z));
      const dTau = (product / tau - share * gap - gapSlope.dot(system.solve(move, right))) / gapPerTau;
      const dKappa = -(product + kappa * dTau) / tau;
      move.add(dTau, perTau);
      ds.product(s, dz).add(1, products).quotient(ds, z).scale(-1);
      const steepest = Math.min(this.leastRatio(ds, s), this.leastRatio(dz, z), dTau / tau, dKappa / kappa);
      return { dTau, dKappa, room: steepest < 0 ? -1 / steepest : Infinity };
    };

    products.product(s, z);
    const predictor = direction(1, tau * kappa);
    const centring = Math.max((1 - Math.min(predictor.room, 1)) ** 3, 1e-6);
    products.add(1, spare.product(ds, dz)).shift(-centring * mu);
    const product = tau * kappa + predictor.dTau * predictor.dKappa - centring * mu;
    let { dTau, dKappa, room } = direction(1 - centring, product);
    let length = Math.min(CAUTION * room, 1);
    const total =
      spare.combine(1, s, length, ds).dot(products.combine(1, z, length, dz)) +
      (tau + length * dTau) * (kappa + length * dKappa);
    if (total > (1 - 0.1 * length) * mu * (s.length + 1)) {
      // The corrector can cycle. A plain step toward the central path cannot.
      products.product(s, z).shift(-0.3 * mu);
      ({ dTau, dKappa, room } = direction(0.7, tau * kappa - 0.3 * mu));
      length = Math.min(0.8 * room, 1);
    }
    if (!(move.isFinite() && length > 0)) return 0;
    point.add(length, move);
    s.add(length, ds);
    this.tau += length * dTau;
    this.kappa += length * dKappa;
    return length;
  }

  private inequalitiesOf(both: Vector): Vector {
    return both.slice(this.system.G.cols + this.equalities);
  }

  private leastRatio(change: Vector, values: Vector): number {
    return values.length > 0 ? this.spare.quotient(change, values).get(this.spare.argmin()) : 0;
  }
}
