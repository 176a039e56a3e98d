import { at, column, indexAt, offset, put } from "../simd/memory";

enum Code {
  Store = -2,
  Load,
  Add,
  Subtract,
  Multiply,
  Divide,
  Chain,
  Min,
  Max,
  Negate,
  Abs,
  Sqrt,
  Exp,
  Log,
  Pow,
  Atan2,
  Sign,
  Expm1,
  Log1p,
  Sin,
  Cos,
  Tan,
  Asin,
  Acos,
  Atan,
  Sinh,
  Cosh,
  Tanh,
}

const TAPE_ROWS = 128;

function erf(x: f64): f64 {
  if (!(abs(x) < 6)) return Math.sign(x);
  let total = x;
  for (let k: f64 = 3, term = x; abs(term) > 1e-17 * abs(total); k += 2) {
    term *= (2 * x * x) / k;
    total += term;
  }
  return (2 / sqrt(Math.PI)) * Math.exp(-x * x) * total;
}

function applyOnce(code: i32, a: f64, b: f64): f64 {
  switch (code) {
    case Code.Add:
      return a + b;
    case Code.Subtract:
      return a - b;
    case Code.Multiply:
      return a * b;
    case Code.Divide:
      return a / b;
    case Code.Chain:
      return a === 0 || b === 0 ? 0 : a * b;
    case Code.Min:
      return min(a, b);
    case Code.Max:
      return max(a, b);
    case Code.Negate:
      return -a;
    case Code.Abs:
      return abs(a);
    case Code.Sqrt:
      return sqrt(a);
    case Code.Exp:
      return Math.exp(a);
    case Code.Log:
      return Math.log(a);
    case Code.Pow:
      return Math.pow(a, b);
    case Code.Atan2:
      return Math.atan2(a, b);
    case Code.Sign:
      return Math.sign(a);
    case Code.Expm1:
      return Math.expm1(a);
    case Code.Log1p:
      return Math.log1p(a);
    case Code.Sin:
      return Math.sin(a);
    case Code.Cos:
      return Math.cos(a);
    case Code.Tan:
      return Math.tan(a);
    case Code.Asin:
      return Math.asin(a);
    case Code.Acos:
      return Math.acos(a);
    case Code.Atan:
      return Math.atan(a);
    case Code.Sinh:
      return Math.sinh(a);
    case Code.Cosh:
      return Math.cosh(a);
    case Code.Tanh:
      return Math.tanh(a);
    default:
      return erf(a);
  }
}

function chainPair(a: v128, b: v128): v128 {
  const zero = f64x2.splat(0);
  return v128.and(f64x2.mul(a, b), v128.and(f64x2.ne(a, zero), f64x2.ne(b, zero)));
}

/** An operand's mask is all ones for a register, and 0 for a scalar. A register has room for the pair that an odd n ends in. */
function applyToRows(code: i32, out: usize, a: usize, maskA: usize, b: usize, maskB: usize, n: i32): void {
  const end = (<usize>n) << 3;
  let i: usize = 0;
  switch (code) {
    case Code.Add:
      for (; i < end; i += 16)
        v128.store(out + i, f64x2.add(v128.load(a + (i & maskA)), v128.load(b + (i & maskB))));
      break;
    case Code.Subtract:
      for (; i < end; i += 16)
        v128.store(out + i, f64x2.sub(v128.load(a + (i & maskA)), v128.load(b + (i & maskB))));
      break;
    case Code.Multiply:
      for (; i < end; i += 16)
        v128.store(out + i, f64x2.mul(v128.load(a + (i & maskA)), v128.load(b + (i & maskB))));
      break;
    case Code.Divide:
      for (; i < end; i += 16)
        v128.store(out + i, f64x2.div(v128.load(a + (i & maskA)), v128.load(b + (i & maskB))));
      break;
    case Code.Chain:
      for (; i < end; i += 16)
        v128.store(out + i, chainPair(v128.load(a + (i & maskA)), v128.load(b + (i & maskB))));
      break;
    case Code.Negate:
      for (; i < end; i += 16) v128.store(out + i, f64x2.neg(v128.load(a + (i & maskA))));
      break;
    case Code.Sqrt:
      for (; i < end; i += 16) v128.store(out + i, f64x2.sqrt(v128.load(a + (i & maskA))));
      break;
    case Code.Exp:
      for (; i < end; i += 8) store<f64>(out + i, Math.exp(load<f64>(a + (i & maskA))));
      break;
    default:
      for (; i < end; i += 8)
        store<f64>(out + i, applyOnce(code, load<f64>(a + (i & maskA)), load<f64>(b + (i & maskB))));
  }
}

function registerAt(registers: usize, k: i32): usize {
  return offset(registers, 4 + k * TAPE_ROWS);
}

/** Where an operand can be read in pairs. A scalar is doubled into `spare`. */
function operandAt(spare: usize, scalars: usize, registers: usize, place: i32): usize {
  if (place >= 0) return registerAt(registers, place);
  v128.store(spare, f64x2.splat(at(scalars, ~place)));
  return spare;
}

export function runTape(
  outputs: usize,
  scalars: usize,
  registers: usize,
  tape: usize,
  count: i32,
  inputs: usize,
  rows: i32,
): void {
  const end = tape + ((<usize>count) << 4);
  for (; tape < end && indexAt(tape, 1) < 0; tape += 16)
    put(
      scalars,
      ~indexAt(tape, 1),
      applyOnce(indexAt(tape, 0), at(scalars, ~indexAt(tape, 2)), at(scalars, ~indexAt(tape, 3))),
    );
  for (let top = 0; top < rows; top += TAPE_ROWS) {
    const n = min(TAPE_ROWS, rows - top);
    for (let line = tape; line < end; line += 16) {
      const code = indexAt(line, 0);
      const target = indexAt(line, 1);
      const a = indexAt(line, 2);
      const b = indexAt(line, 3);
      if (code === Code.Load) {
        memory.copy(registerAt(registers, target), offset(column(inputs, rows, a), top), (<usize>n) << 3);
      } else if (code === Code.Store) {
        const out = offset(column(outputs, rows, target), top);
        if (a >= 0) memory.copy(out, registerAt(registers, a), (<usize>n) << 3);
        else for (let i = 0; i < n; i++) put(out, i, at(scalars, ~a));
      } else {
        const first = operandAt(registers, scalars, registers, a);
        const second = operandAt(registers + 16, scalars, registers, b);
        applyToRows(
          code,
          registerAt(registers, target),
          first,
          <usize>~(a >> 31),
          second,
          <usize>~(b >> 31),
          n,
        );
      }
    }
  }
}
