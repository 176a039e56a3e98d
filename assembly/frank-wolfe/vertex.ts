import { at, offset, pair, put, putPair } from "../simd/memory";

const SIGN_BIT: i64 = i64.MIN_VALUE;

function keyed(x: usize, i: i32, keep: v128, flip: v128): v128 {
  return v128.xor(v128.and(pair(x, i), keep), flip);
}

function scalarKey(x: usize, i: i32, keep: i64, flip: i64): f64 {
  return reinterpret<f64>((load<i64>(offset(x, i)) & keep) ^ flip);
}

/**
 * The first index with the largest key, where the key is the entry with its bits masked by `keep` and
 * flipped by `flip`. Blocks of 16 are reduced without branches; only the winning block is read again.
 */
function firstLargest(x: usize, n: i32, keep: i64, flip: i64): i32 {
  const keeps = i64x2.splat(keep);
  const flips = i64x2.splat(flip);
  let best = f64x2.splat(-Infinity);
  let block = 0;
  let i = 0;
  for (; i + 16 <= n; i += 16) {
    const p = offset(x, i);
    const a = f64x2.pmax(keyed(p, 0, keeps, flips), keyed(p, 2, keeps, flips));
    const b = f64x2.pmax(keyed(p, 4, keeps, flips), keyed(p, 6, keeps, flips));
    const c = f64x2.pmax(keyed(p, 8, keeps, flips), keyed(p, 10, keeps, flips));
    const d = f64x2.pmax(keyed(p, 12, keeps, flips), keyed(p, 14, keeps, flips));
    const top = f64x2.pmax(f64x2.pmax(a, b), f64x2.pmax(c, d));
    if (v128.any_true(f64x2.gt(top, best))) {
      best = f64x2.pmax(top, v128.shuffle<f64>(top, top, 1, 0));
      block = i;
    }
  }
  let winner = n > 0 ? block : -1;
  for (let k = block + 1; k < min(block + 16, i); k++) {
    if (scalarKey(x, k, keep, flip) > scalarKey(x, winner, keep, flip)) winner = k;
  }
  for (; i < n; i++) if (scalarKey(x, i, keep, flip) > scalarKey(x, winner, keep, flip)) winner = i;
  return winner;
}

export function argmax(x: usize, n: i32): i32 {
  return firstLargest(x, n, -1, 0);
}

export function argmin(x: usize, n: i32): i32 {
  return firstLargest(x, n, -1, SIGN_BIT);
}

export function argmaxAbs(x: usize, n: i32): i32 {
  return firstLargest(x, n, ~SIGN_BIT, 0);
}

export function boxVertex(out: usize, direction: usize, lower: usize, upper: usize, n: i32): void {
  const zero = f64x2.splat(0);
  let i = 0;
  for (; i + 2 <= n; i += 2) {
    putPair(out, i, v128.bitselect(pair(upper, i), pair(lower, i), f64x2.lt(pair(direction, i), zero)));
  }
  if (i < n) put(out, i, at(direction, i) < 0 ? at(upper, i) : at(lower, i));
}
