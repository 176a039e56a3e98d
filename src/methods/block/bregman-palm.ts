import { incompatible, integerFrom, oneOf, optional, orNull, readFields } from "../../core/checks";
import type { Session } from "../../core/runtime";
import { backtrackWithPauses, SEARCH_LIMITS } from "../shared/step-search";
import { type BlockMethod, type BlockProblem, checkOrder, type Order, type Rule } from "./blocks";
import { BlockGeometry } from "./geometry";

const SEARCHES = ["warm", "rising", "reset", "fixed"] as const;

export interface BregmanPalmOptions {
  /**
   * Where each search for a block's constant begins. `"warm"`, the default, takes half the last one. `"rising"` takes the last (Algorithm
   * 2), and `"reset"` the first (Remark 4.9). `"fixed"` is Algorithm 1, which needs each constant and does not search.
   */
  search?: (typeof SEARCHES)[number];
  /** Algorithm 3: the number of stages over which the problem's `weight` doubles up to its value. Default 1. */
  stages?: number;
  /** The sweeps in each stage but the last. Default 100. */
  stageSweeps?: number;
  /** Default `"cyclic"`. */
  order?: Order;
}

/** γL. The paper's 1 less a rounding error leaves no guaranteed descent. */
const SAFETY = 0.999;

function ruleOf(
  session: Session,
  { blocks, continuation }: BlockProblem,
  { search = "warm", stages = 1, stageSweeps = 100 }: BregmanPalmOptions,
): Rule {
  if (stages > 1 && !continuation)
    throw incompatible("bregmanPalm has stages only for a problem with a weight");
  const states = blocks.map((block) => ({
    geometry: new BlockGeometry(session, block),
    next: block.start.clone(),
    first: NaN,
    L: NaN,
  }));
  let sweeps = 0;
  return {
    begin() {
      const left = Math.max(stages - 1 - Math.floor(sweeps++ / stageSweeps), 0);
      if (continuation && continuation.share !== 2 ** -left) {
        continuation.share = 2 ** -left;
        for (const state of states) state.first = NaN;
      }
      return { isProvisional: left > 0 };
    },
    *update(block, index) {
      const state = states[index];
      const { geometry, next } = state;
      if (!geometry.linearize()) return { status: "diverged" };
      const known = geometry.kernel.smoothness;
      if (search === "fixed" && !known && !block.lipschitz)
        throw incompatible(
          `a fixed search needs a constant for block ${index}: its lipschitz, or its kernel's smoothness`,
        );
      if (Number.isNaN(state.first)) state.L = state.first = 1e-4 * geometry.guess();
      const starts = {
        warm: Math.max(state.L / 2, 1e-30 * state.first),
        rising: state.L,
        reset: state.first,
        fixed: known ?? state.L,
      };
      const L = yield* backtrackWithPauses(starts[search], SEARCH_LIMITS, (L) => {
        geometry.step(next, geometry.tangent.gradient, SAFETY / L);
        return L >= (known ?? Infinity) || geometry.smoothnessAt(next, L) <= L ? "accepted" : 2 * L;
      });
      if (typeof L !== "number") return L;
      state.L = L;
      block.start.copy(next);
      return undefined;
    },
  };
}

/**
 * Block steps in a Bregman kernel, for functions whose gradients are not Lipschitz: Ahookhosh, Hien, Gillis and Patrinos, "Multi-Block Bregman
 * Proximal Alternating Linearized Minimization and its Application to Orthogonal Nonnegative Matrix Factorization". The warm search is not in the
 * paper. The search's test and the cubic (5.10) are rewritten so that they do not cancel, and (5.8) is corrected.
 */
export function bregmanPalm(options?: BregmanPalmOptions): BlockMethod {
  const checked = readFields("bregmanPalm", options, {
    search: orNull(oneOf(...SEARCHES)),
    stages: orNull(integerFrom(1, 100)),
    stageSweeps: orNull(integerFrom(1)),
    order: checkOrder,
  });
  return {
    kind: "block method",
    name: "bregmanPalm",
    order: optional("order", checked.order, checkOrder),
    rule: (session, problem) => ruleOf(session, problem, checked),
  };
}
