/** What was wrong with a call. The codes are stable; the messages may improve. */
export type ErrorCode =
  /** An argument or entry of the wrong type, or a missing one. */
  | "invalid-type"
  /** A NaN or an infinity where a finite number is needed. */
  | "not-finite"
  /** A value outside its allowed range. */
  | "out-of-range"
  /** Ragged rows, or sizes that do not agree. */
  | "shape-mismatch"
  | "empty-input"
  | "unknown-option"
  /** Well-formed data that the model cannot take, such as a single class. */
  | "invalid-data"
  /** Parts that cannot be used together, such as a method and a problem without the oracle it needs. */
  | "incompatible"
  | "out-of-memory"
  | "backend-unavailable";

/** Thrown for bad input. The message names the argument, the place and the value. */
export class MinimandError extends Error {
  override readonly name: "MinimandError" = "MinimandError";

  /** Each entry and each module format has its own copy of this class, and `instanceof` must hold across them. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && value.name === "MinimandError";
  }

  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

// One builder for each of the common codes.
export const incompatible = (message: string): MinimandError => new MinimandError("incompatible", message);
export const invalidData = (message: string): MinimandError => new MinimandError("invalid-data", message);
export const outOfRange = (message: string): MinimandError => new MinimandError("out-of-range", message);
export const shapeMismatch = (message: string): MinimandError => new MinimandError("shape-mismatch", message);
export const emptyInput = (message: string): MinimandError => new MinimandError("empty-input", message);
export const invalidType = (message: string): MinimandError => new MinimandError("invalid-type", message);

/** A short account of any value, for an error message. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return "an array";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

/** A number to a few significant digits, for a message. */
export function brief(value: number, digits = 3): string {
  return String(Number(value.toPrecision(digits)));
}
