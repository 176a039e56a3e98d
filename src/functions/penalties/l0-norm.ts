import {
  checkKeys,
  checkList,
  checkNonnegative,
  isList,
  perVariable,
  readNonnegative,
  type VectorInput,
} from "../../core/checks";
import type { Box, CountPenalty, Penalty, PenaltyOracle } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { uniformBox } from "../../sets/box";
import { checkBoxHoldsZero } from "./coordinate/groups";

export function countOracle(
  session: Session,
  positive: Vector,
  negative: Vector,
  bounds?: Box,
): PenaltyOracle {
  const { kernels, counts } = session;
  const n = positive.length;
  const { lower, upper } = bounds ?? uniformBox(session, n, -Infinity, Infinity);
  const prox = (out: Vector, p: Vector, x: Vector, step: number, friction: number): number =>
    kernels.frictionProx(
      out.ptr,
      p.ptr,
      x.ptr,
      step,
      friction,
      positive.ptr,
      negative.ptr,
      lower.ptr,
      upper.ptr,
      n,
    );
  const count: CountPenalty = {
    multiplier: 1,
    criticalMultiplier: (gradient, step) =>
      gradient.view().reduce((largest, g, i) => {
        const price = (g < 0 ? positive : negative).get(i);
        return price > 0 ? Math.max(largest, (step * g * g) / (2 * price)) : largest;
      }, 0),
    threshold(out, p, x, step, friction = 0) {
      counts.prox++;
      return prox(out, p, x, step * count.multiplier, friction / count.multiplier) === 0;
    },
  };
  return {
    count,
    value: (x) => kernels.countPrice(x.ptr, positive.ptr, negative.ptr, n),
    prox: (out, z, step) => prox(out, z, z, step, 0),
    residual: (x, gradient) =>
      kernels.countResidual(x.ptr, gradient.ptr, positive.ptr, negative.ptr, lower.ptr, upper.ptr, n),
  };
}

function readPrice(name: string, price: unknown): (session: Session, n: number) => Vector {
  if (!isList(price)) {
    const uniform = checkNonnegative(name, price);
    return (session, n) => session.vector(n).fill(uniform);
  }
  const prices = readNonnegative(name, price);
  return (session, n) => {
    checkList(name, prices, perVariable(n));
    return session.vectorOf(prices);
  };
}

/**
 * λ for each nonzero entry. `negative` charges the negative entries differently: 0 gives the one-sided count
 * of positive entries. Either may be given for each coordinate. It can be combined with a `box` that contains 0.
 *
 * Every support has a local minimizer, so a certificate says nothing of how good the support is.
 */
export function l0Norm(lambda: number | VectorInput, options?: { negative?: number | VectorInput }): Penalty {
  const { negative = lambda } = checkKeys("l0Norm", options, ["negative"]);
  const [positiveOf, negativeOf] = [readPrice("lambda", lambda), readPrice("negative", negative)];
  return {
    kind: "penalty",
    name: "l0Norm",
    traits: { proxOn: ["isBox"], isNonconvex: true, isSeparable: true, isCount: true },

    bind(session, n, set) {
      checkBoxHoldsZero(set?.bounds, "l0Norm");
      const oracle = countOracle(session, positiveOf(session, n), negativeOf(session, n), set?.bounds);
      if (typeof lambda === "number" && negative === lambda && !set) {
        oracle.prox = (out, z, step) =>
          session.kernels.hardThreshold(out.ptr, z.ptr, Math.sqrt(2 * step * lambda), n);
      }
      return oracle;
    },
  };
}
