// Element access for the kernels. Arrays hold f64 values or i32 indices and need no more than their
// natural alignment. The optimizer inlines all of these.

export function offset(x: usize, i: i32): usize {
  return x + ((<usize>i) << 3);
}

export function at(x: usize, i: i32): f64 {
  return load<f64>(offset(x, i));
}

export function put(x: usize, i: i32, value: f64): void {
  store<f64>(offset(x, i), value);
}

export function add(x: usize, i: i32, value: f64): void {
  put(x, i, at(x, i) + value);
}

export function pair(x: usize, i: i32): v128 {
  return v128.load(offset(x, i));
}

/** Two values that do not lie side by side. */
export function pairFrom(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

export function putPair(x: usize, i: i32, value: v128): void {
  v128.store(offset(x, i), value);
}

export function indexAt(x: usize, i: i32): i32 {
  return load<i32>(x + ((<usize>i) << 2));
}

export function putIndex(x: usize, i: i32, value: i32): void {
  store<i32>(x + ((<usize>i) << 2), value);
}

/** The k-th chosen column; a null list chooses every column in order. */
export function picked(picks: usize, k: i32): i32 {
  return picks ? indexAt(picks, k) : k;
}

/** Column j of a dense column-major matrix. */
export function column(values: usize, rows: i32, j: i32): usize {
  return values + ((<usize>j * <usize>rows) << 3);
}

/** A null pointer stands for unit weights. */
export function weightAt(weights: usize, i: i32): f64 {
  return weights ? at(weights, i) : 1;
}
