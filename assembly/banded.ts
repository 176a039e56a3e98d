import { at, column, put } from "./memory";

export function bandedCholesky(bands: usize, width: i32, n: i32): i32 {
  for (let i = 0; i < n; i++) {
    const line = column(bands, width + 1, i);
    const reach = min(width, i);
    for (let d = reach; d >= 0; d--) {
      const other = column(bands, width + 1, i - d);
      let value = at(line, d);
      for (let e = d + 1; e <= reach; e++) value -= at(line, e) * at(other, e - d);
      if (d === 0 && !(value > 0)) return i;
      put(line, d, d === 0 ? sqrt(value) : value / at(other, 0));
    }
  }
  return -1;
}

export function bandedSolve(x: usize, bands: usize, width: i32, n: i32): void {
  for (let i = 0; i < n; i++) {
    const line = column(bands, width + 1, i);
    let value = at(x, i);
    for (let d = min(width, i); d > 0; d--) value -= at(line, d) * at(x, i - d);
    put(x, i, value / at(line, 0));
  }
  for (let i = n - 1; i >= 0; i--) {
    const line = column(bands, width + 1, i);
    const value = at(x, i) / at(line, 0);
    put(x, i, value);
    for (let d = min(width, i); d > 0; d--) put(x, i - d, at(x, i - d) - at(line, d) * value);
  }
}
