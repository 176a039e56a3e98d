import { DenseMatrix } from "./dense-matrix";

/** Block sizes that keep the packed left factor in the second-level cache. */
const [BLOCK_ROWS, BLOCK_COLS, BLOCK_DEPTH] = [128, 512, 256];

/** Which factors are transposed. */
export type Form = "AB" | "A'B" | "AB'";

/** out = alpha × the product + beta × out. `out` must not overlap a factor. */
export function gemm(
  out: DenseMatrix,
  form: Form,
  A: DenseMatrix,
  B: DenseMatrix,
  alpha = 1,
  beta = 0,
): DenseMatrix {
  const { workspace, rows, cols } = out;
  const { kernels } = workspace;
  const [depth, rowStep, leftStep] = form === "A'B" ? [A.rows, A.stride, 1] : [A.cols, 1, A.stride];
  const [colStep, rightStep] = form === "AB'" ? [1, B.stride] : [B.stride, 1];
  for (let j = 0; j < cols && beta !== 1; j++) {
    if (beta === 0) out.at(j).fill(0);
    else out.at(j).scale(beta);
  }

  return workspace.withScratch(() => {
    const panels = (lines: number, most: number): number =>
      workspace.allocate(8 * Math.min(lines + 3, most) * Math.min(depth, BLOCK_DEPTH));
    const [left, right] = [panels(rows, BLOCK_ROWS), panels(cols, BLOCK_COLS)];
    for (let j = 0; j < cols; j += BLOCK_COLS) {
      for (let d = 0; d < depth; d += BLOCK_DEPTH) {
        const [width, deep] = [Math.min(BLOCK_COLS, cols - j), Math.min(BLOCK_DEPTH, depth - d)];
        const blockOfB = B.values + 8 * (j * colStep + d * rightStep);
        kernels.packPanels(right, blockOfB, colStep, rightStep, width, deep);
        for (let i = 0; i < rows; i += BLOCK_ROWS) {
          const height = Math.min(BLOCK_ROWS, rows - i);
          const blockOfA = A.values + 8 * (i * rowStep + d * leftStep);
          kernels.packPanels(left, blockOfA, rowStep, leftStep, height, deep);
          kernels.gemmPacked(out.from(i, j).values, out.stride, alpha, left, right, height, width, deep);
        }
      }
    }
    return out;
  });
}

/** alpha × the product, in new memory. */
export function matrixProduct(form: Form, A: DenseMatrix, B: DenseMatrix, alpha = 1): DenseMatrix {
  const [rows, cols] = [form === "A'B" ? A.cols : A.rows, form === "AB'" ? B.rows : B.cols];
  return gemm(DenseMatrix.allocate(A.workspace, rows, cols), form, A, B, alpha);
}
