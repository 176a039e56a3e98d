import { readBounds } from "../../core/checks/arrays";
import { MinimandError } from "../../core/checks/errors";
import { checkMagnitude } from "../../core/checks/magnitude";
import { readOptions, type SolveOptions } from "../../core/checks/options";
import { checkChoice, checkFinite, checkNonnegative, checkShare, optional } from "../../core/checks/values";
import type { Method, Smooth } from "../../core/oracles/descriptions";
import { limitsOf } from "../../core/runtime/driver";
import { type Job, type Solving, solving } from "../../core/runtime/entry";
import { report } from "../../core/runtime/report";
import { linearModelOracle } from "../../functions/losses/linear-model";
import { squaredRows } from "../../functions/losses/row-losses";
import { elasticNetPenalty } from "../../functions/penalties/penalties";
import { totalVariation } from "../../functions/penalties/total-variation";
import { type Matrix, type MatrixInput, readDense } from "../../linalg/input/matrix-input";
import { convolution, paddedPixels } from "../../linalg/operators/convolution";
import type { BlockMethod } from "../../methods/block/blocks";
import { nestedAlternating } from "../../methods/block/nested-alternating";
import { box } from "../../sets/box";
import { checkBlockMethod, solveBlocks } from "../../solve/blocks/block-solver";
import { planMinimize } from "../../solve/minimize/minimize";
import type { Restoration } from "./denoise-tv";
import { estimateNoise, type ImageInput, type Planes, readImage } from "./image";
import { refineKernel, refinementFootprint, tileSide } from "./refine-kernel";
import { ringsOf } from "./rings";
import { totalLeastSquares } from "./total-least-squares";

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

interface Setting {
  readonly image: Planes;
  readonly kernel: Matrix;
  readonly gain: number;
  readonly mean: number;
  readonly deviation: number;
  readonly noise: number;
  readonly least: number;
  readonly most: number;
}

/** A kernel's error that is too small to matter. */
const EXACT = 1e-9;

function restoreLevel(x: Float64Array, level: number, least: number, most: number): Float64Array {
  return x.map((value) => Math.min(Math.max(value + level, least), most));
}

function planTotalVariation(
  { image, gain, mean, deviation, noise, least, most, ...setting }: Setting,
  options: DeblurOptions,
): Job<Deblurring> {
  const { rows, cols, channels } = image;
  const { kernelError } = options;
  let { kernel } = setting;
  if (kernelError && tileSide(image, kernel) < Math.max(16, kernel.rows, kernel.cols))
    throw new MinimandError(
      "invalid-data",
      `image is ${rows} × ${cols}, which is too small to correct a kernel of ${kernel.rows} × ${kernel.cols}`,
    );
  // The default is the weight at which TV is the log of a Laplace prior on differences half the size of the image's own spread.
  const lambda = options.lambda ?? ((2 * gain * noise ** 2 * Math.sqrt(channels)) / deviation || 0);
  // The level is no part of the problem, and would swell the certificate's scale.
  const [data, level] = [image.data.map((value) => value - mean), mean / gain];
  const smooth: Smooth = {
    kind: "smooth",
    name: "deblur",
    dimension: data.length,
    traits: {},
    footprint: paddedPixels(image, kernel),
    bind: (session) =>
      linearModelOracle(session, convolution(session, image, kernel), squaredRows(session.vectorOf(data))),
  };
  const job = planMinimize(
    {
      smooth,
      penalty: totalVariation(lambda, { rows, cols, channels }),
      set: least === -Infinity && most === Infinity ? undefined : box(least - level, most - level),
    },
    {
      ...options,
      method: options.method as Method | undefined,
      tolerance: options.tolerance ?? 1e-4,
      x0: data.map((value) => value / gain),
    },
  );
  return {
    options: job.options,
    footprint: [job.footprint, kernelError ? refinementFootprint(image, kernel) : 0],
    *run(session) {
      if (kernelError) kernel = yield* refineKernel(session, image, kernel, kernelError);
      const { x, ...result } = yield* job.run(session);
      return {
        image: image.restore(restoreLevel(x, level, least, most)),
        kernel,
        lambda,
        ...result,
      };
    },
  };
}

