import module from "./kernels.wasm";

/** workerd compiles imported WASM at deployment, and forbids compiling it from bytes. */
export function compileModule(): WebAssembly.Module {
  return module;
}
