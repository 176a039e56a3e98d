import type { Box } from "../../../core/oracles";
import type { Session, Vector } from "../../../core/runtime";
import { DenseMatrix } from "../../../linalg/dense/dense-matrix";
import type { ActiveSet, WeightTransfer } from "./active-set";
import { Line, type LineOracle } from "./line";

const CACHE_BYTES = 2 ** 26;
/** Steps between fresh gradients, which clear the rounding that the updates gather. */
const REFRESH = 500;

/**
 * The line of a quadratic. Its gradient is affine, so along a move it follows from the gradients at the atoms. On
 * a simplex or an l1 ball those are columns of the Hessian, kept for the atoms that return, so a step costs one
 * column and no product.
 */
export class QuadraticLine extends Line {
  /** The Hessian times the direction. */
  private readonly hessianProduct: Vector;
  private curvature = 0;
  private age = 0;
  private readonly cache: DenseMatrix | undefined;
  private readonly places = new Map<number, number>();

  constructor(
    session: Session,
    n: number,
    smooth: LineOracle,
    bounds: Box | undefined,
    recurringAtoms: number,
  ) {
    super(session, n, smooth, bounds);
    const { workspace } = session;
    const bytes = Math.min(CACHE_BYTES, workspace.freeBytes / 4 - 1024 * n);
    const columns = Math.min(recurringAtoms, Math.floor(bytes / (8 * n)));
    if (smooth.quadratic === "costly" && columns > 0)
      this.cache = DenseMatrix.allocate(workspace, n, columns);
    this.hessianProduct = session.vector(n);
  }

  override forget(): void {
    this.places.clear();
  }

  private gradientAt(active: ActiveSet, slot: number): Vector {
    const { cache, places } = this;
    const key = active.atoms.keyOf?.(slot);
    let out = this.trialGradient;
    if (cache && key !== undefined) {
      const known = places.get(key);
      // Inserting it again keeps the map in order of last use.
      const [oldest, place] =
        known !== undefined
          ? [key, known]
          : places.size < cache.cols
            ? [key, places.size]
            : (places.entries().next().value as [number, number]);
      places.delete(oldest);
      places.set(key, place);
      out = cache.at(place);
      if (known !== undefined) return out;
    }
    active.atoms.addTo(this.trial.fill(0), slot, 1);
    this.smooth.gradient(out, this.trial);
    return out;
  }

  override aim(active: ActiveSet, move: WeightTransfer): void {
    super.aim(active, move);
    const { hessianProduct, gradient } = this;
    const { toward, away } = move;
    if (toward < 0) hessianProduct.difference(gradient, this.gradientAt(active, away));
    else if (away < 0) hessianProduct.difference(this.gradientAt(active, toward), gradient);
    else hessianProduct.copy(this.gradientAt(active, toward)).add(-1, this.gradientAt(active, away));
    this.curvature = hessianProduct.dot(this.direction);
  }

  override exactStep(): number {
    return this.curvature > 0 ? Math.min(this.maxStep, -this.slope / this.curvature) : this.maxStep;
  }

  override valueAt(t: number): number {
    return this.value + t * (this.slope + (t * this.curvature) / 2);
  }

  override slopeAt(t: number): number {
    return this.slope + t * this.curvature;
  }

  override advance(t: number): void {
    const { x, bounds } = this;
    x.add(t, this.direction);
    if (bounds) x.clip(x, bounds.lower, bounds.upper);
    this.value = this.valueAt(t);
    this.gradient.add(t, this.hessianProduct);
    // A long away step magnifies the rounding in the gradient.
    this.age += 1 + t * t;
    if (this.age < REFRESH) return;
    this.age = 0;
    this.evaluate();
  }
}
