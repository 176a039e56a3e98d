/** A byte offset into a workspace. 0 is the null pointer, which some kernels take for "absent". */
export type Pointer = number;

/** Views of a workspace's memory. They are replaced whenever it grows, so do not keep them. */
export interface Heap {
  f64: Float64Array;
  i32: Int32Array;
}
