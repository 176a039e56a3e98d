// Images in and out. Inside, the channels are stored one after another.

import { checkInteger, checkKeys, readVector, type VectorInput } from "../../core/checks";
import { robustDeviation } from "../../functions/losses/robust";
import { type MatrixInput, readDense } from "../../linalg/input/matrix-input";
import type { PixelGrid } from "../../linalg/operators/images";

/** Row by row, with the channels of each pixel together, as in a canvas. A grey image has no `channels`. */
export interface Image {
  rows: number;
  cols: number;
  channels?: number;
  data: Float64Array;
}

/** Any matrix is a grey image. */
export type ImageInput = MatrixInput | { rows: number; cols: number; channels: number; data: VectorInput };

export interface Planes extends PixelGrid {
  readonly data: Float64Array;
  /** An image of the same shape, as the caller gave it. */
  restore(data: Float64Array): Image;
}

function transposed(data: Float64Array, rows: number, cols: number): Float64Array {
  const out = new Float64Array(data.length);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) out[j * rows + i] = data[i * cols + j];
  return out;
}

export function readImage(name: string, given: ImageInput, maxMemory?: number): Planes {
  if ((given as Image | undefined)?.channels === undefined) {
    const { rows, cols, data } = readDense(name, given, maxMemory);
    return { rows, cols, channels: 1, data, restore: (result) => ({ rows, cols, data: result }) };
  }
  const image = checkKeys(name, given as Image, ["rows", "cols", "channels", "data"], "field");
  const [rows, cols, channels] = (["rows", "cols", "channels"] as const).map((side) =>
    checkInteger(`${name}.${side}`, image[side], 1),
  );
  const pixels = rows * cols;
  const data = readVector(`${name}.data`, image.data, {
    length: pixels * channels,
    because: `${name} is ${rows} × ${cols} × ${channels}`,
  });
  return {
    rows,
    cols,
    channels,
    data: transposed(data, pixels, channels),
    restore: (result) => ({ rows, cols, channels, data: transposed(result, channels, pixels) }),
  };
}

/**
 * The standard deviation of white noise, from the mixed differences of 2 × 2 blocks, in which a picture itself leaves little:
 * Donoho and Johnstone, "Ideal Spatial Adaptation by Wavelet Shrinkage". An image one pixel wide has only plain differences.
 */
export function estimateNoise({ rows, cols, channels, data }: Planes): number {
  const [down, right] = [rows > 1 ? cols : 0, cols > 1 ? 1 : 0];
  const details: number[] = [];
  for (let c = 0; c < channels; c++) {
    for (let i = 0; i < rows - Math.sign(down); i += 2) {
      for (let j = 0, k = (c * rows + i) * cols; j < cols - right; j += 2, k += 2) {
        const [first, last] = [data[k], data[k + down + right]];
        details.push(
          down && right
            ? (first + last - data[k + down] - data[k + right]) / 2
            : (first - last) * Math.SQRT1_2,
        );
      }
    }
  }
  return details.some((detail) => detail !== 0) ? robustDeviation(Float64Array.from(details)) : 0;
}
