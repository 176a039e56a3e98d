// The kernels that the lasso needs, as a module of their own.

export { columnMoments, standardizeColumns } from "./columns";
export * from "./copy-in";
export * from "./dense";
export * from "./face";
export { sweepGroups } from "./group";
export { heapBase } from "./heap";
export { squaredLoss } from "./loss";
export * from "./panel";
export * from "./reduce";
export * from "./select";
export * from "./separable";
export { sparseAxpy, sparseProduct, sparseProductTransposed, sumRepeatedEntries } from "./sparse";
export * from "./sweep";
export * from "./threshold";
export * from "./triangular";
export * from "./vector";
export * from "./vertex";
