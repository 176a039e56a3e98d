import { afterEach, expect, test, vi } from "vitest";
import { compile } from "../../bindings/compile";

afterEach(() => vi.unstubAllGlobals());

test("a module is decoded byte for byte where the runtime has no decoder", () => {
  const payload = Array.from({ length: 256 }, (_, k) => k);
  // An empty module, then a custom section of 258 bytes named "a".
  const hex = `0061736d010000000082020161${Buffer.from(payload).toString("hex")}`;
  vi.stubGlobal("Buffer", undefined);
  const module = compile(hex);
  vi.unstubAllGlobals();
  expect([...new Uint8Array(WebAssembly.Module.customSections(module, "a")[0])]).toEqual(payload);
});
