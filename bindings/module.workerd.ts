// workerd compiles imported WASM at deployment, and forbids compiling it from bytes.

import kernels from "./kernels.wasm";
import lean from "./lean.wasm";

export const compileAll = (): WebAssembly.Module => kernels;
export const compileLean = (): WebAssembly.Module => lean;
