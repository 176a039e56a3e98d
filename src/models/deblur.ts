import { readBounds } from "../core/arrays";
import { checkNonnegative, checkNumber, optional } from "../core/checks";
import type { Method, Smooth } from "../core/descriptions";
import { type Job, type Solving, solving } from "../core/entry";
import { MinimandError } from "../core/errors";
import { readOptions, type SolveOptions } from "../core/options";
import { linearModelOracle } from "../functions/linear-model";
import { squaredRows } from "../functions/row-losses";
import { totalVariation } from "../functions/total-variation";
import { convolution, convolutionBytes } from "../linalg/images";
import { type MatrixInput, readDense } from "../linalg/matrix-input";
import { box } from "../sets/box";
import { planMinimize } from "../solve/minimize";
import type { Restoration } from "./denoise-tv";
import { estimateNoise, type ImageInput, type Planes, readImage } from "./image/image";

export interface DeblurOptions extends SolveOptions {
  /** The blur of one bright pixel, usually adding up to 1. Its centre is at half its size, rounded down. */
  kernel: MatrixInput;
  /** Default: 2σ²/s × the square root of the number of channels, for the estimated deviation σ of the noise and the deviation s of the image. */
  lambda?: number;
  /** Bounds on every value, such as 0 and 1. Default: none. */
  lower?: number;
  upper?: number;
  /** `fista()`, the default, or `acceleratedGradientSliding()`, which is less accurate for its time. */
  method?: Method;
}

/** The weight at which TV is the log of a Laplace prior on differences half the size of the image's own spread. */
function defaultLambda(image: Planes, mean: number): number {
  const { data, channels } = image;
  const deviation = Math.sqrt(data.reduce((sum, value) => sum + (value - mean) ** 2, 0) / data.length);
  // An image with no noise to be seen still has its rounding.
  const noise = Math.max(estimateNoise(image), deviation / 200);
  return (2 * noise ** 2 * Math.sqrt(channels)) / deviation || 0;
}

function plan(given: ImageInput, givenOptions: DeblurOptions): Job<Restoration> {
  const options = readOptions("deblur", givenOptions, ["kernel", "lambda", "lower", "upper", "method"]);
  const image = readImage("image", given);
  const kernel = readDense("kernel", options.kernel);
  const gain = kernel.data.reduce((sum, weight) => sum + weight);
  if (!(gain > 0))
    throw new MinimandError(
      "invalid-data",
      `kernel adds up to ${gain}; a blur must add up to more than 0, and usually to 1`,
    );
  const mean = image.data.reduce((sum, value) => sum + value) / image.data.length;
  const lambda = optional("lambda", options.lambda, checkNonnegative) ?? gain * defaultLambda(image, mean);
  const [lower, upper] = (["lower", "upper"] as const).map((name) =>
    optional(name, options[name], (_, bound) => checkNumber(name, bound, "a number", () => true)),
  );
  const { rows, cols, channels } = image;
  // The level is no part of the problem, and would swell the certificate's scale.
  const [data, level] = [image.data.map((value) => value - mean), mean / gain];
  const [least, most] = [lower ?? -Infinity, upper ?? Infinity];
  readBounds({ lower, upper }, { length: 1, because: "" });
  const smooth: Smooth = {
    kind: "smooth",
    name: "deblur",
    dimension: data.length,
    bytes: (n) => convolutionBytes(image, kernel) + 40 * n,
    bind: (session) =>
      linearModelOracle(session, convolution(session, image, kernel), squaredRows(session.vectorOf(data))),
  };
  const job = planMinimize(
    {
      smooth,
      penalty: totalVariation(lambda, { rows, cols, channels }),
      set: (lower ?? upper) === undefined ? undefined : box(least - level, most - level),
    },
    { ...options, tolerance: options.tolerance ?? 1e-4, x0: data.map((value) => value / gain) },
  );
  return {
    ...job,
    *run(session) {
      const { x, ...result } = yield* job.run(session);
      return {
        image: image.restore(x.map((value) => Math.min(Math.max(value + level, least), most))),
        lambda,
        ...result,
      };
    },
  };
}

/**
 * Undoes a known blur: minimizes ½‖kernel ∗ x − image‖² + λ TV(x), with TV as in `denoiseTv`, and x mirrored past its edges. The
 * default tolerance is 1e-4.
 */
export const deblur: Solving<[image: ImageInput, options: DeblurOptions], Restoration> =
  /* @__PURE__ */ solving(plan);
