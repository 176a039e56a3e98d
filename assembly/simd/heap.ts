/** The first free byte after the module's own data, aligned for vectors. */
export function heapBase(): usize {
  return (__heap_base + 15) & ~15;
}
