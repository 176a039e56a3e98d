import type { Heap, Pointer } from "../../heap";

/**
 * One pass of Stockham's FFT, of radix 2 or 3, over radix × groups lines of `span` complex values each. The span is even. Group p is turned by the angle
 * whose cosine and sine are pair p × turnStep of `turns`.
 */
export function fourierPass(
  this: Heap,
  outRe: Pointer,
  outIm: Pointer,
  re: Pointer,
  im: Pointer,
  turns: Pointer,
  turnStep: number,
  radix: number,
  groups: number,
  span: number,
): void {
  const { f64 } = this;
  const apart = span * groups;
  const height = Math.sqrt(0.75);
  for (let p = 0; p < groups; p++) {
    const cosine = f64[(turns >>> 3) + 2 * p * turnStep];
    const sine = f64[(turns >>> 3) + 2 * p * turnStep + 1];
    const cosine2 = cosine * cosine - sine * sine;
    const sine2 = 2 * sine * cosine;
    let r = (re >>> 3) + span * p;
    let i = (im >>> 3) + span * p;
    let toRe = (outRe >>> 3) + span * radix * p;
    let toIm = (outIm >>> 3) + span * radix * p;
    for (const end = r + span; r < end; r++, i++, toRe++, toIm++) {
      const sumRe = radix === 2 ? f64[r + apart] : f64[r + apart] + f64[r + 2 * apart];
      const sumIm = radix === 2 ? f64[i + apart] : f64[i + apart] + f64[i + 2 * apart];
      const midRe = f64[r] - sumRe / (radix - 1);
      const midIm = f64[i] - sumIm / (radix - 1);
      const sideRe = radix === 2 ? 0 : height * (f64[i + apart] - f64[i + 2 * apart]);
      const sideIm = radix === 2 ? 0 : height * (f64[r + 2 * apart] - f64[r + apart]);
      f64[toRe] = f64[r] + sumRe;
      f64[toIm] = f64[i] + sumIm;
      f64[toRe + span] = (midRe + sideRe) * cosine + (midIm + sideIm) * sine;
      f64[toIm + span] = (midIm + sideIm) * cosine - (midRe + sideRe) * sine;
      if (radix === 2) continue;
      f64[toRe + 2 * span] = (midRe - sideRe) * cosine2 + (midIm - sideIm) * sine2;
      f64[toIm + 2 * span] = (midIm - sideIm) * cosine2 - (midRe - sideRe) * sine2;
    }
  }
}
