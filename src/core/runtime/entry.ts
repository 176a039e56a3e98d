// Public functions that run on all the kernels. This stands apart from the runner so that the lasso's bundle can leave those out.

import { KERNELS_MODULE } from "#modules/kernels";
import type { SolveOptions } from "../checks/options";
import type { Footprint } from "./footprint";
import { type Job, type Solving, solvingOn, withSessionOn } from "./runner";
import type { Session } from "./session";

export function withSession<T>(
  options: SolveOptions,
  footprint: Footprint,
  work: (session: Session) => T,
): T {
  return withSessionOn(KERNELS_MODULE, options, footprint, work);
}

export function solving<Arguments extends unknown[], Answer>(
  plan: (...args: Arguments) => Job<Answer>,
): Solving<Arguments, Answer> {
  return solvingOn(KERNELS_MODULE, plan);
}
