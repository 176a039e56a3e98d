import { kernels, lean } from "../build/kernels-base64";

/** Throws where SIMD WASM is missing or forbidden. */
function compile(base64: string): WebAssembly.Module {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new WebAssembly.Module(bytes);
}

export const compileAll = (): WebAssembly.Module => compile(kernels);
export const compileLean = (): WebAssembly.Module => compile(lean);
