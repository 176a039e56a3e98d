import {
  checkBoolean,
  checkKeys,
  checkPositive,
  incompatible,
  integerFrom,
  numberAbove,
  oneOf,
  optional,
  orNull,
  readFields,
} from "../../core/checks";
import { Momentum } from "../shared/momentum";
import { type BlockMethod, checkOrder, type Order } from "./blocks";
import { EXTRAPOLATIONS, SURROGATES, Surrogate, type SurrogateSettings } from "./surrogates";

export interface TitanOptions {
  /**
   * What stands in for the function in a block. `"lipschitz"`, the default, is a gradient step. `"composite"` also replaces `scad`, `mcp` or
   * `exponentialPenalty` by its tangent. `"proximal"` minimizes over the block, `"bregman"` steps in its `kernel`, and `"quadratic"` by its `curvatures`.
   */
  surrogate?: SurrogateSettings["surrogate"];
  /**
   * For a gradient step: `"nesterov"` (the default), `"twoPoints"`, `"heavyBall"` or `"hessianDamping"`. For the others, `"heavyBall"`; and for
   * `"bregman"` also `"weak"`. Each takes `"none"`. Momentum can come near 1 only in a block that is marked `convex`, with a convex penalty.
   */
  extrapolation?: SurrogateSettings["extrapolation"];
  /** Does a sweep again with no inertia if it raised the objective. Default true. */
  restart?: boolean;
  /** Updates of each block in a row. Default 1. */
  repeats?: number;
  /** Default `"cyclic"`. */
  order?: Order;
  /** κ > 1 shortens the step under a nonconvex penalty or set, which allows a little inertia. Default 1.0001. */
  kappa?: number;
  /** ρ, for the proximal surrogate. Default: a tenth of the block's first curvature, and never more than a later one. */
  proximalWeight?: number;
}

/**
 * Inertial block majorization-minimization: Hien, Phan and Gillis, "An Inertial Block Majorization Minimization Framework for Nonsmooth Nonconvex
 * Optimization". A constant that a block does not give is searched for. The Bregman surrogate's test and the sign of its weak inertia are corrected.
 */
export function titan(options?: TitanOptions): BlockMethod {
  const checked = readFields("titan", options, {
    surrogate: orNull(oneOf(...SURROGATES)),
    extrapolation: orNull(oneOf(...EXTRAPOLATIONS)),
    restart: orNull(checkBoolean),
    repeats: orNull(integerFrom(1)),
    order: checkOrder,
    kappa: orNull(numberAbove(1)),
    proximalWeight: checkPositive,
  });
  const surrogate = checked.surrogate ?? "lipschitz";
  const isGradientStep = surrogate === "lipschitz" || surrogate === "composite";
  const extrapolation = checked.extrapolation ?? (isGradientStep ? "nesterov" : "heavyBall");
  const isGeneral = extrapolation === "heavyBall" || extrapolation === "none";
  if (!(extrapolation === "weak" ? surrogate === "bregman" : isGradientStep || isGeneral))
    throw incompatible(`the ${surrogate} surrogate has no extrapolation "${extrapolation}"`);
  const settings = { ...checked, surrogate, extrapolation, kappa: checked.kappa ?? 1.0001 };
  const repeats = checked.repeats ?? 1;
  const restarts = checked.restart !== false && extrapolation !== "none";
  return {
    kind: "block method",
    name: "titan",
    order: optional("order", checked.order, checkOrder),
    rule(session, { blocks }) {
      const surrogates = blocks.map((block) => new Surrogate(session, block, settings));
      const momentum = new Momentum();
      let target = 0;
      return {
        restarts,
        begin(isPlain) {
          target = isPlain || extrapolation === "none" ? 0 : momentum.next();
          return undefined;
        },
        *update(_, index) {
          for (let k = 0; k < repeats; k++) {
            const halt = yield* surrogates[index].update(target);
            if (halt) return halt;
            if (k > 0) yield;
          }
          return undefined;
        },
      };
    },
  };
}

/**
 * One proximal gradient step in each block in turn: Bolte, Sabach and Teboulle, "Proximal Alternating Linearized Minimization for Nonconvex and
 * Nonsmooth Problems".
 */
export function palm(options?: Pick<TitanOptions, "order" | "repeats">): BlockMethod {
  const checked = checkKeys("palm", options, ["order", "repeats"]);
  return { ...titan({ ...checked, extrapolation: "none" }), name: "palm" };
}
