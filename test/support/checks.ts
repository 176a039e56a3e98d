import { expect } from "vitest";
import { MinimandError } from "../../src/index";

export const BACKENDS = ["wasm", "js"];

/** Options that keep an expected warning off the console. */
export const quiet = { onWarning() {} };

export function errorOf(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
  throw new Error("the call did not throw");
}

export function expectError(call, code, message) {
  const error = errorOf(call);
  expect(error).toBeInstanceOf(MinimandError);
  expect(error.message).toMatch(message);
  expect(error.code).toBe(code);
}

export function expectConverged(result) {
  expect(result.status, result.warnings.join()).toBe("converged");
  expect(result.certificate.value).toBeLessThanOrEqual(result.certificate.tolerance);
  return result;
}
