import { clamp, shrink } from "../simd/lanes";
import { at, put } from "../simd/memory";

function price(x: f64, positive: usize, negative: usize, i: i32): f64 {
  return x > 0 ? at(positive, i) : x < 0 ? at(negative, i) : 0;
}

export function countPrice(x: usize, positive: usize, negative: usize, n: i32): f64 {
  let total: f64 = 0;
  for (let i = 0; i < n; i++) total += price(at(x, i), positive, negative, i);
  return total;
}

export function frictionProx(
  out: usize,
  p: usize,
  x: usize,
  step: f64,
  friction: f64,
  positive: usize,
  negative: usize,
  lower: usize,
  upper: usize,
  n: i32,
): i32 {
  const threshold = step * friction;
  let changes = 0;
  for (let i = 0; i < n; i++) {
    const here = at(x, i);
    const target = at(p, i);
    const v = clamp(
      threshold > 0 ? here + shrink(target - here, threshold) : target,
      at(lower, i),
      at(upper, i),
    );
    const gain = v * (target - v / 2) + threshold * (abs(here) - abs(v - here));
    const next = gain <= step * price(v, positive, negative, i) ? 0 : v;
    if (price(next, positive, negative, i) !== price(here, positive, negative, i)) changes++;
    put(out, i, next);
  }
  return changes;
}

export function countResidual(
  x: usize,
  gradient: usize,
  positive: usize,
  negative: usize,
  lower: usize,
  upper: usize,
  n: i32,
): f64 {
  let largest: f64 = 0;
  for (let i = 0; i < n; i++) {
    const g = at(gradient, i);
    const here = at(x, i);
    const hasRoom = g < 0 ? here < at(upper, i) : here > at(lower, i);
    if (hasRoom && (here !== 0 || price(-g, positive, negative, i) === 0) && abs(g) > largest)
      largest = abs(g);
  }
  return largest;
}

export function entryGains(
  out: usize,
  gradient: usize,
  pivots: usize,
  coupling: usize,
  a: f64,
  b: f64,
  floors: usize,
  lower: usize,
  upper: usize,
  n: i32,
): void {
  for (let j = 0; j < n; j++) {
    const c = at(coupling, j);
    const slope = at(gradient, j) - a * c;
    const pivot = at(pivots, j) + b * c * c;
    const t = pivot > at(floors, j) ? clamp(-slope / pivot, at(lower, j), at(upper, j)) : 0;
    put(out, j, -t * (slope + (pivot * t) / 2));
  }
}
