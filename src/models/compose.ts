// For the models that hand a problem of their own to `minimize` or its siblings.

import type { Smooth, SmoothOracle, SmoothTraits } from "../core/oracles";
import type { Job } from "../core/runtime";

/** The same job, with its answer reshaped. */
export function mapJob<From, To>(job: Job<From>, reshape: (answer: From) => To): Job<To> {
  return {
    ...job,
    *run(session) {
      return reshape(yield* job.run(session));
    },
  };
}

/** Describes an oracle that is already in the workspace, for use in that session only. */
export function boundSmooth(
  name: string,
  dimension: number,
  traits: SmoothTraits,
  oracle: SmoothOracle,
): Smooth {
  return { kind: "smooth", name, dimension, traits, bind: () => oracle };
}
