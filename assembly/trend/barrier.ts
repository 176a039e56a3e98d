import { laneMin, laneSum, plusProduct } from "../simd/lanes";
import { at, column, put } from "../simd/memory";

export function barrierModel(
  yields: usize,
  rests: usize,
  drifts: usize,
  pairs: usize,
  guess: usize,
  mu: f64,
  n: i32,
): void {
  for (let i = 0; i < n; i++) {
    const entry = column(pairs, 4, i);
    const p = at(entry, 0);
    const q = at(entry, 1);
    const overS = 1 / at(entry, 2);
    const overT = 1 / at(entry, 3);
    const dz = guess ? at(guess, i) : 0;
    const up = (mu + p * (dz * overS - 1) * dz) * overS - p;
    const down = (mu + q * (dz * overT + 1) * dz) * overT - q;
    put(yields, i, p * overS + q * overT);
    put(rests, i, up - down);
    put(drifts, 2 * i, up);
    put(drifts, 2 * i + 1, down);
  }
}

/** (Δp, Δq) for the change (Δs, Δt) in the slacks. */
function partChanges(entry: usize, drift: usize, slackChanges: v128): v128 {
  return f64x2.sub(
    v128.load(drift),
    f64x2.div(f64x2.mul(v128.load(entry), slackChanges), v128.load(entry, 16)),
  );
}

function slackChangesOf(dz: f64): v128 {
  return f64x2(-dz, dz);
}

export function barrierReach(pairs: usize, drifts: usize, dualStep: usize, n: i32): f64 {
  let fastest = f64x2.splat(0);
  for (let i = 0; i < n; i++) {
    const entry = column(pairs, 4, i);
    const slackRates = f64x2.div(slackChangesOf(at(dualStep, i)), v128.load(entry, 16));
    const partRates = f64x2.sub(f64x2.div(v128.load(column(drifts, 2, i)), v128.load(entry)), slackRates);
    fastest = f64x2.pmin(fastest, f64x2.pmin(slackRates, partRates));
  }
  return 1 / abs(laneMin(fastest));
}

export function barrierAdvance(
  pairs: usize,
  drifts: usize,
  dualStep: usize,
  step: f64,
  commit: bool,
  n: i32,
): f64 {
  const steps = f64x2.splat(step);
  let products = f64x2.splat(0);
  for (let i = 0; i < n; i++) {
    const entry = column(pairs, 4, i);
    const changes = slackChangesOf(at(dualStep, i));
    const parts = plusProduct(v128.load(entry), steps, partChanges(entry, column(drifts, 2, i), changes));
    const slacks = plusProduct(v128.load(entry, 16), steps, changes);
    products = plusProduct(products, parts, slacks);
    if (!commit) continue;
    v128.store(entry, parts);
    v128.store(entry, slacks, 16);
  }
  return laneSum(products);
}

export function barrierKnots(out: usize, pairs: usize, dualStep: usize, n: i32): void {
  for (let i = 0; i < n; i++) {
    const dz = at(dualStep, i);
    put(out, i, 2 * abs(dz) > at(column(pairs, 4, i), dz > 0 ? 2 : 3) ? 1 : 0);
  }
}
