import { at, column, put, weightAt } from "../simd/memory";

export function runningSum(x: usize, n: i32, backward: bool): void {
  let total: f64 = 0;
  for (let k = 0; k < n; k++) {
    const i = backward ? n - 1 - k : k;
    total += at(x, i);
    put(x, i, total);
  }
}

export function splineFactor(
  gains: usize,
  weights: usize,
  spans: usize,
  yields: usize,
  order: i32,
  n: i32,
): void {
  let aa = weightAt(weights, n - 1);
  let ab: f64 = 0;
  let ac: f64 = 0;
  let bb: f64 = 0;
  let bc: f64 = 0;
  let cc: f64 = 0;
  for (let i = n - 2; i >= 0; i--) {
    const yielding = i < n - order ? at(yields, i) : 0;
    const gain = column(gains, 4, i);
    const kept = 1 / (1 + yielding * (order === 1 ? aa : order === 2 ? bb : cc));
    const share = yielding * kept;
    put(gain, 0, order === 1 ? aa : order === 2 ? ab : ac);
    put(gain, 1, order === 1 ? 0 : order === 2 ? bb : bc);
    put(gain, 2, cc);
    put(gain, 3, kept);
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
    const h = order > 1 ? weightAt(spans, i) : 0;
    const k = order > 2 ? weightAt(spans, n + i) : 0;
    cc += k * (2 * bc + k * bb);
    ac += k * ab;
    bc += k * bb + h * ac;
    bb += h * (2 * ab + h * aa);
    ab += h * aa;
    aa += weightAt(weights, i);
  }
  const first = column(gains, 4, n - 1);
  const l = ab / aa;
  const m = ac / aa;
  const pivot = order > 1 ? bb - l * ab : 1;
  const r = (bc - l * ac) / pivot;
  put(first, 0, aa);
  put(first, 1, pivot);
  put(first, 2, order > 2 ? cc - m * ac - r * r * pivot : 1);
  put(first, 3, l);
  put(first, 4, m);
  put(first, 5, r);
}

export function splineSolve(
  x: usize,
  jumps: usize,
  dualStep: usize,
  gains: usize,
  slopes: usize,
  spans: usize,
  yields: usize,
  rests: usize,
  loads: usize,
  order: i32,
  n: i32,
): void {
  let a = at(slopes, n - 1);
  let b: f64 = 0;
  let c: f64 = 0;
  for (let i = n - 2; i >= 0; i--) {
    if (i < n - order) {
      const gain = column(gains, 4, i);
      const own = order === 1 ? a : order === 2 ? b : c;
      const stiffness = at(gain, order - 1);
      const load = at(loads, i);
      const jump = (at(rests, i) - at(yields, i) * (load + own)) * at(gain, 3);
      const next = (own + stiffness * (at(rests, i) - at(yields, i) * load)) * at(gain, 3);
      put(dualStep, i, load + own + stiffness * at(rests, i));
      put(jumps, i, jump);
      a = order === 1 ? next : a + at(gain, 0) * jump;
      b = order === 2 ? next : b + at(gain, 1) * jump;
      if (order === 3) c = next;
    }
    if (order > 2) c += weightAt(spans, n + i) * b;
    if (order > 1) b += weightAt(spans, i) * a;
    a += at(slopes, i);
  }

  const first = column(gains, 4, n - 1);
  b -= at(first, 3) * a;
  c = -(c - at(first, 4) * a - at(first, 5) * b) / at(first, 2);
  b = -b / at(first, 1) - at(first, 5) * c;
  a = -a / at(first, 0) - at(first, 3) * b - at(first, 4) * c;
  put(x, 0, a);
  for (let i = 0; i < n - 1; i++) {
    a += weightAt(spans, i) * b;
    b += weightAt(spans, n + i) * c;
    if (i < n - order) {
      const gain = column(gains, 4, i);
      const push = at(gain, 0) * a + at(gain, 1) * b + at(gain, 2) * c;
      const jump = at(jumps, i) - at(yields, i) * at(gain, 3) * push;
      put(dualStep, i, -(at(dualStep, i) + push) * at(gain, 3));
      put(jumps, i, jump);
      if (order === 1) a += jump;
      else if (order === 2) b += jump;
      else c += jump;
    }
    put(x, i + 1, a);
  }
}
