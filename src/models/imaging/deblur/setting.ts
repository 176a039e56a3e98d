import type { SolveOptions } from "../../../core/checks";
import type { Method } from "../../../core/oracles";
import type { Matrix, MatrixInput } from "../../../linalg/input/matrix-input";
import type { BlockMethod } from "../../../methods/block/blocks";
import type { Restoration } from "../denoise-tv";
import type { Planes } from "../image";

export interface DeblurOptions extends SolveOptions {
  /** The blur of one bright pixel, usually adding up to 1. Its centre is at half its size, rounded down. */
  kernel: MatrixInput;
  /** How far off the kernel's size and weights may be, as a share, such as 0.3. It is then corrected from the image. Default: it is exact. */
  kernelError?: number;
  /** Default `"totalVariation"`, unless `method` is a block method. `"elasticNet"` fits the image and the kernel together, and suits only a tiny `kernelError`. */
  penalty?: "totalVariation" | "elasticNet";
  /** Default: 2σ²/s × the square root of the number of channels, for the deviation s of the image. For the elastic net, 5σ²/(αr + (1 − α)r²), for its root mean square r about its median. */
  lambda?: number;
  /** α, for the elastic net. Default 0. More suits a few bright points on a flat background. */
  l1Ratio?: number;
  /** The deviation σ of the noise. By default it is estimated. */
  noise?: number;
  /** Bounds on every value, such as 0 and 1. Default: none. */
  lower?: number;
  upper?: number;
  /** `fista()`, the default, or `acceleratedGradientSliding()`. For the elastic net, a block method: by default `nestedAlternating({ innerSteps: 100 })`. */
  method?: Method | BlockMethod;
}

export interface Deblurring extends Restoration {
  /** As it was given, or corrected. */
  kernel: Matrix;
}

export interface DeblurSetting {
  readonly image: Planes;
  readonly kernel: Matrix;
  readonly gain: number;
  readonly mean: number;
  readonly deviation: number;
  readonly noise: number;
  readonly least: number;
  readonly most: number;
}

export function restoreLevel(x: Float64Array, level: number, least: number, most: number): Float64Array {
  return x.map((value) => Math.min(Math.max(value + level, least), most));
}
