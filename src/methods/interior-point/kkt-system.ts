import type { Session, Task, Vector } from "../../core/runtime";
import { collectEntries, diagonalOf, type Entries, loadEntries } from "../../linalg/input/entries";
import type { CscMatrix } from "../../linalg/sparse/csc-matrix";
import { EliminationTree } from "../../linalg/sparse/elimination-tree";
import { Ldl } from "../../linalg/sparse/ldl";
import { graphOf, minimumDegree } from "../../linalg/sparse/ordering";
import type { StandardForm } from "./standard-form";

/** Added to the diagonal so that every order of elimination is safe. Refinement takes it out again. */
const REGULARIZATION = 1e-9;

export interface KktPattern {
  readonly entries: Entries;
  readonly tree: EliminationTree;
}

/** Plans the factorization of a form's matrix, unless that would take more than `budget` multiplications. */
export function planKkt({ P, G }: Pick<StandardForm, "P" | "G">, budget: number): KktPattern | undefined {
  const size = G.cols + G.rows;
  const entries = collectEntries(size, size, P.data.length + G.data.length, (add) => {
    for (let e = 0; e < P.data.length; e++) if (P.row[e] > P.col[e]) add(P.row[e], P.col[e], P.data[e]);
    for (let e = 0; e < G.data.length; e++) add(G.cols + G.row[e], G.col[e], G.data[e]);
  });
  const graph = graphOf(size, entries.row, entries.col);
  const { order, core, crowded } = minimumDegree(graph);
  if (core.length ** 3 / 6 > budget) return undefined;
  // Rows do not touch one another, and nor do variables if P is diagonal. The larger such group goes first, and fills in the other.
  const [variables, rows] = [crowded.filter((i) => i < G.cols), crowded.filter((i) => i >= G.cols)];
  const isDiagonal = P.row.every((i, e) => i === P.col[e]);
  const last = isDiagonal && variables.length > rows.length ? crowded : rows.concat(variables);
  const tree = new EliminationTree(graph, Int32Array.from(order.concat(core, last)));
  return tree.cost > budget ? undefined : { entries, tree };
}

/** Whether P has no eigenvalue that is negative by more than rounding in the data could explain, as far as the budget can tell. */
export function* isSemidefinite(session: Session, P: Entries, budget: number): Task<boolean> {
  const margins = diagonalOf(P);
  for (let e = 0; e < P.data.length; e++) if (P.row[e] !== P.col[e]) margins[P.row[e]] -= Math.abs(P.data[e]);
  if (margins.every((margin) => margin >= 0)) return true;
  const mark = session.workspace.usedBytes;
  const pattern = planKkt({ P, G: collectEntries(0, P.cols, 0) }, budget);
  if (!pattern) return true;
  const { entries, tree } = pattern;
  const diagonal = session.vectorOf(diagonalOf(P));
  diagonal.affine(1 + 1e-9, diagonal, 1e-12 * diagonal.normInf() + 1e-150);
  const repairs = yield* new Ldl(session, entries, tree).factor(diagonal, diagonal.clone().fill(1e-200));
  session.workspace.rewind(mark);
  return repairs === 0;
}

/** The matrix [P, G'; G, −H] for a diagonal H ≥ 0 that changes. Its vectors hold x and then z. */
export class KktSystem {
  readonly P: CscMatrix;
  readonly G: CscMatrix;
  readonly H: Vector;
  private readonly ldl: Ldl;
  private readonly curvatures: Vector;
  private readonly signs: Vector;
  private readonly floors: Vector;
  private readonly residual: Vector;
  private readonly image: Vector;
  private readonly trial: Vector;

  constructor(session: Session, { P, G }: StandardForm, { entries, tree }: KktPattern) {
    [this.P, this.G] = [loadEntries(session, P), loadEntries(session, G)];
    this.H = session.vector(G.rows);
    this.ldl = new Ldl(session, entries, tree);
    this.curvatures = session.vectorOf(diagonalOf(P));
    [this.signs, this.floors, this.residual, this.image, this.trial] = session.vectors(5, entries.rows);
    this.signs.fill(1).slice(G.cols).fill(-1);
  }

  /** A vector's x and z. */
  split(both: Vector): [x: Vector, z: Vector] {
    return [both.slice(0, this.G.cols), both.slice(this.G.cols)];
  }

  /** Factors the matrix with the present H. The regularization grows for as long as rounding swamps it. */
  *factor(): Task<void> {
    const [top, bottom] = this.split(this.trial);
    for (let shift = REGULARIZATION; ; shift *= 30) {
      top.affine(1, this.curvatures, shift);
      bottom.affine(-1, this.H, -shift);
      const repairs = yield* this.ldl.factor(this.trial, this.floors.affine(shift / 2, this.signs));
      if (repairs === 0 || shift > 1e-6) return;
    }
  }

  /** out = the solution for this right side. */
  solve(out: Vector, right: Vector): Vector {
    return this.refine(this.ldl.solve(out.copy(right)), right, 1e-11, 0.5);
  }

  /**
   * Improves a solution until its relative residual is within `tolerance`, or a round would leave more than `share` of it. Where the
   * matrix is singular, this finds a solution near the one given.
   */
  refine(solution: Vector, right: Vector, tolerance: number, share: number): Vector {
    const { residual, trial } = this;
    const target = tolerance * right.normInf();
    for (let round = 0, miss = this.missOf(solution, right); round < 30 && miss > target; round++) {
      const next = this.missOf(trial.combine(1, solution, 1, this.ldl.solve(residual)), right);
      if (!(next < share * miss)) break;
      solution.copy(trial);
      miss = next;
    }
    return solution;
  }

  private missOf(solution: Vector, right: Vector): number {
    const { P, G, H, residual } = this;
    const [[x, z], [top, bottom], [dualTerm, slack]] = [solution, residual, this.image].map((both) =>
      this.split(both),
    );
    P.apply(top, x).add(1, G.applyTransposed(dualTerm, z));
    G.apply(bottom, x).add(-1, slack.product(H, z));
    return residual.difference(right, residual).normInf();
  }
}
