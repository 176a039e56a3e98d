// Linear maps on images, which are stored channel by channel and then row by row.

import type { LinearOperator } from "../core/oracles";
import type { Session } from "../core/session";
import type { Vector } from "../core/vector";
import type { Matrix } from "./matrix-input";

export interface Grid {
  readonly rows: number;
  readonly cols: number;
  readonly channels: number;
}

function planeOf(x: Vector, k: number, size: number): Vector {
  return x.slice(k * size, (k + 1) * size);
}

/** Two planes for each channel: its forward differences down and to the right, which are 0 past the edge. ‖D‖² < 8. */
export function gridDifferences({ kernels }: Session, { rows, cols, channels }: Grid): LinearOperator {
  const size = rows * cols;
  return {
    rows: 2 * channels * size,
    cols: channels * size,
    apply(out, x) {
      for (let c = 0; c < channels; c++)
        kernels.gridDifferences(planeOf(out, c, 2 * size).ptr, planeOf(x, c, size).ptr, rows, cols);
      return out;
    },
    applyTransposed(out, y) {
      for (let c = 0; c < channels; c++)
        kernels.gridDifferencesTransposed(planeOf(out, c, size).ptr, planeOf(y, c, 2 * size).ptr, rows, cols);
      return out;
    },
  };
}

/** Where index i lands in a line of n that is mirrored about both its edges. */
function mirror(i: number, n: number): number {
  const phase = ((i % (2 * n)) + 2 * n) % (2 * n);
  return phase < n ? phase : 2 * n - 1 - phase;
}

export function convolutionBytes(grid: Grid, kernel: Matrix): number {
  return 40 * (grid.rows + 2 * kernel.rows) * (grid.cols + kernel.cols) + 16 * kernel.data.length;
}

/**
 * Convolution of each channel with a kernel whose centre is at half its size, rounded down, with the image mirrored past
 * its edges. On the padded image, taken as one long line, each tap is a fixed offset.
 */
export function convolution(
  session: Session,
  { rows, cols, channels }: Grid,
  kernel: Matrix,
): LinearOperator {
  const { kernels } = session;
  const [height, width, size] = [rows + kernel.rows - 1, cols + kernel.cols - 1, rows * cols];
  const [top, left] = [(kernel.rows - 1) >> 1, (kernel.cols - 1) >> 1];
  const reach = (kernel.rows - 1) * width + kernel.cols - 1;
  const tabulate = (length: number, at: (k: number) => number): Int32Array =>
    Int32Array.from({ length }, (_, k) => at(k));
  const sources = session
    .indices(height * width)
    .load(
      tabulate(
        height * width,
        (k) => mirror(Math.floor(k / width) - top, rows) * cols + mirror((k % width) - left, cols),
      ),
    );
  const places = session.indices(size).load(tabulate(size, (k) => Math.floor(k / cols) * width + (k % cols)));
  const taps = [...kernel.data.keys()].filter((t) => kernel.data[t] !== 0);
  const weights = session.vectorOf(taps.map((t) => kernel.data[t]));
  const shifts = taps.map((t) => Math.floor(t / kernel.cols) * width + (t % kernel.cols));
  const [backward, forward] = [shifts, shifts.map((shift) => reach - shift)].map((list) =>
    session.indices(taps.length).load(list),
  );
  const [padded, result] = session.vectors(2, height * width + reach);
  return {
    rows: channels * size,
    cols: channels * size,
    apply(out, x) {
      for (let c = 0; c < channels; c++) {
        padded.gather(planeOf(x, c, size), sources);
        kernels.correlate(
          result.ptr,
          padded.ptr,
          weights.ptr,
          forward.ptr,
          taps.length,
          sources.length - reach,
        );
        planeOf(out, c, size).gather(result, places);
      }
      return out;
    },
    applyTransposed(out, y) {
      for (let c = 0; c < channels; c++) {
        padded
          .fill(0)
          .slice(reach)
          .scatter(planeOf(y, c, size), places);
        kernels.correlate(result.ptr, padded.ptr, weights.ptr, backward.ptr, taps.length, sources.length);
        kernels.scatterAdd(planeOf(out, c, size).fill(0).ptr, result.ptr, sources.ptr, sources.length);
      }
      return out;
    },
  };
}
