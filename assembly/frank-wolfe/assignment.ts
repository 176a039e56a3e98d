import { fill } from "../blas/vector";
import { add, at, column, indexAt, offset, put, putIndex } from "../simd/memory";

export function cheapestPermutation(out: usize, scratch: usize, cost: usize, n: i32): void {
  const linePrices = scratch;
  const slotPrices = offset(scratch, n);
  const distances = offset(scratch, 2 * n);
  const reached = offset(scratch, 3 * n);
  const owners = offset(scratch, 4 * n);
  const previous = owners + 4 * <usize>n;
  fill(scratch, 0, 2 * n);
  for (let j = 0; j < n; j++) putIndex(owners, j, -1);
  for (let start = 0; start < n; start++) {
    fill(distances, Infinity, n);
    fill(reached, 0, n);
    let slot = -1;
    for (let line = start; line >= 0; line = indexAt(owners, slot)) {
      let nearest = -1;
      for (let j = 0; j < n; j++) {
        if (at(reached, j) !== 0) continue;
        const reduced = at(column(cost, n, line), j) - at(linePrices, line) - at(slotPrices, j);
        if (!(reduced >= at(distances, j))) {
          put(distances, j, reduced);
          putIndex(previous, j, slot);
        }
        if (nearest < 0 || at(distances, j) < at(distances, nearest)) nearest = j;
      }
      const rise = at(distances, nearest);
      add(linePrices, start, rise);
      for (let j = 0; j < n; j++) {
        if (at(reached, j) === 0) {
          add(distances, j, -rise);
        } else {
          add(linePrices, indexAt(owners, j), rise);
          add(slotPrices, j, -rise);
        }
      }
      slot = nearest;
      put(reached, slot, 1);
    }
    for (; slot >= 0; slot = indexAt(previous, slot)) {
      putIndex(owners, slot, indexAt(previous, slot) < 0 ? start : indexAt(owners, indexAt(previous, slot)));
    }
  }
  fill(out, 0, n * n);
  for (let j = 0; j < n; j++) put(column(out, n, indexAt(owners, j)), j, 1);
}
