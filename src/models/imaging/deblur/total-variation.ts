// Deblurring under total variation, with a kernel that is known or is corrected first.

import { invalidData } from "../../../core/checks";
import type { Method, Smooth } from "../../../core/oracles";
import type { Job } from "../../../core/runtime";
import { linearModelOracle } from "../../../functions/losses/linear-model";
import { squaredRows } from "../../../functions/losses/row-losses";
import { totalVariation } from "../../../functions/penalties/total-variation";
import { convolution, paddedPixels } from "../../../linalg/operators/convolution";
import { box } from "../../../sets/box";
import { planMinimize } from "../../../solve/minimize/plan";
import { refineKernel, refinementFootprint, tileSide } from "./refine-kernel";
import type { DeblurOptions, Deblurring, DeblurSetting } from "./setting";
import { restoreLevel } from "./setting";

export function planTotalVariation(
  { image, gain, mean, deviation, noise, least, most, ...setting }: DeblurSetting,
  options: DeblurOptions,
): Job<Deblurring> {
  const { rows, cols, channels } = image;
  const { kernelError } = options;
  let { kernel } = setting;
  if (kernelError && tileSide(image, kernel) < Math.max(16, kernel.rows, kernel.cols))
    throw invalidData(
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
      return { image: image.restore(restoreLevel(x, level, least, most)), kernel, lambda, ...result };
    },
  };
}
