// The factorization LDL' of a sparse quasi-definite matrix: one whose pivots have known signs in every order of elimination.

import type { Indices, Session, Task, Vector } from "../../core/runtime";
import { DenseMatrix } from "../dense/dense-matrix";
import { gemm } from "../dense/gemm";
import type { Entries } from "../input/entries";
import type { EliminationTree } from "./elimination-tree";

/** Columns that are eliminated from the dense corner at a time. */
const PANEL = 64;
/** The width of the strips that cover its lower triangle. */
const STRIP = 128;

/** Its off-diagonal entries are fixed, and each `factor` takes a new diagonal. The columns that fill in are treated as dense. */
export class Ldl {
  private readonly head: number;
  private readonly position: Indices;
  private readonly given: Vector;
  private readonly places: Indices;
  /** The sparse columns, and then the dense corner. */
  private readonly values: Vector;
  private readonly rowIndex: Indices;
  private readonly starts: Indices;
  private readonly corner: DenseMatrix;
  private readonly pivots: Vector;
  private readonly floors: Vector;
  private readonly work: Vector;
  private readonly lists: Indices;
  /** The sparse columns, by whether they have few or many entries beside the corner. */
  private readonly thin: Indices;
  private readonly thick: number[] = [];
  private readonly panel: DenseMatrix;
  private readonly weighted: DenseMatrix;

  /** `entries` has each off-diagonal pair once. */
  constructor(
    private readonly session: Session,
    entries: Entries,
    tree: EliminationTree,
  ) {
    const { head, starts, position } = tree;
    const size = position.length;
    const [side, stored] = [size - head, starts[head]];
    session.workspace.reserve(
      12 * (stored + entries.data.length) + 8 * side * (side + 2 * PANEL) + 48 * size,
    );
    this.head = head;
    this.position = session.indices(size).load(position);
    this.given = session.vectorOf(entries.data);
    this.places = session.indices(entries.data.length);
    this.values = session.vector(stored + side * side);
    this.rowIndex = session.indices(stored);
    this.starts = session.indices(head + 1).load(starts);
    this.corner = DenseMatrix.over(this.values.slice(stored), side, side);
    [this.pivots, this.floors, this.work] = session.vectors(3, size);
    this.lists = session.indices(3 * head);
    [this.panel, this.weighted] = [0, 1].map(() => DenseMatrix.allocate(session.workspace, side, PANEL));

    const [rows, places] = [this.rowIndex.view(), this.places.view()];
    tree.listRows(rows);
    const firstFrom = (i: number, j: number): number => {
      let [low, high] = [starts[j], starts[j + 1]];
      while (low < high) {
        const middle = (low + high) >>> 1;
        if (rows[middle] < i) low = middle + 1;
        else high = middle;
      }
      return low;
    };
    for (let e = 0; e < places.length; e++) {
      const i = Math.max(position[entries.row[e]], position[entries.col[e]]);
      const j = Math.min(position[entries.row[e]], position[entries.col[e]]);
      places[e] = j < head ? firstFrom(i, j) : stored + (j - head) * side + i - head;
    }
    const thin: number[] = [];
    for (let j = 0; j < head; j++)
      (starts[j + 1] - firstFrom(head, j) > 8 + side / 4 ? this.thick : thin).push(j);
    this.thin = session.indices(thin.length).load(thin);
  }

  /** Each pivot should be at least as far from 0 as its floor, on the same side. Returns how many had to be moved there. */
  *factor(diagonal: Vector, floors: Vector): Task<number> {
    const { kernels } = this.session;
    const { head, values, rowIndex, starts, corner, pivots, work, thin, thick, panel, lists } = this;
    const side = corner.rows;
    values.fill(0).scatter(this.given, this.places);
    pivots.scatter(diagonal, this.position);
    this.floors.scatter(floors, this.position);
    for (let j = 0; j < side; j++) corner.at(j).set(j, pivots.get(head + j));

    const sparse = [rowIndex.ptr, starts.ptr] as const;
    const outputs = [values.ptr, pivots.ptr, work.ptr, lists.ptr] as const;
    let repairs = kernels.eliminateColumns(...outputs, ...sparse, this.floors.ptr, head);
    const factor = [values.ptr, ...sparse, pivots.ptr] as const;
    kernels.subtractOuterProducts(corner.values, side, head, ...factor, thin.ptr, thin.length);
    for (let first = 0; first < thick.length; first += PANEL) {
      const columns = thick.slice(first, first + PANEL);
      for (const [k, j] of columns.entries()) {
        const beside = work.slice(head).fill(0);
        kernels.sparseAxpy(work.ptr, 1, values.ptr, ...sparse, j);
        this.weighted.at(k).affine(pivots.get(j), panel.at(k).copy(beside));
      }
      yield* subtractLower(corner, panel.corner(side, columns.length), this.weighted);
    }
    for (let first = 0; first < side; first += PANEL) {
      const width = Math.min(PANEL, side - first);
      repairs += this.eliminatePanel(first, width);
      const done = first + width;
      const below = corner.from(done, first).corner(side - done, width);
      yield* subtractLower(corner.from(done, done), below, this.weighted.from(done, 0));
    }
    return repairs;
  }

  /** x = A⁻¹x */
  solve(x: Vector): Vector {
    const { kernels } = this.session;
    const { head, work, corner } = this;
    const sparse = [this.values.ptr, this.rowIndex.ptr, this.starts.ptr, head] as const;
    const side = corner.rows;
    const under = (j: number): number => corner.values + 8 * (j * side + j + 1);
    const after = (j: number): number => work.ptr + 8 * (head + j + 1);
    kernels.sparseForwardSolve(work.scatter(x, this.position).ptr, ...sparse);
    for (let j = 0; j < side; j++) kernels.axpy(after(j), -work.get(head + j), under(j), side - j - 1);
    work.quotient(work, this.pivots);
    for (let j = side - 1; j >= 0; j--)
      work.set(head + j, work.get(head + j) - kernels.dot(under(j), after(j), side - j - 1));
    kernels.sparseBackSolve(work.ptr, ...sparse);
    return x.gather(work, this.position);
  }

  /** Finishes these columns of the corner, and leaves them in `weighted` too, times their pivots. */
  private eliminatePanel(first: number, width: number): number {
    const { corner, weighted, work, panel, head } = this;
    let repairs = 0;
    for (let k = 0; k < width; k++) {
      const j = first + k;
      const column = corner.at(j).slice(j);
      for (let earlier = 0; earlier < k; earlier++) work.set(earlier, weighted.at(earlier).get(j));
      column.add(-1, corner.from(j, first).corner(column.length, k).apply(panel.at(0), work));
      const floor = this.floors.get(head + j);
      if (!(column.get(0) / floor >= 1)) {
        column.set(0, floor - 10 * (column.get(0) - floor));
        repairs++;
      }
      this.pivots.set(head + j, column.get(0));
      weighted.at(k).slice(j).copy(column);
      column.scale(1 / column.get(0));
    }
    return repairs;
  }
}

/** out −= left × right', on and below the diagonal. Some entries above it are changed too. */
function* subtractLower(out: DenseMatrix, left: DenseMatrix, right: DenseMatrix): Task<void> {
  for (let j = 0; j < out.cols; j += STRIP) {
    const strip = out.from(j, j).corner(out.rows - j, Math.min(STRIP, out.cols - j));
    gemm(strip, "AB'", left.from(j, 0), right.from(j, 0), -1, 1);
    yield;
  }
}
