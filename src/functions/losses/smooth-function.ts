import { checkFunction, checkInteger, checkKeys, optional, receive, wrongType } from "../../core/checks";
import type { Box, Smooth, SmoothOracle } from "../../core/oracles";
import type { Session } from "../../core/runtime";
import { checkSmooth } from "../bind";
import { FiniteDifferences, type ValueOf } from "./finite-differences";

export interface SmoothFunction {
  /** The number of variables. May be left out if `x0` is given. */
  dimension?: number;
  /** May return NaN or Infinity outside its domain. x is the callback's to keep. */
  value(x: Float64Array): number;
  /** Writes the gradient to `out`, which arrives zeroed. */
  gradient?(x: Float64Array, out: Float64Array): void;
  /** For stochastic methods: writes to `out` the mean of `batch` unbiased samples of the gradient. `random` is seeded. */
  sampleGradient?(x: Float64Array, out: Float64Array, batch: number, random: () => number): void;
  /** For Newton methods: writes the Hessian at x times v to `out`. Without it, they use differences of gradients. */
  hessianProduct?(x: Float64Array, v: Float64Array, out: Float64Array): void;
}

function differencedOracle(
  session: Session,
  f: ValueOf,
  n: number,
  box?: Box,
): Pick<SmoothOracle, "gradient" | "gradientError" | "sharpen"> {
  const differences = new FiniteDifferences(
    f,
    n,
    box && { lower: box.lower.toArray(), upper: box.upper.toArray() },
  );
  return {
    gradient(out, x) {
      session.counts.gradient++;
      const value = f(x.toArray());
      if (Number.isFinite(value)) out.load(differences.gradient(x.toArray(), value));
      else out.fill(NaN);
      return value;
    },
    gradientError(x, gradient, units) {
      const errors = differences.errors(gradient.toArray(), x.toArray(), f(x.toArray()));
      return Math.sqrt(errors.reduce((sum, error, i) => sum + (error * (units?.get(i) ?? 1)) ** 2, 0));
    },
    sharpen: () => differences.sharpen(),
  };
}

/**
 * A differentiable function of your own. Without a `gradient` it uses central differences, with steps of
 * 6e-6 times each variable's size: each gradient then costs about 2n values, and the default tolerance is 1e-7.
 */
export function smoothFunction(definition: SmoothFunction): Smooth {
  const given = checkKeys(
    "smoothFunction",
    definition,
    ["dimension", "value", "gradient", "sampleGradient", "hessianProduct"],
    "field",
  );
  const value = checkFunction("value", given.value).bind(given);
  const gradient = optional("gradient", given.gradient, checkFunction)?.bind(given);
  const sampleGradient = optional("sampleGradient", given.sampleGradient, checkFunction)?.bind(given);
  const hessianProduct = optional("hessianProduct", given.hessianProduct, checkFunction)?.bind(given);
  const checkedValue: ValueOf = (x) => {
    const result: unknown = value(x);
    if (typeof result !== "number") throw wrongType("the result of value(x)", result, "a number");
    return result;
  };
  return {
    kind: "smooth",
    name: "smoothFunction",
    dimension: optional("dimension", given.dimension, (name, n) => checkInteger(name, n, 1)),
    traits: {
      isCallback: true,
      tolerance: gradient ? undefined : 1e-7,
      hasSamples: sampleGradient !== undefined,
    },
    bind(session, n, box) {
      const countedValue: ValueOf = (x) => {
        session.counts.value++;
        return checkedValue(x);
      };
      const buffer = new Float64Array(n);
      const common: Omit<SmoothOracle, "gradient"> = { value: (x) => countedValue(x.toArray()) };
      if (sampleGradient) {
        common.sample = (out, x, batch) => {
          session.counts.sample += batch;
          receive(out, "sampleGradient", buffer, (target) =>
            sampleGradient(x.toArray(), target, batch, () => session.random.uniform()),
          );
        };
      }
      if (hessianProduct) {
        common.hessianAt = (x) => {
          const base = x.toArray();
          return (out, u) =>
            receive(out, "hessianProduct", buffer, (target) =>
              hessianProduct(
                base.slice(),
                u.toArray().map((entry, i) => entry - base[i]),
                target,
              ),
            );
        };
      }
      if (!gradient) return { ...common, ...differencedOracle(session, countedValue, n, box) };
      return {
        ...common,
        gradient(out, x) {
          session.counts.gradient++;
          const result = checkedValue(x.toArray());
          if (Number.isFinite(result))
            receive(out, "gradient", buffer, (target) => gradient(x.toArray(), target));
          else out.fill(NaN);
          return result;
        },
      };
    },
  };
}

/** A description, or a plain function of x, which stands for `smoothFunction({ value })`. */
export type SmoothInput = Smooth | ((x: Float64Array) => number);

export function readSmooth(name: string, given: SmoothInput | undefined): Smooth {
  return typeof given === "function" ? smoothFunction({ value: given }) : checkSmooth(name, given);
}
