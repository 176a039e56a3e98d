// The spline kernels minimize, over n values x whose differences of some order from 1 to 3 are the jumps u,
//
//   Σ weights x²/2 + slopes x  +  Σ loads u + (u − rests)²/(2 yields).
//
// They treat it as a control problem. The state is the value a and its divided differences b and c, which step as
// a += h b and b += k c, after which the jump is added to the highest in use. `spans` holds n values of h, then
// n of k; null means all 1. The banded normal equations have a condition number of length^(2 order) on a stretch
// with no knots, and fail on long ones. This form does not, and a yield may be exactly 0.

import type { Heap, Pointer } from "../../heap";
import { weightAt } from "../shared";

/** Replaces x by its sums from the first entry on, or from the last back. */
export function runningSum(this: Heap, x: Pointer, n: number, backward: boolean): void {
  const { f64 } = this;
  let total = 0;
  for (let k = 0; k < n; k++) {
    const i = backward ? n - 1 - k : k;
    total += f64[(x >>> 3) + i];
    f64[(x >>> 3) + i] = total;
  }
}

/**
 * The backward Riccati recursion for the Hessian of the cost to go, whose entries are aa … cc. For each step,
 * `gains` receives the Hessian's column for the jump and 1/(1 + yield × its diagonal entry); after those comes
 * the LDL' factor of the Hessian at the start. It holds 4n + 2 values.
 */
export function splineFactor(
  this: Heap,
  gains: Pointer,
  weights: Pointer,
  spans: Pointer,
  yields: Pointer,
  order: number,
  n: number,
): void {
  const { f64 } = this;
  let aa = weightAt(f64, weights, n - 1);
  let ab = 0;
  let ac = 0;
  let bb = 0;
  let bc = 0;
  let cc = 0;
  for (let i = n - 2; i >= 0; i--) {
    const yielding = i < n - order ? f64[(yields >>> 3) + i] : 0;
    const gain = (gains >>> 3) + 4 * i;
    const kept = 1 / (1 + yielding * (order === 1 ? aa : order === 2 ? bb : cc));
    const share = yielding * kept;
    f64[gain] = order === 1 ? aa : order === 2 ? ab : ac;
    f64[gain + 1] = order === 1 ? 0 : order === 2 ? bb : bc;
    f64[gain + 2] = cc;
    f64[gain + 3] = kept;
    if (order === 1) {
      aa *= kept;
    } else if (order === 2) {
      aa -= share * ab * ab;
      ab *= kept;
      bb *= kept;
    } else {
      aa -= share * ac * ac;
      ab -= share * ac * bc;
      bb -= share * bc * bc;
      ac *= kept;
      bc *= kept;
      cc *= kept;
    }
    const h = order > 1 ? weightAt(f64, spans, i) : 0;
    const k = order > 2 ? weightAt(f64, spans, n + i) : 0;
    cc += k * (2 * bc + k * bb);
    ac += k * ab;
    bc += k * bb + h * ac;
    bb += h * (2 * ab + h * aa);
    ab += h * aa;
    aa += weightAt(f64, weights, i);
  }
  const first = (gains >>> 3) + 4 * (n - 1);
  const l = ab / aa;
  const m = ac / aa;
  const pivot = order > 1 ? bb - l * ab : 1;
  const r = (bc - l * ac) / pivot;
  f64[first] = aa;
  f64[first + 1] = pivot;
  f64[first + 2] = order > 2 ? cc - m * ac - r * r * pivot : 1;
  f64[first + 3] = l;
  f64[first + 4] = m;
  f64[first + 5] = r;
}

/** Writes the minimizer x, its jumps u, and dualStep = (u − rests)/yields, which stays finite where a yield is 0. */
export function splineSolve(
  this: Heap,
  x: Pointer,
  jumps: Pointer,
  dualStep: Pointer,
  gains: Pointer,
  slopes: Pointer,
  spans: Pointer,
  yields: Pointer,
  rests: Pointer,
  loads: Pointer,
  order: number,
  n: number,
): void {
  const { f64 } = this;
  let a = f64[(slopes >>> 3) + n - 1];
  let b = 0;
  let c = 0;
  for (let i = n - 2; i >= 0; i--) {
    if (i < n - order) {
      const gain = (gains >>> 3) + 4 * i;
      const own = order === 1 ? a : order === 2 ? b : c;
      const stiffness = f64[gain + order - 1];
      const load = f64[(loads >>> 3) + i];
      const jump = (f64[(rests >>> 3) + i] - f64[(yields >>> 3) + i] * (load + own)) * f64[gain + 3];
      const next =
        (own + stiffness * (f64[(rests >>> 3) + i] - f64[(yields >>> 3) + i] * load)) * f64[gain + 3];
      f64[(dualStep >>> 3) + i] = load + own + stiffness * f64[(rests >>> 3) + i];
      f64[(jumps >>> 3) + i] = jump;
      a = order === 1 ? next : a + f64[gain] * jump;
      b = order === 2 ? next : b + f64[gain + 1] * jump;
      if (order === 3) c = next;
    }
    if (order > 2) c += weightAt(f64, spans, n + i) * b;
    if (order > 1) b += weightAt(f64, spans, i) * a;
    a += f64[(slopes >>> 3) + i];
  }

  const first = (gains >>> 3) + 4 * (n - 1);
  b -= f64[first + 3] * a;
  c = -(c - f64[first + 4] * a - f64[first + 5] * b) / f64[first + 2];
  b = -b / f64[first + 1] - f64[first + 5] * c;
  a = -a / f64[first] - f64[first + 3] * b - f64[first + 4] * c;
  f64[x >>> 3] = a;
  for (let i = 0; i < n - 1; i++) {
    a += weightAt(f64, spans, i) * b;
    b += weightAt(f64, spans, n + i) * c;
    if (i < n - order) {
      const gain = (gains >>> 3) + 4 * i;
      const push = f64[gain] * a + f64[gain + 1] * b + f64[gain + 2] * c;
      const jump = f64[(jumps >>> 3) + i] - f64[(yields >>> 3) + i] * f64[gain + 3] * push;
      f64[(dualStep >>> 3) + i] = -(f64[(dualStep >>> 3) + i] + push) * f64[gain + 3];
      f64[(jumps >>> 3) + i] = jump;
      if (order === 1) a += jump;
      else if (order === 2) b += jump;
      else c += jump;
    }
    f64[(x >>> 3) + i + 1] = a;
  }
}
