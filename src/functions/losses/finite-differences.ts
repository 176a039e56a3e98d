import type { Bounds } from "../../core/checks";

export type ValueOf = (x: Float64Array) => number;

/** The step, as a share of a variable's size, that balances truncation against rounding in a second-order difference. */
const RELATIVE_STEP = 6e-6;
/** A step is long enough once the first difference, or the second, is this share of the function's size. */
const [FIRST_SHARE, SECOND_SHARE] = [1e-6, 4e-13];

/** Gradients from values. Each step is a share of its variable's size. Near 0, that size is the length over which the function changes. */
export class FiniteDifferences {
  /** The least size of each variable, as last measured, or 0 before that. */
  private readonly floors: Float64Array;
  /** About how much f changes when the variables move by their own sizes. Its rounding may be that of so large a number, however small it is itself. */
  private variation = 0;
  /** Whether each variable had no effect when last tried, so that longer steps are not worth trying again. */
  private readonly isIdle: boolean[] = [];
  private isFourthOrder = false;

  constructor(
    private readonly f: ValueOf,
    n: number,
    private readonly bounds?: Bounds,
  ) {
    this.floors = new Float64Array(n);
  }

  /** Goes over to differences of the fourth order, whose error does not move the bottom of a narrow valley. */
  sharpen(): boolean {
    const wasRough = !this.isFourthOrder;
    this.isFourthOrder = true;
    return wasRough;
  }

  private stepOf(x: Float64Array, i: number): number {
    const width = (this.bounds?.upper[i] ?? Infinity) - (this.bounds?.lower[i] ?? -Infinity);
    return (
      x[i] + Math.min(RELATIVE_STEP * (Math.max(Math.abs(x[i]), this.floors[i]) || 1), width / 10) - x[i]
    );
  }

  /** The first and second differences along xᵢ. They are central where they can be, and one-sided next to a bound or the edge of f's domain. */
  private along(x: Float64Array, value: number, i: number, h: number): [slope: number, second: number] {
    const rise = (move: number): number => {
      const moved = x.slice();
      moved[i] += move;
      const isInside = !this.bounds || (moved[i] >= this.bounds.lower[i] && moved[i] <= this.bounds.upper[i]);
      return isInside ? this.f(moved) - value : NaN;
    };
    if (h === 0) return [0, 0];
    const [ahead, behind] = [rise(h), rise(-h)];
    if (Number.isFinite(ahead - behind)) return [(ahead - behind) / (2 * h), ahead + behind];
    const [near, side] = Number.isFinite(ahead) ? [ahead, h] : [behind, -h];
    const far = rise(2 * side);
    return [(4 * near - far) / (2 * side), far - 2 * near];
  }

  /** The slope along xᵢ, with a step that it first corrects if that proves far too short or too long. */
  private settle(x: Float64Array, value: number, i: number): [slope: number, second: number, step: number] {
    const { floors } = this;
    const level = Math.abs(value) + 1e-2 * this.variation;
    const first = Math.max(floors[i], Math.abs(x[i]));
    for (let [tries, short, long] = [0, 0, Infinity]; ; tries++) {
      const h = this.stepOf(x, i);
      const [slope, second] = this.along(x, value, i, h);
      if (h === 0 || (level === 0 && Number.isFinite(slope))) return [slope, second, h];
      const excess = Math.max(
        Math.abs(slope * h) / (FIRST_SHARE * level),
        Math.sqrt(Math.abs(second) / (SECOND_SHARE * level)),
      );
      if (excess < 1) short = h;
      else long = h;
      const factor = Number.isNaN(excess) ? 1e-3 : Math.min(Math.max(1 / excess, 1e-4), 1e4);
      floors[i] = (short > 0 && long < Infinity ? Math.sqrt(short * long) : factor * h) / RELATIVE_STEP;
      const change = this.stepOf(x, i) / h;
      const isFit = (factor < 30 && factor > 1 / 30) || (change < 2 && change > 1 / 2);
      if (!isFit && tries < 6 && !(excess === 0 && (this.isIdle[i] || tries === 3))) continue;
      this.isIdle[i] = excess === 0;
      // A variable with no effect here may have one further on, and must not arrive there with a vast step. Otherwise the size
      // changes gently, since a function that is flatter than a parabola would set it swinging.
      floors[i] = excess === 0 ? first : ((change === 1 ? factor : Math.cbrt(factor)) * h) / RELATIVE_STEP;
      return [slope, second, h];
    }
  }

  /** The gradient at x, where f has this value. */
  gradient(x: Float64Array, value: number): Float64Array {
    let variation = 0;
    const gradient = x.map((entry, i) => {
      const [slope, second, h] = this.settle(x, value, i);
      variation += Math.abs(slope * entry) + Math.abs(second) * (entry / h) ** 2 || 0;
      if (!this.isFourthOrder) return slope;
      const [coarse] = this.along(x, value, i, 2 * h);
      return Number.isFinite(coarse) ? slope + (slope - coarse) / 3 : slope;
    });
    this.variation = variation;
    return gradient;
  }

  /** How far each entry of that gradient may be from the derivative: its change with the step, plus rounding. */
  errors(gradient: Float64Array, x: Float64Array, value: number): Float64Array {
    return gradient.map((slope, i) => {
      const h = this.stepOf(x, i);
      const [coarse] = this.along(x, value, i, 2 * h);
      const [coarser] = this.isFourthOrder ? this.along(x, value, i, 4 * h) : [coarse];
      const truncation = Math.abs(coarse + (coarse - coarser) / 3 - slope) / 3;
      return (truncation || 0) + (h && (Number.EPSILON * Math.abs(value)) / (2 * h));
    });
  }
}
