type Bytes = Uint8Array<ArrayBuffer>;

/** The value of a hexadecimal digit, from its character code. */
const digit = (code: number): number => (code & 15) + 9 * (code >> 6);

/** The loop would run in the interpreter, and take a tenth of a first call, so a runtime's own decoder is preferred. */
function decode(hex: string): Bytes {
  const { Buffer } = globalThis as { Buffer?: { from(text: string, encoding: "hex"): Bytes } };
  const native = Buffer?.from(hex, "hex") ?? (Uint8Array as { fromHex?(text: string): Bytes }).fromHex?.(hex);
  if (native) return native;
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < bytes.length; i++)
    bytes[i] = 16 * digit(hex.charCodeAt(2 * i)) + digit(hex.charCodeAt(2 * i + 1));
  return bytes;
}

/** Throws where SIMD WASM is missing or forbidden. */
export const compile = (hex: string): WebAssembly.Module => new WebAssembly.Module(decode(hex));
