import { checkList, copyNumbers, isList } from "../core/arrays";
import type { Vector } from "../core/vector";

/**
 * Runs a callback of the caller's that fills a zeroed array, and copies its answer to `out`. A callback that
 * returns a new array instead is understood too, since ignoring it would pass for an answer of zeros.
 */
export function receive(
  out: Vector,
  name: string,
  buffer: Float64Array,
  call: (out: Float64Array) => unknown,
): void {
  const returned = call(buffer.fill(0));
  if (isList(returned) && returned !== buffer) {
    checkList(`the array returned by ${name}`, returned, {
      length: out.length,
      because: `the problem has dimension ${out.length}`,
    });
    copyNumbers(buffer, 0, returned, 0, out.length);
  }
  out.load(buffer);
}
