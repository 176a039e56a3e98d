import type { Heap, Pointer } from "../../heap";

/**
 * Packs one factor of a product. Its entry (line, d) is at line × lineStep + d × depthStep. `out` receives four
 * lines at a time, interleaved along the depth, with zeros past the last line.
 */
export function packPanels(
  this: Heap,
  out: Pointer,
  values: Pointer,
  lineStep: number,
  depthStep: number,
  lines: number,
  depth: number,
): void {
  const { f64 } = this;
  let o = out >>> 3;
  for (let first = 0; first < lines; first += 4) {
    for (let d = 0; d < depth; d++) {
      const source = (values >>> 3) + first * lineStep + d * depthStep;
      for (let i = 0; i < 4; i++) f64[o++] = first + i < lines ? f64[source + i * lineStep] : 0;
    }
  }
}

/** out += alpha × left × right, from the packed rows of `left` and the packed columns of `right`. */
export function gemmPacked(
  this: Heap,
  out: Pointer,
  stride: number,
  alpha: number,
  left: Pointer,
  right: Pointer,
  rows: number,
  cols: number,
  depth: number,
): void {
  const { f64 } = this;
  const addToColumn = (j: number, i: number, s0: number, s1: number, s2: number, s3: number): void => {
    const o = (out >>> 3) + j * stride + i;
    f64[o] += alpha * s0;
    if (i + 1 < rows) f64[o + 1] += alpha * s1;
    if (i + 2 < rows) f64[o + 2] += alpha * s2;
    if (i + 3 < rows) f64[o + 3] += alpha * s3;
  };
  for (let j = 0; j < cols; j += 2) {
    for (let i = 0; i < rows; i += 4) {
      let a = (left >>> 3) + i * depth;
      let b = (right >>> 3) + (j & ~3) * depth + (j & 3);
      let [u0, u1, u2, u3, v0, v1, v2, v3] = [0, 0, 0, 0, 0, 0, 0, 0];
      for (const end = a + 4 * depth; a < end; a += 4, b += 4) {
        const first = f64[b];
        const second = f64[b + 1];
        u0 += f64[a] * first;
        v0 += f64[a] * second;
        u1 += f64[a + 1] * first;
        v1 += f64[a + 1] * second;
        u2 += f64[a + 2] * first;
        v2 += f64[a + 2] * second;
        u3 += f64[a + 3] * first;
        v3 += f64[a + 3] * second;
      }
      addToColumn(j, i, u0, u1, u2, u3);
      if (j + 1 < cols) addToColumn(j + 1, i, v0, v1, v2, v3);
    }
  }
}
