import type { Session, Task, Vector } from "../../core/runtime";
import type { KktSystem } from "./kkt-system";
import type { OptimalityConditions } from "./optimality";
import type { StandardForm } from "./standard-form";

/** An H that leaves a row out of the system. */
const SLACK = 1e40;

/** Solves exactly for the constraints that seem to hold with equality. */
export class Polisher {
  private readonly right: Vector;
  private readonly isActive: Vector;
  /** The rows that bound one variable. */
  private readonly bounds: { row: number; variable: number; factor: number }[] = [];

  constructor(
    session: Session,
    private readonly form: StandardForm,
    private readonly system: KktSystem,
    private readonly conditions: OptimalityConditions,
  ) {
    const { G, q, b } = form;
    this.right = session.vector(q.length + b.length);
    this.isActive = session.vector(b.length);
    const counts = new Int32Array(G.rows);
    for (const i of G.row) counts[i]++;
    for (let e = 0; e < G.data.length; e++)
      if (counts[G.row[e]] === 1) this.bounds.push({ row: G.row[e], variable: G.col[e], factor: G.data[e] });
  }

  /**
   * Changes a nearly optimal point in place, taking as active the inequalities with a positive `evidence`, which it then brings
   * up to date. Where the answer is not unique it stays near that point, and so keeps its signs.
   */
  *polish(point: Vector, evidence: Vector): Task<Vector> {
    const { system, conditions, right, isActive } = this;
    const { equalities, b } = this.form;
    const [[x, z], [top, bottom]] = [system.split(point), system.split(right)];
    isActive.magnitude(isActive.fill(0.5), evidence).shift(0.5).slice(0, equalities).fill(1);
    system.H.affine(-SLACK, isActive, SLACK);
    yield* system.factor();
    top.affine(-1, conditions.q);
    bottom.product(conditions.b, isActive);
    z.product(z, isActive);
    system.refine(point, right, 1e-17, 0.9);

    system.G.apply(evidence, x).add(-1, conditions.b).add(1, z);
    conditions.keepPositive(z.product(z, isActive));
    for (const { row, variable, factor } of this.bounds)
      if (isActive.get(row) || factor * x.get(variable) > b[row]) x.set(variable, b[row] / factor + 0);
    return point;
  }
}
