import type { Heap, Pointer } from "../../heap";

/**
 * out = the n × n permutation matrix with the least ⟨cost, out⟩, by the Hungarian method: each line in turn gets a
 * slot along a shortest augmenting path. `scratch` holds 5n values.
 */
export function cheapestPermutation(
  this: Heap,
  out: Pointer,
  scratch: Pointer,
  cost: Pointer,
  n: number,
): void {
  const { f64, i32 } = this;
  const [linePrices, slotPrices, distances, reached] = [0, 1, 2, 3].map((k) => (scratch >>> 3) + k * n);
  const owners = (scratch >>> 2) + 8 * n;
  const previous = owners + n;
  f64.fill(0, linePrices, distances);
  i32.fill(-1, owners, previous);
  for (let start = 0; start < n; start++) {
    f64.fill(Infinity, distances, reached).fill(0, reached, reached + n);
    let slot = -1;
    for (let line = start; line >= 0; line = i32[owners + slot]) {
      let nearest = -1;
      for (let j = 0; j < n; j++) {
        if (f64[reached + j] !== 0) continue;
        const reduced = f64[(cost >>> 3) + line * n + j] - f64[linePrices + line] - f64[slotPrices + j];
        if (!(reduced >= f64[distances + j])) {
          f64[distances + j] = reduced;
          i32[previous + j] = slot;
        }
        if (nearest < 0 || f64[distances + j] < f64[distances + nearest]) nearest = j;
      }
      const rise = f64[distances + nearest];
      f64[linePrices + start] += rise;
      for (let j = 0; j < n; j++) {
        if (f64[reached + j] === 0) {
          f64[distances + j] -= rise;
        } else {
          f64[linePrices + i32[owners + j]] += rise;
          f64[slotPrices + j] -= rise;
        }
      }
      slot = nearest;
      f64[reached + slot] = 1;
    }
    for (; slot >= 0; slot = i32[previous + slot]) {
      i32[owners + slot] = i32[previous + slot] < 0 ? start : i32[owners + i32[previous + slot]];
    }
  }
  f64.fill(0, out >>> 3, (out >>> 3) + n * n);
  for (let j = 0; j < n; j++) f64[(out >>> 3) + i32[owners + j] * n + j] = 1;
}
