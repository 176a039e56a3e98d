import { checkPositive, incompatible, oneOf, orNull, readFields } from "../../core/checks";
import type { Limits, Session, Task } from "../../core/runtime";
import { computeLipschitz } from "../shared/smoothness";
import { accelerate } from "./accelerated";
import { expand, type LevelSteps } from "./expansion";
import { type Bilevel, Relaxation } from "./relaxation";

export interface ItalexOptions {
  /**
   * `"changing"` and `"fixed"` are the paper's Algorithms 2 and 1. `"accelerated"` has no proved rate, but takes about a tenth of the
   * steps, and is the default unless a `step` is chosen.
   */
  variant?: "accelerated" | "changing" | "fixed";
  /** Default `"proximal"`. `"conditional"` needs no projection on the level sets, but allows no inner penalty. */
  step?: "proximal" | "conditional";
  /** Default `"smooth"` if the inner problem has no penalty or set, and otherwise `"split"`. */
  form?: "smooth" | "split";
  /** A Lipschitz constant of the inner gradient, which must not be too small. By default it is computed or searched for. */
  lipschitz?: number;
}

/** An algorithm for `minimizeBilevel`. */
export interface BilevelMethod {
  readonly kind: "bilevel method";
  readonly name: string;
}

/** @internal */
export interface BilevelMethod {
  readonly defaults: Partial<Limits>;
  /** Whether it may step in variables that have been rescaled. */
  readonly takesUnits: boolean;
  /** Its steps go on until the gap is within a tolerance in the inner function's units. */
  begin(
    session: Session,
    problem: Bilevel,
  ): Task<{ relaxation: Relaxation; steps(tolerance: number): LevelSteps }>;
}

/**
 * Raises a level of the outer function from below until the inner problem can be solved within it: Doron and Shtern, "Methodology and
 * First-Order Algorithms for Solving Nonsmooth and Non-Strongly Convex Bilevel Optimization Problems". The split form's Lipschitz
 * constant and the misprints in Algorithms 2, 4 and 5 are corrected, and its coupling is weighted by half the constant of f. The default
 * tolerance is 1e-10 if accelerated, 1e-6 with proximal steps and 1e-3 with conditional ones.
 */
export function italex(options?: ItalexOptions): BilevelMethod {
  const checked = readFields("italex", options, {
    variant: orNull(oneOf("accelerated", "changing", "fixed")),
    step: orNull(oneOf("proximal", "conditional")),
    form: oneOf("smooth", "split"),
    lipschitz: checkPositive,
  });
  const { form, lipschitz: known } = checked;
  const variant = checked.variant ?? (checked.step ? "changing" : "accelerated");
  const isConditional = checked.step === "conditional";
  const refuse = (problem: string): never => {
    throw incompatible(`italex ${problem}`);
  };
  const isAccelerated = variant === "accelerated";
  const isFixed = variant === "fixed";
  if (isAccelerated && isConditional) refuse("is accelerated only with proximal steps");
  return {
    kind: "bilevel method",
    name: "italex",
    takesUnits: isAccelerated && known === undefined,
    defaults: {
      tolerance: isAccelerated ? 1e-10 : isConditional ? 1e-3 : 1e-6,
      maxIterations: 1_000_000,
      patience: 50_000,
    },
    *begin(session, problem) {
      const { smooth, penalty, set, start } = problem.inner;
      const isPlain = penalty.isZero && !set && Number.isFinite(smooth.value(problem.levels.centre));
      if (form === "smooth" && !isPlain)
        refuse("has a smooth form only where the inner problem has no penalty and no set");
      if (isConditional && !penalty.isZero)
        refuse("takes conditional steps only where the inner problem has no penalty");
      const L = known ?? (isAccelerated ? undefined : yield* computeLipschitz(session, smooth, start.length));
      if (form === "smooth" && !L && !isAccelerated)
        refuse("needs lipschitz for the smooth form of this function, since its expansions rest on that");
      const isSplit = form ? form === "split" : !isPlain || !(L || isAccelerated);
      const coupling = isSplit ? (L ?? problem.curvature) / 2 : 0;
      const lipschitz = L && (L + 4 * coupling + Math.hypot(L, 4 * coupling)) / 2;
      const relaxation = new Relaxation(session, problem, coupling);
      return {
        relaxation,
        steps: (tolerance) =>
          isAccelerated
            ? accelerate(session, relaxation, tolerance, lipschitz)
            : expand(session, relaxation, { isFixed, isConditional, tolerance, lipschitz }),
      };
    },
  };
}
