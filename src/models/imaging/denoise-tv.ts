import { checkNonnegative, readOptions, type SolveOptions } from "../../core/checks";
import {
  converge,
  type Job,
  type Limits,
  limitsOf,
  type Result,
  report,
  type Session,
  type Solver,
  type Solving,
} from "../../core/runtime";
import { solving } from "../../core/runtime/entry";
import { DualProx } from "../../functions/calculus/dual-prox";
import { imageSupport } from "../../functions/penalties/total-variation";
import { estimateNoise, type Image, type ImageInput, type Planes, readImage } from "./image";

export interface DenoiseOptions extends SolveOptions {
  /** In the units of the image. Default: 0.8 × the estimated deviation of the noise × the square root of the number of channels. */
  lambda?: number;
}

export interface Restoration extends Result {
  image: Image;
  lambda: number;
}

/** Steps between looks at the gap. */
const BATCH = 10;

function denoiser(session: Session, image: Planes, lambda: number, { maxIterations }: Limits): Solver {
  const noisy = session.vectorOf(image.data);
  const [point, x] = [noisy.clone(), noisy.clone()];
  const dual = new DualProx(session, imageSupport(session, image, lambda));
  const spare = noisy.clone();
  return {
    point,
    certify(at) {
      // The dual's best x for its y need not be this point, and their distance is the rest of the gap.
      const { value, slack } = dual.measure(at);
      const objective = at.distanceSquared(noisy) / 2 + value;
      const error = slack + dual.primal(spare, noisy, 1).distanceSquared(at) / 2;
      return { objective, kind: "dualityGap", error, scale: objective };
    },
    *steps() {
      const ascent = dual.ascend(x, noisy, 1);
      for (let done = 0; ; done += BATCH) {
        const iterations = Math.min(BATCH, maxIterations - done);
        for (let k = 0; k < iterations; k++) yield ascent.next().value;
        session.counts.prox += iterations;
        const { value, slack } = dual.measure(dual.primal(x, noisy, 1));
        yield { point: x, objective: x.distanceSquared(noisy) / 2 + value, estimate: slack, iterations };
      }
    },
  };
}

function plan(given: ImageInput, givenOptions?: DenoiseOptions): Job<Restoration> {
  const options = readOptions("denoiseTv", givenOptions, { lambda: checkNonnegative });
  const image = readImage("image", given, options.maxMemory);
  const lambda = options.lambda ?? 0.8 * estimateNoise(image) * Math.sqrt(image.channels);
  const n = image.data.length;
  return {
    options,
    footprint: n,
    *run(session) {
      const limits = limitsOf(session, { tolerance: 1e-4, patience: 100 });
      const solver = denoiser(session, image, lambda, limits);
      const outcome = yield* converge(session, solver, limits);
      return {
        image: image.restore(solver.point.toArray()),
        lambda,
        ...report(session, outcome, "dualFista"),
      };
    },
  };
}

/**
 * Removes noise and keeps edges: minimizes ½‖x − image‖² + λ TV(x), where TV sums over the pixels the norm of the forward
 * differences in all channels, which are 0 past the edge. The default tolerance is 1e-4. See Rudin, Osher and Fatemi, "Nonlinear
 * Total Variation Based Noise Removal Algorithms".
 */
export const denoiseTv: Solving<[image: ImageInput, options?: DenoiseOptions], Restoration> =
  /* @__PURE__ */ solving(plan);
