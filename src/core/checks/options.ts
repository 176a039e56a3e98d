import type { Progress } from "../runtime/result";
import {
  checkBoolean,
  checkChoice,
  checkFunction,
  checkInteger,
  checkKeys,
  checkNonnegative,
  checkPositive,
  optional,
  wrongType,
} from "./values";

/** The options of every solve. */
export interface SolveOptions {
  /** What the relative certificate must reach. Default 1e-8, unless the model or method says otherwise. */
  tolerance?: number;
  /** For each fit. The default depends on the method. */
  maxIterations?: number;
  /** In milliseconds, for the whole call. Default: none. */
  timeLimit?: number;
  /** Ends the solve with the status `"aborted"`. */
  signal?: AbortSignal;
  /** Called after each iteration. */
  onProgress?: (progress: Progress) => void;
  /** Keeps each iteration's progress in the result. Default false. */
  history?: boolean;
  /** Seeds all random choices. Default 0. */
  seed?: number;
  /** Default `"auto"`: SIMD WASM where it can load, else plain JavaScript. */
  backend?: "auto" | "wasm" | "js";
  /** The most working memory to use, in bytes. Default: the 4 GiB that WASM can address. */
  maxMemory?: number;
  /** Receives each of the result's warnings. Default `console.warn`. */
  onWarning?: (message: string) => void;
}

export const SOLVE_OPTIONS: readonly (keyof SolveOptions)[] = [
  "tolerance",
  "maxIterations",
  "timeLimit",
  "signal",
  "onProgress",
  "history",
  "seed",
  "backend",
  "maxMemory",
  "onWarning",
];

/** Checks the shared options of a call to `owner`, and that any others are among `own`. Returns a copy. */
export function readOptions<O extends SolveOptions>(
  owner: string,
  given: O | undefined,
  own: readonly string[],
): O {
  const options = { ...checkKeys(owner, given, [...own, ...SOLVE_OPTIONS]) };
  const { maxIterations, timeLimit, maxMemory, signal } = options;
  optional("tolerance", options.tolerance, checkNonnegative);
  if (maxIterations !== Infinity)
    optional("maxIterations", maxIterations, (name, n) => checkInteger(name, n, 0));
  if (timeLimit !== Infinity) optional("timeLimit", timeLimit, checkNonnegative);
  if (maxMemory !== Infinity) optional("maxMemory", maxMemory, checkPositive);
  if (signal !== undefined && typeof signal?.aborted !== "boolean")
    throw wrongType("signal", signal, "an AbortSignal");
  optional("onProgress", options.onProgress, checkFunction);
  optional("onWarning", options.onWarning, checkFunction);
  optional("history", options.history, checkBoolean);
  optional("seed", options.seed, (name, seed) => checkInteger(name, seed, 0, Number.MAX_SAFE_INTEGER));
  optional("backend", options.backend, (name, backend) => checkChoice(name, backend, ["auto", "wasm", "js"]));
  return options;
}
