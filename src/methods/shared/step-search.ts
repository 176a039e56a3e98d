// The loop of every backtracking search. A method supplies the trial, with its paper's acceptance test and update rule.

import type { Halt, Task } from "../../core/runtime";

/**
 * Makes one trial with a step, or with a curvature that stands for one. Returns "accepted", or else the value to try next,
 * or else why no value would serve.
 */
type Attempt<Stop = never> = (value: number) => "accepted" | number | Halt | Stop;

/** A search gives up with `halt` after so many trials, or in place of trying a value of at most `floor`. */
export interface SearchLimits {
  readonly trials: number;
  readonly floor: number;
  readonly halt: Halt;
}

export const NO_FINITE_STEP: Halt = {
  status: "stalled",
  reason:
    "The function is not finite at any step, however short. Describe its domain with a set, such as a box.",
};

export function afterTrials(trials: number, halt: Halt = NO_FINITE_STEP): SearchLimits {
  return { trials, floor: -Infinity, halt };
}

export function downTo(floor: number): SearchLimits {
  return { trials: Infinity, floor, halt: { status: "stalled" } };
}

/** Enough halvings to cross sixty orders of magnitude. */
export const SEARCH_LIMITS: SearchLimits = /* @__PURE__ */ afterTrials(200);

/**
 * Returns the value that was accepted, whose trial was the last, or else why there is none. A method that tests an assumption
 * as it goes may also stop with "refuted".
 */
export function backtrack<Stop extends "refuted" = never>(
  first: number,
  { trials, floor, halt }: SearchLimits,
  attempt: Attempt<NoInfer<Stop>>,
): number | Stop | Halt {
  for (let count = 0, value = first; count < trials && !(value <= floor); count++) {
    const verdict = attempt(value);
    if (typeof verdict !== "number") return verdict === "accepted" ? value : verdict;
    value = verdict;
  }
  return halt;
}

/** The same for costly trials: it can be paused between them, and within `prepare`, which runs before each. */
export function* backtrackWithPauses(
  first: number,
  { trials, floor, halt }: SearchLimits,
  attempt: Attempt,
  prepare?: () => Task<unknown>,
): Task<number | Halt> {
  for (let count = 0, value = first; count < trials && !(value <= floor); count++) {
    if (prepare) yield* prepare();
    const verdict = attempt(value);
    if (typeof verdict !== "number") return verdict === "accepted" ? value : verdict;
    value = verdict;
    yield;
  }
  return halt;
}
