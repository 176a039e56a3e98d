import type { Composite, SmoothOracle } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";

/**
 * The smooth part of the Lagrangian at fixed multipliers, in the variables u = x/units, with the constraints that bind at x.
 * Without constraints it is just f.
 */
export class FixedLagrangian {
  /** The weight of ‖x‖₁, from the constraints that have it. */
  readonly l1Weight: number = 0;
  /** Σ |xᵢ ∂f/∂xᵢ|, and the norm of ∇f in these units, at the last gradient. */
  linearTerms = 0;
  steepness = 0;
  private readonly x: Vector;
  private readonly term: Vector;
  private readonly rowMultipliers: Vector;
  /** One over the norm of each binding linear row in these units, and 0 for the others. */
  private readonly rowWeights: Vector;
  private readonly image: Vector;
  private readonly binding: { smooth: SmoothOracle; multiplier: number; normal: Vector }[] = [];

  /** `multipliers` are those of the linear rows as they were given, and then of the inequalities. */
  constructor(
    session: Session,
    private readonly problem: Composite,
    private readonly units: Vector,
    at: Vector,
    private readonly multipliers: Float64Array,
  ) {
    const { linear, inequalities } = problem;
    const rows = linear?.operator.rows ?? 0;
    [this.x, this.term] = session.vectors(2, at.length);
    [this.rowMultipliers, this.rowWeights, this.image] = session.vectors(3, rows);
    if (linear) {
      const { operator, bounds } = linear.given;
      const { rowWeights: norms, image, term } = this;
      this.rowMultipliers.load(multipliers.subarray(0, rows));
      norms.fill(0);
      for (let count = 0; count < 8; count++)
        norms.add(
          1 / 8,
          operator.apply(image, session.randomize(term).product(term, units)).magnitude(image),
        );
      norms.load(
        norms
          .view()
          .map((norm, i) =>
            norm > 0 && (multipliers[i] !== 0 || bounds.lower[i] === bounds.upper[i]) ? 1 / norm : 0,
          ),
      );
    }
    for (const [k, { smooth, l1Weight, lower, upper }] of inequalities?.list.entries() ?? []) {
      const multiplier = multipliers[rows + k];
      if (multiplier === 0 && lower !== upper) continue;
      const normal = session.vector(at.length);
      smooth.gradient(normal, at);
      if (l1Weight > 0) normal.add(l1Weight, this.term.load(at.view().map(Math.sign)));
      normal.product(normal, units).normalize();
      this.binding.push({ smooth, multiplier, normal });
      this.l1Weight += multiplier * l1Weight;
    }
  }

  /** At x itself, less a constant. */
  value(x: Vector): number {
    const { smooth, linear } = this.problem;
    const rows = linear?.given.operator.apply(this.image, x).dot(this.rowMultipliers) ?? 0;
    const own = smooth.value(x) + rows + this.l1Weight * x.norm1();
    return this.binding.reduce((total, row) => total + row.multiplier * row.smooth.value(x), own);
  }

  /** Writes the gradient of the smooth terms, and returns the value of f. */
  gradient(out: Vector, u: Vector): number {
    const { problem, units, x, term, rowMultipliers } = this;
    const value = problem.smooth.gradient(out, x.product(u, units));
    this.linearTerms = term.product(out, x).norm1();
    this.steepness = term.product(out, units).norm();
    if (problem.linear) out.add(1, problem.linear.given.operator.applyTransposed(term, rowMultipliers));
    for (const { smooth, multiplier } of this.binding) {
      smooth.gradient(term, x);
      out.add(multiplier, term);
    }
    out.product(out, units);
    return value;
  }

  /** Whether the constraints that did not bind still hold at x. */
  keepsSlack(x: Vector): boolean {
    const { multipliers, rowWeights, image } = this;
    const { linear, inequalities } = this.problem;
    if (linear) {
      const { lower, upper } = linear.given.bounds;
      const levels = linear.given.operator.apply(image, x).toArray();
      if (levels.some((level, i) => rowWeights.get(i) === 0 && (level < lower[i] || level > upper[i])))
        return false;
    }
    return (inequalities?.list ?? []).every(({ smooth, l1Weight, upper, lower = -Infinity }, k) => {
      if (multipliers[image.length + k] !== 0 || lower === upper) return true;
      const level = smooth.value(x) + l1Weight * x.norm1();
      return level >= lower && level <= upper;
    });
  }

  /** out += weight × J'J move, for the binding rows J, each of about unit norm. Returns ‖J move‖². */
  addNormalTerm(out: Vector, weight: number, move: Vector): number {
    const { units, term, image, rowWeights } = this;
    const operator = this.problem.linear?.given.operator;
    let squares = 0;
    if (operator) {
      squares = operator.apply(image, term.product(move, units)).product(image, rowWeights).dot(image);
      out.add(weight, operator.applyTransposed(term, image.product(image, rowWeights)).product(term, units));
    }
    for (const { normal } of this.binding) {
      const along = normal.dot(move);
      out.add(weight * along, normal);
      squares += along ** 2;
    }
    return squares;
  }
}
