import type { Vector } from "../runtime/vector";
import { checkList, copyNumbers, isList, perVariable } from "./arrays";
import { notFinite } from "./values";

/**
 * Runs a callback of the caller's that fills a zeroed array, and copies its answer to `out`. A callback that
 * returns a new array instead is understood too, since ignoring it would pass for an answer of zeros.
 */
export function receive(
  out: Vector,
  name: string,
  buffer: Float64Array,
  call: (out: Float64Array) => unknown,
  because?: string,
): Vector {
  const returned = call(buffer.fill(0));
  if (isList(returned) && returned !== buffer) {
    const expected = because ? { length: out.length, because } : perVariable(out.length);
    checkList(`the array returned by ${name}`, returned, expected);
    copyNumbers(buffer, 0, returned, 0, out.length);
  }
  return out.load(buffer);
}

/** Wraps a callback that takes arrays and then fills one, for an oracle whose answer must be finite. */
export function finiteCallback(
  name: string,
  callback: (...args: never[]) => unknown,
): (out: Vector, ...args: (Vector | number)[]) => Vector {
  let buffer = new Float64Array(0);
  return (out, ...args) => {
    if (buffer.length !== out.length) buffer = new Float64Array(out.length);
    const copies = args.map((arg) => (typeof arg === "number" ? arg : arg.toArray()));
    // Looked at first, since `out` may be one of the arguments.
    const isToBlame = args.every((arg) => typeof arg === "number" || arg.isFinite());
    receive(out, name, buffer, (target) => callback(...([...copies, target] as never[])));
    if (out.isFinite() || !isToBlame) return out;
    const i = buffer.findIndex((entry) => !Number.isFinite(entry));
    throw notFinite(`out[${i}] from ${name}`, buffer[i]);
  };
}
