// The operations of a tape. An operation's code is its place in this table, which assembly/curve/tape.ts repeats.

/** By a series of positive terms, which has no cancellation. Beyond 6 it is ±1 to the last digit. */
function erf(x: number): number {
  if (!(Math.abs(x) < 6)) return Math.sign(x);
  let total = x;
  for (let k = 3, term = x; Math.abs(term) > 1e-17 * Math.abs(total); k += 2) {
    term *= (2 * x * x) / k;
    total += term;
  }
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * total;
}

export const OPERATIONS = /* @__PURE__ */ (() => ({
  add: (a: number, b: number): number => a + b,
  subtract: (a: number, b: number): number => a - b,
  multiply: (a: number, b: number): number => a * b,
  divide: (a: number, b: number): number => a / b,
  /** The product of the chain rule, in which 0 × ∞ is 0. The slope of x^b in b is then 0 at x = 0. */
  chain: (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b),
  min: Math.min,
  max: Math.max,
  negate: (a: number): number => -a,
  abs: Math.abs,
  sqrt: Math.sqrt,
  exp: Math.exp,
  log: Math.log,
  pow: Math.pow,
  atan2: Math.atan2,
  sign: Math.sign,
  expm1: Math.expm1,
  log1p: Math.log1p,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  erf,
}))();

export type Operation = keyof typeof OPERATIONS;

/** The codes that copy an input column to a register, and an operand to an output column. */
export const LOAD = -1;
export const STORE = -2;
/** The rows in a register: few enough that all the registers stay in the cache. */
export const TAPE_ROWS = 128;
