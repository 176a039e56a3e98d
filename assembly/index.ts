// The kernels. Each has a twin in the file of the same name under bindings/twins, which documents both.

export * from "./active-set";
export * from "./assignment";
export * from "./banded";
export * from "./barrier";
export * from "./budget";
export { columnMoments, standardizeColumns } from "./columns";
export * from "./copy-in";
export * from "./count";
export * from "./dense";
export * from "./elimination";
export * from "./face";
export * from "./factor";
export * from "./fourier";
export * from "./fused";
export * from "./gemm";
export * from "./group";
export * from "./image";
export * from "./loss";
export * from "./pattern";
export * from "./power";
export * from "./projection";
export * from "./reduce";
export * from "./scalar-prox";
export * from "./select";
export * from "./separable";
export * from "./sparse";
export * from "./spline";
export * from "./sweep";
export * from "./threshold";
export * from "./triangular";
export * from "./vector";
export * from "./vertex";

/** The first free byte after the module's own data, aligned for vectors. */
export function heapBase(): usize {
  return (__heap_base + 15) & ~15;
}
