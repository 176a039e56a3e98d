import {
  checkedLater,
  checkFinite,
  checkMagnitude,
  checkNonnegative,
  invalidData,
  oneOf,
  orNull,
  readBounds,
  readOptions,
  refuseOptions,
} from "../../../core/checks";
import { normInf, sum, sumOver } from "../../../core/plain-arrays";
import type { Job, Solving } from "../../../core/runtime";
import { solving } from "../../../core/runtime/entry";
import { readDense } from "../../../linalg/input/matrix-input";
import { estimateNoise, type ImageInput, readImage } from "../image";
import { planElasticNet } from "./elastic-net";
import type { DeblurOptions, Deblurring } from "./setting";
import { planTotalVariation } from "./total-variation";

function plan(given: ImageInput, givenOptions: DeblurOptions): Job<Deblurring> {
  const options = readOptions("deblur", givenOptions, {
    kernel: checkedLater,
    kernelError: checkNonnegative,
    penalty: orNull(oneOf("totalVariation", "elasticNet")),
    lambda: checkNonnegative,
    l1Ratio: checkedLater,
    noise: checkNonnegative,
    lower: checkFinite,
    upper: checkFinite,
    method: checkedLater,
  });
  const image = readImage("image", given, options.maxMemory);
  const kernel = readDense("kernel", options.kernel);
  const gain = sum(kernel.data);
  if (!(gain > 1e-12 * sumOver(kernel.data, Math.abs)))
    throw invalidData(`kernel adds up to ${gain}; a blur must add up to more than 0, and usually to 1`);
  const { lower, upper } = readBounds(options, { length: 1, because: "" });
  const { data } = image;
  checkMagnitude("image", normInf(data));
  const mean = sum(data) / data.length;
  const deviation = Math.sqrt(sumOver(data, (value) => (value - mean) ** 2) / data.length);
  // An image with no noise to be seen still has its rounding.
  const noise = options.noise ?? Math.max(estimateNoise(image), deviation / 200);
  const isElasticNet = options.penalty
    ? options.penalty === "elasticNet"
    : options.method?.kind === "block method";
  if (!isElasticNet) refuseOptions(options, ["l1Ratio"], 'needs penalty: "elasticNet"');
  const setting = { image, kernel, gain, mean, deviation, noise, least: lower[0], most: upper[0] };
  return (isElasticNet ? planElasticNet : planTotalVariation)(setting, options);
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
