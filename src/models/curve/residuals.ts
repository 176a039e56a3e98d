import type { ResidualOracle } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { ROBUST_LOSSES } from "./losses";
import type { CurveLoss } from "./types";

/** The residuals whose half squares are the loss of each row: √w (curve − y), and under a robust loss ±√(2ρ) of that. */
export class CurveResiduals implements ResidualOracle {
  readonly count: number;
  /** The threshold of a robust loss. With none, the loss is the square. */
  delta: number | undefined;
  /** ‖√w y‖ */
  readonly dataNorm: number;
  private readonly y: Vector;
  private readonly roots: Vector | undefined;
  private readonly slopes: Vector | undefined;

  constructor(
    private readonly session: Session,
    private readonly curve: ResidualOracle,
    y: Float64Array,
    weights: Float64Array | undefined,
    private readonly loss: CurveLoss,
  ) {
    this.count = y.length;
    this.y = session.vectorOf(y);
    this.roots = weights && session.vectorOf(weights.map(Math.sqrt));
    this.slopes = loss === "squared" ? undefined : session.vector(y.length);
    const { roots } = this;
    this.dataNorm = session.workspace.withScratch(() =>
      (roots ? this.y.clone().product(this.y, roots) : this.y).norm(),
    );
  }

  /** Turns the curve's values into residuals, in place. Returns the derivative of each in its value, unless all are 1. */
  private transform(values: Vector): Vector | undefined {
    const { roots, slopes, delta, loss } = this;
    values.add(-1, this.y);
    if (roots) values.product(values, roots);
    if (loss === "squared" || !slopes || delta === undefined) return roots;
    this.session.kernels.robustResiduals(values.ptr, slopes.ptr, ROBUST_LOSSES[loss].code, delta, this.count);
    return roots ? slopes.product(slopes, roots) : slopes;
  }

  evaluate(out: Vector, parameters: Vector): Vector {
    this.transform(this.curve.evaluate(out, parameters));
    return out;
  }

  linearize(augmented: Vector, parameters: Vector): number {
    const { count } = this;
    const error = this.curve.linearize(augmented, parameters);
    const factors = this.transform(augmented.slice(parameters.length * count));
    for (let j = 0; factors && j < parameters.length; j++) {
      const column = augmented.slice(j * count, (j + 1) * count);
      column.product(column, factors);
    }
    return error;
  }
}