function planElasticNet(
  { image: given, kernel, gain, noise, least, most }: Setting,
  options: DeblurOptions,
): Job<Deblurring> {
  const method = checkBlockMethod(
    "method",
    (options.method as BlockMethod | undefined) ?? nestedAlternating({ innerSteps: 100 }),
  );
  const l1Ratio = checkShare("l1Ratio", options.l1Ratio ?? 0);
  // The penalty pulls toward the background. A pull toward 0 would darken the picture, and swell the kernel to make up for it.
  const median = given.data.slice().sort()[given.data.length >> 1];
  const [image, level] = [{ ...given, data: given.data.map((value) => value - median) }, median / gain];
  const size = Math.sqrt(image.data.reduce((sum, value) => sum + value * value, 0) / image.data.length);
  const lambda = options.lambda ?? ((5 * noise ** 2) / (size * (l1Ratio + (1 - l1Ratio) * size)) || 0);
  const weights = {
    stiffness: ((noise || 1) / (options.kernelError || EXACT)) ** 2,
    ridge: lambda * (1 - l1Ratio),
  };
  const n = image.data.length;
  return {
    options,
    footprint: [paddedPixels(image, kernel), { floats: ringsOf(kernel).length * n }],
    *run(session) {
      const problem = totalLeastSquares(
        session,
        image,
        kernel,
        { penalty: elasticNetPenalty(lambda, l1Ratio), set: box(least - level, most - level) },
        weights,
      );
      const outcome = yield* solveBlocks(
        session,
        problem,
        method,
        limitsOf(session, { tolerance: 1e-4, maxIterations: 15_000 }),
      );
      return {
        image: given.restore(restoreLevel(problem.blocks[0].start.toArray(), level, least, most)),
        kernel: problem.kernel(),
        lambda,
        ...report(session, outcome, method.name),
      };
    },
  };
}

function plan(given: ImageInput, givenOptions: DeblurOptions): Job<Deblurring> {
  const options = readOptions("deblur", givenOptions, [
    "kernel",
    "kernelError",
    "penalty",
    "lambda",
    "l1Ratio",
    "noise",
    "lower",
    "upper",
    "method",
  ]);
  const image = readImage("image", given, options.maxMemory);
  const kernel = readDense("kernel", options.kernel);
  const gain = kernel.data.reduce((sum, weight) => sum + weight);
  if (!(gain > 1e-12 * kernel.data.reduce((sum, weight) => sum + Math.abs(weight), 0)))
    throw new MinimandError(
      "invalid-data",
      `kernel adds up to ${gain}; a blur must add up to more than 0, and usually to 1`,
    );
  for (const name of ["lambda", "kernelError", "noise"] as const)
    optional(name, options[name], checkNonnegative);
  const [lower, upper] = (["lower", "upper"] as const).map((name) =>
    optional(name, options[name], checkFinite),
  );
  readBounds({ lower, upper }, { length: 1, because: "" });
  const { data } = image;
  checkMagnitude(
    "image",
    data.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0),
  );
  const mean = data.reduce((sum, value) => sum + value) / data.length;
  const deviation = Math.sqrt(data.reduce((sum, value) => sum + (value - mean) ** 2, 0) / data.length);
  // An image with no noise to be seen still has its rounding.
  const noise = options.noise ?? Math.max(estimateNoise(image), deviation / 200);
  const penalty = checkChoice(
    "penalty",
    options.penalty ?? (options.method?.kind === "block method" ? "elasticNet" : "totalVariation"),
    ["totalVariation", "elasticNet"],
  );
  if (penalty !== "elasticNet" && options.l1Ratio !== undefined)
    throw new MinimandError("incompatible", 'l1Ratio needs penalty: "elasticNet"');
  const setting = {
    image,
    kernel,
    gain,
    mean,
    deviation,
    noise,
    least: lower ?? -Infinity,
    most: upper ?? Infinity,
  };
  return (penalty === "elasticNet" ? planElasticNet : planTotalVariation)(setting, options);
}

/**
 * Undoes a blur: minimizes ½‖kernel ∗ x − image‖² + λ TV(x), with TV as in `denoiseTv`, and x mirrored past its edges. With `kernelError`, the kernel is
 * first corrected to the one that best explains the image's spectrum. The default tolerance is 1e-4.
 *
 * With the elastic net it minimizes ½‖K(u) ∗ x − image‖² + λ(α‖x‖₁ + (1 − α)‖x‖²/2) + (σ/kernelError)²‖u‖²/2, where K(u) scales each ring of the kernel
 * by 1 + uᵢ, and x and the image are measured from the image's median: Gur, Sabach and Shtern, "Nested Alternating Minimization with FISTA for Non-Convex and Non-Smooth Optimization Problems".
 */
export const deblur: Solving<[image: ImageInput, options: DeblurOptions], Deblurring> =
  /* @__PURE__ */ solving(plan);
