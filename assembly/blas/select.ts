import { at, indexAt, picked, put, putIndex } from "../simd/memory";

export function kthLargest(x: usize, n: i32, k: i32): f64 {
  const wanted = k - 1;
  let left = 0;
  let right = n - 1;
  while (left < right) {
    const pivot = at(x, wanted);
    let i = left;
    let j = right;
    do {
      while (at(x, i) > pivot) i++;
      while (pivot > at(x, j)) j--;
      if (i <= j) {
        const held = at(x, i);
        put(x, i++, at(x, j));
        put(x, j--, held);
      }
    } while (i <= j);
    if (j < wanted) left = i;
    if (wanted < i) right = j;
  }
  return at(x, wanted);
}

export function listAtLeast(out: usize, x: usize, threshold: f64, picks: usize, count: i32): i32 {
  let listed = 0;
  for (let k = 0; k < count; k++) {
    const j = picked(picks, k);
    if (at(x, j) >= threshold) putIndex(out, listed++, j);
  }
  return listed;
}

export function gatherIndices(out: usize, x: usize, indices: usize, count: i32): void {
  for (let k = 0; k < count; k++) putIndex(out, k, indexAt(x, indexAt(indices, k)));
}

export function listUncertain(out: usize, drifts: usize, scores: usize, drift: f64, n: i32): i32 {
  let listed = 0;
  for (let j = 0; j < n; j++) {
    const total = at(drifts, j) + drift;
    const safe = at(scores, j) < -total;
    put(drifts, j, safe ? total : 0);
    if (!safe && total !== 0) putIndex(out, listed++, j);
  }
  return listed;
}
