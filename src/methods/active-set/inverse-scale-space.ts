import type { Columns } from "../../core/oracles";
import type { Assessment, Footprint, Session, Solver, Steps, Vector } from "../../core/runtime";
import { Qr } from "../../linalg/dense/qr";
import type { MatrixSource } from "../../linalg/input/matrix-input";
import { measureColumns } from "../../linalg/input/moments";

/** Correlations and coefficients below this share of their natural size are rounding. */
const NOISE = 1e-12;

interface Atom {
  readonly column: number;
  readonly sign: number;
  size: number;
}

/**
 * Exact basis pursuit, by Burger, Möller, Benning and Osher, "An Adaptive Inverse Scale Space Method for Compressed Sensing". The dual
 * point y moves along the residual until another |aⱼ·y| reaches 1. Least squares on those columns, with those signs, gives the next x.
 */
export class InverseScaleSpace implements Solver {
  readonly point: Vector;
  /** With ‖A'y‖∞ ≤ 1. */
  readonly y: Vector;
  private readonly norms: Vector;
  private readonly residual: Vector;
  private readonly column: Vector;
  private readonly scratch: Vector[];
  private readonly atoms: Atom[] = [];
  private qr: Qr;

  /** Its QR factors, which grow with the support. */
  static footprint({ rows, cols }: MatrixSource): Footprint {
    return {
      floats: 2 * rows * InverseScaleSpace.capacity(rows, cols),
      atMost: 6 * rows * Math.min(rows, cols),
    };
  }

  private static capacity(rows: number, cols: number): number {
    return Math.min(rows, cols, Math.max(Math.floor(2 ** 20 / rows), 16));
  }

  constructor(
    private readonly session: Session,
    private readonly A: Columns,
    private readonly b: Vector,
  ) {
    const { rows, cols } = A;
    [this.point, this.norms, ...this.scratch] = session.vectors(4, cols).map((vector) => vector.fill(0));
    [this.y, this.residual, this.column] = session.vectors(3, rows).map((vector) => vector.fill(0));
    measureColumns(this.scratch[0], this.norms, A);
    this.norms.load(this.norms.view().map((squares) => Math.sqrt(squares) || 1));
    this.qr = new Qr(session.workspace, rows, InverseScaleSpace.capacity(rows, cols));
  }

  /** That Ax is b, or that the residual is orthogonal to every column; and by y, that nothing with the same Ax has a smaller norm. */
  certify(x: Vector): Assessment {
    const { A, b, column, scratch, norms } = this;
    this.session.counts.gradient++;
    const objective = x.norm1();
    const miss = A.apply(column, x).add(-1, b).norm();
    const slope = A.applyTransposed(scratch[0], column).quotient(scratch[0], norms).normInf();
    const misfit =
      miss &&
      Math.min(miss / b.norm(), slope / (miss + 1e-5 * (b.norm() + scratch[0].magnitude(x).dot(norms))));
    const bound = A.applyTransposed(scratch[1], this.y).dot(x) / Math.max(scratch[1].normInf(), 1);
    return { objective, kind: "kkt", error: Math.max(misfit, objective && 1 - bound / objective), scale: 1 };
  }

  *steps(): Steps {
    const { session, A, b, y, residual, norms, atoms, scratch } = this;
    const [x, levels, rates, zeros, ones] = session.vectors(5, A.cols).map((vector) => vector.fill(0));
    const [room, urgency] = scratch;
    const coefficients = session.vector(Math.min(A.rows, A.cols));
    ones.fill(1);
    residual.copy(b);
    while (true) {
      A.applyTransposed(rates, residual);
      session.counts.gradient++;
      yield {
        point: x,
        objective: x.norm1(),
        estimate: room.quotient(rates, norms).normInf(),
        iterations: Math.min(atoms.length, 1),
        supersedes: true,
      };
      room.magnitude(ones, rates).product(room, levels).affine(-1, room, 1);
      room.clip(room, zeros, urgency.fill(2)).shift(1e-100);
      urgency
        .magnitude(rates)
        .add(-NOISE * residual.norm(), norms)
        .quotient(urgency, room);
      for (const { column } of atoms) urgency.set(column, 0);
      const column = urgency.argmax();
      const atom = { column, sign: Math.sign(rates.get(column)), size: 0 };
      if (!(urgency.get(column) > 0 && residual.norm() > 1e-15 * b.norm() && this.admit(atom)))
        return { status: "stalled" };
      const length = room.get(column) / Math.abs(rates.get(column));
      y.add(length, residual);
      levels.add(length, rates);
      this.fit(coefficients);
      this.qr.orthogonalize(residual.copy(b));
      x.fill(0);
      for (const { column, sign, size } of atoms)
        if (size * norms.get(column) > NOISE * b.norm()) x.set(column, sign * size);
    }
  }

  private admit(atom: Atom): boolean {
    const { A, atoms, column } = this;
    const append = ({ column: j, sign }: Atom): boolean => this.qr.append(A.column(column, j).scale(sign));
    const most = Math.min(A.rows, A.cols);
    if (atoms.length === this.qr.capacity && atoms.length < most) {
      this.qr = new Qr(this.session.workspace, A.rows, Math.min(2 * atoms.length, most));
      if (!atoms.every(append)) return false;
    }
    return append(atom) && atoms.push(atom) > 0;
  }

  /** The inner loop of Lawson and Hanson: moves toward the least-squares fit, and drops each atom that reaches 0 on the way. */
  private fit(coefficients: Vector): void {
    const { atoms, qr } = this;
    while (true) {
      const targets = qr.solve(coefficients.slice(0, atoms.length), this.b).view();
      let [length, first] = [1, -1];
      for (let k = 0; k < atoms.length; k++) {
        const share = targets[k] < 0 ? atoms[k].size / (atoms[k].size - targets[k]) : 1;
        if (share < length) [length, first] = [share, k];
      }
      for (let k = 0; k < atoms.length; k++)
        atoms[k].size = Math.max(atoms[k].size + length * (targets[k] - atoms[k].size), 0);
      if (first < 0) return;
      atoms.splice(first, 1);
      qr.remove(first);
    }
  }
}
