import { plusProduct } from "../simd/lanes";
import { add, at, column, offset, pair, put, putPair } from "../simd/memory";

/** The lines lie side by side. A few depths at a time keep both the reads and the writes in whole cache lines. */
function packAcross(out: usize, values: usize, depthStep: i32, lines: i32, depth: i32): void {
  for (let from = 0; from < depth; from += 8) {
    const to = min(from + 8, depth);
    for (let first = 0; first < lines; first += 4) {
      let target = offset(out, first * depth + 4 * from);
      for (let d = from; d < to; d++, target += 32) {
        const source = offset(column(values, depthStep, d), first);
        v128.store(target, v128.load(source));
        v128.store(target, v128.load(source, 16), 16);
      }
    }
  }
}

/** Each line runs along the depth, so pairs of them are transposed. */
function packAlong(out: usize, values: usize, lineStep: i32, lines: i32, depth: i32): void {
  for (let first = 0; first < lines; first += 4) {
    const a = column(values, lineStep, first);
    const b = column(a, lineStep, 1);
    const c = column(a, lineStep, 2);
    const e = column(a, lineStep, 3);
    let d = 0;
    for (; d + 2 <= depth; d += 2, out += 64) {
      const p = pair(a, d);
      const q = pair(b, d);
      const r = pair(c, d);
      const s = pair(e, d);
      v128.store(out, v128.shuffle<f64>(p, q, 0, 2));
      v128.store(out, v128.shuffle<f64>(r, s, 0, 2), 16);
      v128.store(out, v128.shuffle<f64>(p, q, 1, 3), 32);
      v128.store(out, v128.shuffle<f64>(r, s, 1, 3), 48);
    }
    if (d === depth) continue;
    for (let i = 0; i < 4; i++, out += 8) put(out, 0, at(column(a, lineStep, i), d));
  }
}

export function packPanels(
  out: usize,
  values: usize,
  lineStep: i32,
  depthStep: i32,
  lines: i32,
  depth: i32,
): void {
  const whole = lineStep === 1 || depthStep === 1 ? lines & ~3 : 0;
  if (lineStep === 1) packAcross(out, values, depthStep, whole, depth);
  else packAlong(out, values, lineStep, whole, depth);
  out = column(out, depth, whole);
  for (let first = whole; first < lines; first += 4) {
    const panel = column(values, lineStep, first);
    for (let d = 0; d < depth; d++, out += 32) {
      const source = column(panel, depthStep, d);
      for (let i = 0; i < 4; i++) put(out, i, first + i < lines ? at(source, i * lineStep) : 0);
    }
  }
}

function addToColumn(out: usize, alpha: v128, upper: v128, lower: v128, height: i32): void {
  if (height >= 4) {
    putPair(out, 0, plusProduct(pair(out, 0), alpha, upper));
    putPair(out, 2, plusProduct(pair(out, 2), alpha, lower));
    return;
  }
  const a = f64x2.extract_lane(alpha, 0);
  add(out, 0, a * f64x2.extract_lane(upper, 0));
  if (height > 1) add(out, 1, a * f64x2.extract_lane(upper, 1));
  if (height > 2) add(out, 2, a * f64x2.extract_lane(lower, 0));
}

/** A 4 × 4 tile of the product stays in eight registers for the whole depth. */
export function gemmPacked(
  out: usize,
  stride: i32,
  alpha: f64,
  left: usize,
  right: usize,
  rows: i32,
  cols: i32,
  depth: i32,
): void {
  const alphas = f64x2.splat(alpha);
  for (let j = 0; j < cols; j += 4) {
    for (let i = 0; i < rows; i += 4) {
      let a = column(left, depth, i);
      let b = column(right, depth, j);
      let u0 = f64x2.splat(0);
      let u1 = u0;
      let u2 = u0;
      let u3 = u0;
      let l0 = u0;
      let l1 = u0;
      let l2 = u0;
      let l3 = u0;
      for (const end = offset(a, 4 * depth); a !== end; a += 32, b += 32) {
        const upper = v128.load(a);
        const lower = v128.load(a, 16);
        let entry = v128.load64_splat(b);
        u0 = plusProduct(u0, upper, entry);
        l0 = plusProduct(l0, lower, entry);
        entry = v128.load64_splat(b, 8);
        u1 = plusProduct(u1, upper, entry);
        l1 = plusProduct(l1, lower, entry);
        entry = v128.load64_splat(b, 16);
        u2 = plusProduct(u2, upper, entry);
        l2 = plusProduct(l2, lower, entry);
        entry = v128.load64_splat(b, 24);
        u3 = plusProduct(u3, upper, entry);
        l3 = plusProduct(l3, lower, entry);
      }
      const tile = offset(column(out, stride, j), i);
      addToColumn(tile, alphas, u0, l0, rows - i);
      if (j + 1 < cols) addToColumn(column(tile, stride, 1), alphas, u1, l1, rows - i);
      if (j + 2 < cols) addToColumn(column(tile, stride, 2), alphas, u2, l2, rows - i);
      if (j + 3 < cols) addToColumn(column(tile, stride, 3), alphas, u3, l3, rows - i);
    }
  }
}
