import { checkPositive, integerFrom, oneOf, optional, orNull, readFields } from "../../core/checks";
import type { Halt, Limits, Session, Task } from "../../core/runtime";
import { fista } from "../proximal/fista";
import { proximalGradient } from "../proximal/proximal-gradient";
import { type Block, type BlockMethod, checkOrder, type Order } from "./blocks";

const INNER = ["fista", "restarted", "proximalGradient"] as const;

export interface NestedOptions {
  /** s: the steps in each block in a sweep. Default 10. */
  innerSteps?: number;
  /** r: sweep k takes 2^⌊k/r⌋ − 1 more steps, as the paper's theorem needs. By default the count is fixed, which is faster. */
  doubling?: number;
  /** Default `"fista"`. `"restarted"` starts it again in cycles set by the block's `modulus`. A nonconvex penalty or set gets `"proximalGradient"`. */
  inner?: (typeof INNER)[number];
  /** Algorithm 2: a block whose `modulus` is below this, or unknown, gets `"proximalGradient"`. Default: no test. */
  hybrid?: number;
  /** Default `"cyclic"`. */
  order?: Order;
}

/** So many steps from the block's point, with fresh momentum. It keeps the last one that is no worse than that point. */
function* run(
  session: Session,
  block: Block,
  isAccelerated: boolean,
  count: number,
  limits: Limits,
): Task<Halt | undefined> {
  const { smooth, penalty, start } = block;
  const mark = session.workspace.usedBytes;
  const lipschitz = (block.hasNonconvexProx ? 1.0001 : 1) * (block.lipschitz?.() ?? 0) || undefined;
  const method = isAccelerated ? fista({ lipschitz, restart: false }) : proximalGradient({ lipschitz });
  const before = lipschitz ? Infinity : smooth.value(start) + penalty.value(start);
  const steps = method.steps(session, block, limits);
  for (let k = 0; k < count; k++) {
    const { done, value: step } = steps.next();
    if (done) return step;
    if (step && step.objective <= before + 1e-14 * Math.abs(before)) start.copy(step.point);
    if (step?.estimate === 0) break;
    yield;
  }
  session.workspace.rewind(mark);
  return undefined;
}

/**
 * Several FISTA steps in each block in turn, or its exact minimizer where it has one: Gur, Sabach and Shtern, "Nested Alternating Minimization with
 * FISTA for Non-Convex and Non-Smooth Optimization Problems". An iteration is one inner step in every block, so `maxIterations` cuts the last sweep short.
 */
export function nestedAlternating(options?: NestedOptions): BlockMethod {
  const checked = readFields("nestedAlternating", options, {
    innerSteps: orNull(integerFrom(1)),
    doubling: integerFrom(1),
    inner: orNull(oneOf(...INNER)),
    hybrid: checkPositive,
    order: checkOrder,
  });
  const [innerSteps, inner] = [checked.innerSteps ?? 10, checked.inner ?? "fista"];
  const { doubling = Infinity, hybrid } = checked;
  return {
    kind: "block method",
    name: "nestedAlternating",
    order: optional("order", checked.order, checkOrder),
    rule(session, _, limits) {
      let [sweeps, spent, count] = [0, 0, 0];
      return {
        begin() {
          const planned = innerSteps + 2 ** Math.floor(sweeps++ / doubling) - 1;
          count = Math.max(Math.min(planned, limits.maxIterations - spent), 1);
          spent += count;
          return { iterations: count };
        },
        *update(block) {
          if (block.minimize) return void block.minimize();
          const modulus = hybrid || inner === "restarted" ? (block.modulus?.() ?? 0) : 0;
          const isAccelerated =
            inner !== "proximalGradient" && !block.hasNonconvexProx && modulus >= (hybrid ?? 0);
          const cycle =
            inner === "restarted" && isAccelerated
              ? Math.ceil(Math.sqrt((8 * (block.lipschitz?.() ?? Infinity)) / modulus) - 1)
              : 0;
          // Remark 3.1 (iii) takes one plain step before its cycles.
          for (let [left, length] = [count, cycle ? 1 : count]; left > 0; left -= length, length = cycle) {
            const halt = yield* run(session, block, isAccelerated, Math.min(length, left), limits);
            if (halt) return halt;
          }
          return undefined;
        },
      };
    },
  };
}
