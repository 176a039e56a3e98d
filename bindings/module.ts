import { base64 } from "../build/kernels-base64";

/** Compiles the embedded kernels. Throws where SIMD WASM is missing or forbidden. */
export function compileModule(): WebAssembly.Module {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new WebAssembly.Module(bytes);
}
