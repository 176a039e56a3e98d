// Input checks for matrices that must be symmetric.

import { invalidData, shapeMismatch } from "../../core/checks";
import type { Columns } from "../../core/oracles";
import type { Session } from "../../core/runtime";
import { loadMatrix } from "./load";
import type { MatrixSource } from "./matrix-input";

export function checkSquare(source: MatrixSource): MatrixSource {
  const { name, rows, cols } = source;
  if (rows !== cols) throw shapeMismatch(`${name} is ${rows} by ${cols}; it must be square`);
  return source;
}

/** Loads a square matrix, and refuses it unless it acts as its transpose does. Borrows three vectors. */
export function loadSymmetric(session: Session, source: MatrixSource): Columns {
  const { workspace, kernels } = session;
  const matrix = loadMatrix(session, source);
  const mark = workspace.usedBytes;
  const [probe, column, row] = session.vectors(3, matrix.cols);
  session.randomize(probe);
  const size = matrix.apply(column, probe).normInf();
  column.add(-1, matrix.applyTransposed(row, probe));
  if (column.normInf() > 1e-10 * size) {
    const j = kernels.argmaxAbs(column.ptr, column.length);
    probe.fill(0).set(j, 1);
    probe.difference(matrix.applyTransposed(row, probe), matrix.column(column, j));
    const i = kernels.argmaxAbs(probe.ptr, probe.length);
    const { name } = source;
    throw invalidData(
      `${name} must be symmetric, but ${name}[${i}][${j}] is ${column.get(i)} and ${name}[${j}][${i}] is ${row.get(i)}`,
    );
  }
  workspace.rewind(mark);
  return matrix;
}
