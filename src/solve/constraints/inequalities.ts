// The nonlinear constraints of a problem.

import {
  checkFinite,
  checkKeys,
  isList,
  MinimandError,
  optional,
  outOfRange,
  wrongType,
} from "../../core/checks";
import type {
  CheckedProblem,
  Inequalities,
  Inequality,
  InequalityOracle,
  Penalty,
  PenaltyOracle,
  SetOracle,
  Smooth,
  SmoothOracle,
} from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { bindPenalty, checkDimension, checkPenalty, checkSmooth, hasProxOn } from "../../functions/bind";
import { negatedSmooth, ZERO_ORACLE } from "../../functions/calculus/smooth-calculus";
import type { SmoothInput } from "../../functions/losses/smooth-function";
import { readSmooth } from "../../functions/losses/smooth-function";
import { l1Norm } from "../../functions/penalties/penalties";

/** lower ≤ smooth(x) ≤ upper, with either side or both, or smooth(x) + penalty(x) ≤ upper. A function alone means that it is at most 0. */
export type ConstraintInput =
  | Smooth
  | {
      smooth?: SmoothInput;
      /** `l1Norm` with one λ, `scad`, `mcp` or `exponentialPenalty`, perhaps `scaled`. */
      penalty?: Penalty;
      /** Default 0, unless there is a `lower`. */
      upper?: number | null;
      /** Equal sides make an equality. */
      lower?: number | null;
    };

export function readConstraint(name: string, given: ConstraintInput): Inequality {
  if (typeof given === "function")
    throw wrongType(
      name,
      given,
      "a smoothFunction({ value, gradient }), or { smooth, lower, upper } with either side or both",
    );
  const fields =
    given && "kind" in Object(given)
      ? { smooth: checkSmooth(name, given as Smooth) }
      : checkKeys(
          name,
          given as Exclude<ConstraintInput, Smooth>,
          ["smooth", "penalty", "upper", "lower"],
          "field",
        );
  const penalty = optional(`${name}.penalty`, fields.penalty, checkPenalty);
  const smooth = penalty && !fields.smooth ? undefined : readSmooth(`${name}.smooth`, fields.smooth);
  const isOpen = {
    lower: fields.lower === -Infinity && Number.isFinite(fields.upper),
    upper: fields.upper === Infinity && Number.isFinite(fields.lower),
  };
  const [lower, upper] = (["lower", "upper"] as const).map((side) =>
    isOpen[side] ? undefined : optional(`${name}.${side}`, fields[side] ?? undefined, checkFinite),
  );
  const refuse = (problem: string): never => {
    throw new MinimandError("incompatible", `${name} ${problem}`);
  };
  if (penalty && penalty.traits.l1Weight === undefined && !penalty.traits.hasSplit)
    refuse(
      `can have the penalty l1Norm, scad, mcp or exponentialPenalty, but not ${penalty.name}. Pass its moreauEnvelope as smooth`,
    );
  if (smooth?.traits.hasKinks && !smooth.traits.isSaddle && !smooth.traits.isMaximum)
    refuse(`cannot smooth the kinks of ${smooth.name}`);
  if (lower === undefined) return { smooth, penalty, bound: upper ?? 0, sign: 1 };
  if (penalty || smooth?.traits.hasKinks) refuse("has kinks, and so can have only an upper bound");
  if (upper === undefined) return { smooth, bound: lower, sign: -1 };
  if (lower > upper) throw outOfRange(`${name}.lower is ${lower}, above its upper, which is ${upper}`);
  return { smooth, bound: upper, lower, sign: 1 };
}

export function readConstraints(name: string, given: readonly ConstraintInput[]): Inequality[] | undefined {
  if (!isList(given)) throw wrongType(name, given, "an array");
  return given.length > 0
    ? Array.from(given, (entry, k) => readConstraint(`${name}[${k}]`, entry))
    : undefined;
}

export function checkConstraintPairing({ penalty, set, constraints }: CheckedProblem): void {
  const own = constraints?.find((constraint) => constraint.penalty)?.penalty;
  const other =
    penalty && !penalty.traits.keepsSigns ? penalty : set && !hasProxOn(l1Norm().traits, set) && set;
  if (own && other)
    throw new MinimandError(
      "incompatible",
      `${own.name} in a constraint has no exact prox together with ${other.name}`,
    );
}

/** f plus the concave part that SCAD or MCP adds to its l1 norm. */
function withConcavePart(
  session: Session,
  n: number,
  f: SmoothOracle,
  h: PenaltyOracle,
): Omit<InequalityOracle, "upper"> {
  const split = h.split?.();
  if (!split) return { smooth: f, l1Weight: h.l1Weight as number };
  const slopes = session.vector(n);
  const concave = (x: Vector): number => h.value(x) - split.lambda * x.norm1();
  const gradient = (out: Vector, x: Vector): number => {
    const value = f.gradient(out, x);
    split.gradient(slopes, x, split.lambda);
    out.add(1, slopes);
    return value + concave(x);
  };
  return {
    smooth: { smoothing: f.smoothing, value: (x) => f.value(x) + concave(x), gradient },
    l1Weight: split.lambda,
  };
}

export function bindInequality(
  session: Session,
  { smooth, penalty, bound, lower, sign }: Inequality,
  n: number,
  bind: (f: Smooth) => SmoothOracle,
): InequalityOracle {
  if (smooth) checkDimension(smooth, n);
  const f = !smooth ? ZERO_ORACLE : sign > 0 ? bind(smooth) : bind(negatedSmooth(smooth));
  const parts = penalty
    ? withConcavePart(session, n, f, bindPenalty(session, penalty, n))
    : { smooth: f, l1Weight: 0 };
  return { ...parts, upper: sign * bound, lower, isConfined: smooth?.traits.isCallback };
}

export function combineInequalities(
  session: Session,
  list: InequalityOracle[],
  penalty: PenaltyOracle,
  set?: SetOracle,
): Inequalities {
  const lower = set?.bounds?.lower;
  const isNonnegative = lower && lower.get(lower.argmin()) >= 0;
  return {
    list,
    prox(out, z, step, threshold) {
      // Where x cannot be negative, the l1 norm is linear.
      if (isNonnegative) out.affine(1, z, -threshold);
      else session.kernels.softThreshold(out.ptr, z.ptr, threshold, z.length);
      penalty.prox(out, out, step);
    },
  };
}
