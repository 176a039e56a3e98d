// The models that choose weights on a simplex for one convex function.

import { readOptions, type SolveOptions, type VectorInput } from "../../core/checks";
import type { Method, Smooth } from "../../core/oracles";
import type { Job, Result } from "../../core/runtime";
import { simplex } from "../../sets/simplex";
import { planMinimize } from "../../solve/minimize/plan";
import { mapJob } from "../compose";

export interface WeightsOptions extends SolveOptions {
  /** Any method that `minimize` can use on a simplex. */
  method?: Method;
  /** The weights to start from. Default: all equal. */
  x0?: VectorInput;
}

export interface Weights extends Result {
  /** Nonnegative, and adding up to 1. */
  weights: Float64Array;
}

export function planWeights(
  owner: string,
  smooth: Smooth,
  preferred: Method,
  given?: WeightsOptions,
): Job<Weights> {
  const options = readOptions(owner, given, ["method", "x0"]);
  const job = planMinimize({ smooth, set: simplex() }, options, preferred);
  return mapJob(job, ({ x, activeSet: _, ...result }) => ({ weights: x, ...result }));
}
