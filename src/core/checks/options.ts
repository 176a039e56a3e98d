import type { Progress } from "../runtime/result";
import { incompatible } from "./errors";
import { either, integerFrom, oneOf } from "./fields";
import {
  type Checks,
  checkBoolean,
  checkFunction,
  checkNonnegative,
  checkPositive,
  readFields,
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

/** For an option whose check depends on the data, or on other options. */
export const checkedLater = (): void => {};

export const SOLVE_OPTIONS: Checks<SolveOptions> = /* @__PURE__ */ (() => ({
  tolerance: checkNonnegative,
  maxIterations: either(Infinity, integerFrom(0)),
  timeLimit: either(Infinity, checkNonnegative),
  signal(name: string, signal: AbortSignal) {
    if (typeof signal?.aborted !== "boolean") throw wrongType(name, signal, "an AbortSignal");
  },
  onProgress: checkFunction,
  history: checkBoolean,
  seed: integerFrom(0, Number.MAX_SAFE_INTEGER),
  backend: oneOf("auto", "wasm", "js"),
  maxMemory: either(Infinity, checkPositive),
  onWarning: checkFunction,
}))();

/** A checked copy of the options of a call to `owner`. `own` has the checks of those that are not shared, or just their names. */
export function readOptions<O extends SolveOptions>(
  owner: string,
  given: O | undefined,
  own: Checks<Omit<NoInfer<O>, keyof SolveOptions>> | readonly string[],
): O {
  const checks = Array.isArray(own) ? Object.fromEntries(own.map((name) => [name, checkedLater])) : own;
  return readFields(owner, given, { ...checks, ...SOLVE_OPTIONS } as Checks<O>);
}

/** Refuses the first of these options that is given. `reason` follows its name in the message. */
export function refuseOptions<O>(options: O, names: readonly (keyof O & string)[], reason: string): void {
  const given = names.find((name) => options[name] !== undefined);
  if (given) throw incompatible(`${given} ${reason}`);
}

/** Refuses two or more of these options, which each do what `purpose` says. */
export function checkAtMostOne<O>(options: O, names: readonly (keyof O & string)[], purpose: string): void {
  const given = names.filter((name) => options[name] !== undefined);
  if (given.length > 1) throw incompatible(`${given.join(" and ")} each ${purpose}; give only one`);
}
