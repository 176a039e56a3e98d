import { clamp } from "../simd/lanes";
import { at, column, put } from "../simd/memory";

export function fusedProx(out: usize, z: usize, weight: f64, scratch: usize, n: i32): void {
  const knots = scratch;
  const slopes = column(scratch, n, 2);
  const levels = column(scratch, n, 4);
  const uppers = column(scratch, n, 6);
  let first = n;
  let last = n - 1;
  for (let k = 0; k < n; k++) {
    const entry = at(z, k);
    const before = k > 0 ? weight : 0;
    const after = k + 1 < n ? weight : 0;
    let slope: f64 = 1;
    let level = after - before - entry;
    for (; first <= last && slope * at(knots, first) + level < 0; first++) {
      slope += at(slopes, first);
      level += at(levels, first);
    }
    put(out, k, -level / slope);
    if (k + 1 === n) break;

    let highSlope: f64 = 1;
    let highLevel = before - after - entry;
    for (; first <= last && highSlope * at(knots, last) + highLevel > 0; last--) {
      highSlope -= at(slopes, last);
      highLevel -= at(levels, last);
    }
    put(uppers, k, -highLevel / highSlope);
    put(knots, --first, at(out, k));
    put(slopes, first, slope);
    put(levels, first, level);
    put(knots, ++last, at(uppers, k));
    put(slopes, last, -highSlope);
    put(levels, last, -highLevel);
  }
  for (let k = n - 2; k >= 0; k--) put(out, k, clamp(at(out, k + 1), at(out, k), at(uppers, k)));
}
