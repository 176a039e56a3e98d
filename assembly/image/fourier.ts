import { plusProduct } from "../simd/lanes";
import { at, column, offset } from "../simd/memory";

/** Stores (re + i im)(cosine − i sine). */
function storeTurned(outRe: usize, outIm: usize, re: v128, im: v128, cosine: v128, sine: v128): void {
  v128.store(outRe, plusProduct(f64x2.mul(re, cosine), im, sine));
  v128.store(outIm, f64x2.sub(f64x2.mul(im, cosine), f64x2.mul(re, sine)));
}

export function fourierPass(
  outRe: usize,
  outIm: usize,
  re: usize,
  im: usize,
  turns: usize,
  turnStep: i32,
  radix: i32,
  groups: i32,
  span: i32,
): void {
  const spanBytes = (<usize>span) << 3;
  const apart = spanBytes * <usize>groups;
  const half = f64x2.splat(0.5);
  const height = f64x2.splat(Math.sqrt(0.75));
  for (let p = 0; p < groups; p++) {
    const from = column(0, span, p);
    const to = column(0, span, radix * p);
    const cosine = f64x2.splat(at(turns, 2 * p * turnStep));
    const sine = f64x2.splat(at(offset(turns, 1), 2 * p * turnStep));
    const cosine2 = f64x2.sub(f64x2.mul(cosine, cosine), f64x2.mul(sine, sine));
    const sine2 = f64x2.mul(f64x2.add(sine, sine), cosine);
    for (let b: usize = 0; b < spanBytes; b += 16) {
      const aRe = v128.load(re + from + b);
      const aIm = v128.load(im + from + b);
      const bRe = v128.load(re + from + apart + b);
      const bIm = v128.load(im + from + apart + b);
      const oRe = outRe + to + b;
      const oIm = outIm + to + b;
      if (radix === 2) {
        v128.store(oRe, f64x2.add(aRe, bRe));
        v128.store(oIm, f64x2.add(aIm, bIm));
        storeTurned(oRe + spanBytes, oIm + spanBytes, f64x2.sub(aRe, bRe), f64x2.sub(aIm, bIm), cosine, sine);
        continue;
      }
      const cRe = v128.load(re + from + 2 * apart + b);
      const cIm = v128.load(im + from + 2 * apart + b);
      const sumRe = f64x2.add(bRe, cRe);
      const sumIm = f64x2.add(bIm, cIm);
      const midRe = f64x2.sub(aRe, f64x2.mul(half, sumRe));
      const midIm = f64x2.sub(aIm, f64x2.mul(half, sumIm));
      const sideRe = f64x2.mul(height, f64x2.sub(bIm, cIm));
      const sideIm = f64x2.mul(height, f64x2.sub(cRe, bRe));
      v128.store(oRe, f64x2.add(aRe, sumRe));
      v128.store(oIm, f64x2.add(aIm, sumIm));
      storeTurned(
        oRe + spanBytes,
        oIm + spanBytes,
        f64x2.add(midRe, sideRe),
        f64x2.add(midIm, sideIm),
        cosine,
        sine,
      );
      storeTurned(
        oRe + 2 * spanBytes,
        oIm + 2 * spanBytes,
        f64x2.sub(midRe, sideRe),
        f64x2.sub(midIm, sideIm),
        cosine2,
        sine2,
      );
    }
  }
}
