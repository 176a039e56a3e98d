import type { Heap, Pointer } from "../../heap";
import { LOAD, OPERATIONS, STORE, TAPE_ROWS } from "./operations";

const BY_CODE: readonly ((a: number, b: number) => number)[] = /* @__PURE__ */ (() =>
  Object.values(OPERATIONS))();

/**
 * Runs `count` instructions [code, target, a, b] over the rows of `inputs`. A place k ≥ 0 is register k, and ~k is
 * `scalars[k]`. Instructions whose target is a scalar come first, and run once. `registers` is scratch: 4 values, and
 * then `TAPE_ROWS` for each register. Inputs and outputs are columns of `rows` entries.
 */
export function runTape(
  this: Heap,
  outputs: Pointer,
  scalars: Pointer,
  registers: Pointer,
  tape: Pointer,
  count: number,
  inputs: Pointer,
  rows: number,
): void {
  const { f64, i32 } = this;
  const placeOf = (k: number): number =>
    k < 0 ? (scalars >>> 3) + ~k : (registers >>> 3) + 4 + k * TAPE_ROWS;
  const end = (tape >>> 2) + 4 * count;
  let first = tape >>> 2;
  for (; first < end && i32[first + 1] < 0; first += 4)
    f64[placeOf(i32[first + 1])] = BY_CODE[i32[first]](
      f64[placeOf(i32[first + 2])],
      f64[placeOf(i32[first + 3])],
    );
  for (let top = 0; top < rows; top += TAPE_ROWS) {
    const n = Math.min(TAPE_ROWS, rows - top);
    for (let line = first; line < end; line += 4) {
      const code = i32[line];
      const out = code === STORE ? (outputs >>> 3) + i32[line + 1] * rows + top : placeOf(i32[line + 1]);
      const a = code === LOAD ? (inputs >>> 3) + i32[line + 2] * rows + top : placeOf(i32[line + 2]);
      const b = placeOf(i32[line + 3]);
      const da = i32[line + 2] < 0 ? 0 : 1;
      const db = i32[line + 3] < 0 ? 0 : 1;
      // The arithmetic is spelt out, since a call for each entry would cost more than it does.
      if (code < 0) for (let i = 0; i < n; i++) f64[out + i] = f64[a + i * da];
      else if (code === 0) for (let i = 0; i < n; i++) f64[out + i] = f64[a + i * da] + f64[b + i * db];
      else if (code === 1) for (let i = 0; i < n; i++) f64[out + i] = f64[a + i * da] - f64[b + i * db];
      else if (code === 2) for (let i = 0; i < n; i++) f64[out + i] = f64[a + i * da] * f64[b + i * db];
      else if (code === 3) for (let i = 0; i < n; i++) f64[out + i] = f64[a + i * da] / f64[b + i * db];
      else if (code === 4)
        for (let i = 0; i < n; i++) f64[out + i] = OPERATIONS.chain(f64[a + i * da], f64[b + i * db]);
      else for (let i = 0; i < n; i++) f64[out + i] = BY_CODE[code](f64[a + i * da], f64[b + i * db]);
    }
  }
}
