// The kernels that the lasso needs, as a module of their own.

export * from "./blas/copy-in";
export * from "./blas/dense";
export * from "./blas/reduce";
export * from "./blas/select";
export { sparseAxpy, sparseProduct, sparseProductTransposed, sumRepeatedEntries } from "./blas/sparse";
export * from "./blas/vector";
export { columnMoments, standardizeColumns } from "./coordinate/columns";
export * from "./coordinate/face";
export { sweepGroups } from "./coordinate/group";
export * from "./coordinate/panel";
export * from "./coordinate/separable";
export * from "./coordinate/sweep";
export * from "./factor/triangular";
export * from "./frank-wolfe/vertex";
export { squaredLoss } from "./loss/loss";
export * from "./prox/threshold";
export { heapBase } from "./simd/heap";
