import { Vector } from "../../core/runtime";
import { DenseMatrix } from "./dense-matrix";
import { gemm } from "./gemm";
import {
  accumulateReflectors,
  givens,
  makeReflector,
  nearerEigenvalue,
  reflectColumns,
  sortDescending,
  unreducedBlocks,
} from "./orthogonal";

/** A = left × diag(values) × right', with min(rows, cols) values, largest first. */
export interface Svd {
  readonly left: DenseMatrix;
  readonly values: Float64Array;
  readonly right: DenseMatrix;
}

/** One implicit QR step on rows `first` to `last` of the bidiagonal matrix with diagonal d and superdiagonal e. */
function chaseBulge({ left, values: d, right }: Svd, e: Float64Array, first: number, last: number): void {
  const above = last - 1 > first ? e[last - 2] : 0;
  const shift = nearerEigenvalue(
    d[last - 1] ** 2 + above ** 2,
    d[last - 1] * e[last - 1],
    d[last] ** 2 + e[last - 1] ** 2,
  );
  let [lead, bulge] = [d[first] ** 2 - shift, d[first] * e[first]];
  for (let k = first; k < last; k++) {
    const across = givens(lead, bulge);
    if (k > first) e[k - 1] = across.radius;
    right.rotate(k, k + 1, across.cosine, across.sine);
    const upper = across.cosine * e[k] - across.sine * d[k];
    const lower = across.cosine * d[k + 1];

    const diagonal = across.cosine * d[k] + across.sine * e[k];
    const { cosine, sine, radius } = givens(diagonal, across.sine * d[k + 1]);
    left.rotate(k, k + 1, cosine, sine);
    d[k] = radius;
    e[k] = cosine * upper + sine * lower;
    d[k + 1] = cosine * lower - sine * upper;
    lead = e[k];
    if (k + 1 < last) {
      bulge = sine * e[k + 1];
      e[k + 1] *= cosine;
    }
  }
}

/** Splits the matrix after a zero on the diagonal, by rotating its row into those below. */
function clearRow({ left, values: d }: Svd, e: Float64Array, row: number, last: number): void {
  let stray = e[row];
  d[row] = e[row] = 0;
  for (let k = row + 1; k <= last; k++) {
    const { cosine, sine, radius } = givens(d[k], stray);
    left.rotate(k, row, cosine, sine);
    d[k] = radius;
    stray = -sine * e[k];
    if (k < last) e[k] *= cosine;
  }
}

function diagonalizeBidiagonal(svd: Svd, e: Float64Array): void {
  const d = svd.values;
  const size = d.reduce((largest, entry, i) => Math.max(largest, Math.abs(entry) + Math.abs(e[i])), 0);
  const isNegligible = (x: number): boolean => !(Math.abs(x) > 2 * Number.EPSILON * size);
  for (const [first, last] of unreducedBlocks(d.length, (i) => isNegligible(e[i]))) {
    const zero = d.subarray(first, last).findIndex(isNegligible);
    if (zero >= 0) clearRow(svd, e, first + zero, last);
    else chaseBulge(svd, e, first, last);
  }
}

/**
 * The thin singular value decomposition of a matrix with no gaps between its columns, which it destroys. It
 * allocates the factors. See Golub and Van Loan, "Matrix Computations", 8.6.
 */
export function svd(A: DenseMatrix): Svd {
  const { workspace, rows, cols } = A;
  if (rows < cols) {
    const { left, values, right } = svd(A.transpose());
    return { left: right, values, right: left };
  }
  // With entries of at most 1, the squares in the shifts cannot overflow.
  const size = A.flat.normInf() > 1e-300 ? A.flat.normInf() : 1;
  A.flat.scale(1 / size);
  const scratch = Vector.allocate(workspace, rows);
  const rowReflectors = DenseMatrix.allocate(workspace, cols, cols);
  const [values, e] = [new Float64Array(cols), new Float64Array(cols)];
  for (let k = 0; k < cols; k++) {
    const u = A.at(k).slice(k);
    values[k] = makeReflector(u);
    reflectColumns(A.from(k, k + 1), u, scratch);

    const v = rowReflectors.at(k).slice(k + 1);
    const rest = A.from(k + 1, k + 1);
    scratch.set(0, 1);
    const row = A.from(k, k + 1).corner(1, v.length);
    e[k] = makeReflector(row.applyTransposed(v, scratch));
    rest.addOuter(-2, rest.apply(scratch, v), v);
  }
  const left = accumulateReflectors(DenseMatrix.allocate(workspace, rows, cols), A, 0, scratch);
  const right = accumulateReflectors(DenseMatrix.allocate(workspace, cols, cols), rowReflectors, 1, scratch);
  const result = { left, values, right };
  diagonalizeBidiagonal(result, e);
  for (let k = 0; k < cols; k++) {
    if (values[k] < 0) right.at(k).scale(-1);
    values[k] = size * Math.abs(values[k]);
  }
  sortDescending(values, [left, right]);
  return result;
}

/** out = left × diag(values) × right'. Trailing zero values cost nothing. */
export function recompose(
  out: DenseMatrix,
  left: DenseMatrix,
  values: Float64Array,
  right: DenseMatrix,
): DenseMatrix {
  const { workspace } = out;
  let rank = values.length;
  while (rank > 0 && values[rank - 1] === 0) rank--;
  return workspace.withScratch(() => {
    const scaled = DenseMatrix.allocate(workspace, left.rows, rank);
    for (let k = 0; k < rank; k++) scaled.at(k).affine(values[k], left.at(k));
    return gemm(out, "AB'", scaled, right.corner(right.rows, rank));
  });
}

/** The pseudo-inverse of a matrix that it destroys, with its singular values above rounding. */
export function pseudoInverse(A: DenseMatrix): { inverse: DenseMatrix; singularValues: Float64Array } {
  const inverse = DenseMatrix.allocate(A.workspace, A.cols, A.rows);
  return A.workspace.withScratch(() => {
    const { left, values, right } = svd(A);
    const cutoff = 4 * Math.max(A.rows, A.cols) * Number.EPSILON * values[0];
    const singularValues = values.filter((value) => value > cutoff);
    const reciprocals = singularValues.map((value) => 1 / value);
    return { inverse: recompose(inverse, right, reciprocals, left), singularValues };
  });
}

/** The singular values of a matrix, largest first. */
export function singularValues(A: DenseMatrix): Float64Array {
  return A.workspace.withScratch(() => svd(DenseMatrix.copyOf(A.workspace, A)).values);
}

/** out = A with its singular values changed in place by `change`, which must keep their order. `out` may be A. */
export function mapSingularValues(
  out: DenseMatrix,
  A: DenseMatrix,
  change: (values: Vector) => unknown,
): void {
  const { workspace } = A;
  workspace.withScratch(() => {
    const { left, values, right } = svd(DenseMatrix.copyOf(workspace, A));
    const spectrum = Vector.allocate(workspace, values.length).load(values);
    change(spectrum);
    recompose(out, left, spectrum.toArray(), right);
  });
}
