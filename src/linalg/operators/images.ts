// Linear maps on images, which are stored channel by channel and then row by row.

import type { LinearOperator } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";

export interface PixelGrid {
  readonly rows: number;
  readonly cols: number;
  readonly channels: number;
}

export function planeOf(x: Vector, k: number, size: number): Vector {
  return x.slice(k * size, (k + 1) * size);
}

/** Two planes for each channel: its forward differences down and to the right, which are 0 past the edge. ‖D‖² < 8. */
export function gridDifferences({ kernels }: Session, { rows, cols, channels }: PixelGrid): LinearOperator {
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
