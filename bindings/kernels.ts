import type * as twins from "#modules/kernels.twins";

/**
 * The kernels, as both backends export them. The twins give each one's types and documentation.
 *
 * A kernel takes its outputs first, allocates nothing and writes only to its outputs. Values are f64 and
 * indices i32, counted from 0. An elementwise kernel may write over one of its inputs.
 */
export type Kernels = { readonly [Name in keyof typeof twins]: OmitThisParameter<(typeof twins)[Name]> };
