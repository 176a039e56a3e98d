type Bytes = Uint8Array<ArrayBuffer>;

/** The loop would run in the interpreter, and take a tenth of a first call, so a runtime's own decoder is preferred. */
function decode(base64: string): Bytes {
  const { Buffer } = globalThis as { Buffer?: { from(text: string, encoding: "base64"): Bytes } };
  if (Buffer) return Buffer.from(base64, "base64");
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** Throws where SIMD WASM is missing or forbidden. */
export const compile = (base64: string): WebAssembly.Module => new WebAssembly.Module(decode(base64));
