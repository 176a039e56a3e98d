// Test arrays on the raw heap, where the collector cannot free them under a kernel.

export function doubles(values: f64[]): usize {
  const pointer = heap.alloc(8 * values.length);
  memory.copy(pointer, values.dataStart, 8 * values.length);
  return pointer;
}

export function integers(values: i32[]): usize {
  const pointer = heap.alloc(4 * values.length);
  memory.copy(pointer, values.dataStart, 4 * values.length);
  return pointer;
}

export function zeros(n: i32): usize {
  return doubles(new Array<f64>(n));
}

export function expectValues(pointer: usize, expected: f64[]): void {
  for (let i = 0; i < expected.length; i++) expect(load<f64>(pointer + 8 * i)).toBeCloseTo(expected[i], 13);
}
