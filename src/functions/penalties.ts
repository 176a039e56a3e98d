// The sparsity penalties of `minimize` that coordinate descent can also take. Each can be combined with a box.

import { checkList } from "../core/arrays";
import { checkNonnegative, checkShare } from "../core/checks";
import type { Penalty } from "../core/descriptions";
import type { PenaltyOracle, SetOracle } from "../core/oracles";
import type { Session } from "../core/session";
import { shrinkOntoSphere } from "../sets/sphere";
import {
  type CoordinatePenaltyOf,
  elasticNetTerms,
  foldedConcaveTerms,
  groupTerms,
  readGamma,
} from "./coordinate-penalties";
import { checkBoxHoldsZero, readGroups } from "./groups";

function tabledOracle(
  session: Session,
  n: number,
  termsOf: CoordinatePenaltyOf,
  lambda: number,
  set?: SetOracle,
): PenaltyOracle {
  const table = termsOf(session, { dimension: n, bounds: set?.bounds });
  table.setLambda(lambda);
  const oracle: PenaltyOracle = {
    value: (x) => table.linearize(x, table.terms),
    prox: (out, z, step) => table.prox(out, z, step),
    gap: (x, gradient, lossGap) => table.gap(x, gradient, lossGap),
    coordinates() {
      // A table of its own, since the solver rescales and tightens it.
      const copy = termsOf(session, { dimension: n, bounds: set?.bounds });
      copy.setLambda(lambda);
      return copy;
    },
  };
  if (table.isConvex) return oracle;
  const scores = session.vector(n);
  oracle.residual = (x, gradient) => {
    table.linearize(x, table.terms);
    return table.score(scores, x, gradient);
  };
  return oracle;
}

function describe(
  name: string,
  lambda: number,
  termsOf: CoordinatePenaltyOf,
  check?: (n: number, set?: SetOracle) => void,
): Penalty {
  checkNonnegative("lambda", lambda);
  return {
    kind: "penalty",
    name,
    sets: ["box"],
    hasCoordinates: true,
    bind(session, n, set) {
      check?.(n, set);
      return tabledOracle(session, n, termsOf, lambda, set);
    },
  };
}

/** λ‖x‖₁, with λ = 1 by default. It can be combined with a `box`, an `l1Ball`, a `sphere` or a `stiefel` manifold. */
export function l1Norm(lambda = 1): Penalty {
  const tabled = describe("l1Norm", lambda, elasticNetTerms(1));
  return {
    ...tabled,
    sets: ["box", "l1Ball", "sphere", "stiefel"],
    bind: (session, n, set) => ({
      // Of those sets only a box has bounds, and so a table.
      ...((!set || set.bounds) && tabled.bind(session, n, set)),
      l1Weight: lambda,
      value: (x) => lambda * x.norm1(),
      prox(out, z, step) {
        if (set?.manifold) return shrinkOntoSphere(out, z, step * lambda);
        session.kernels.softThreshold(out.ptr, z.ptr, step * lambda, n);
        set?.project?.(out, out);
      },
    }),
  };
}

/** λ(α‖x‖₁ + (1 − α)‖x‖²/2), where α is `l1Ratio`. */
export function elasticNetPenalty(lambda: number, l1Ratio = 0.5): Penalty {
  return describe("elasticNetPenalty", lambda, elasticNetTerms(checkShare("l1Ratio", l1Ratio)));
}

function folded(name: "scad" | "mcp", lambda: number, gamma?: number): Penalty {
  const termsOf = foldedConcaveTerms(name, readGamma(name, gamma));
  return describe(name, lambda, termsOf, (_, set) => checkBoxHoldsZero(set?.bounds, name));
}

/**
 * Σ p(|xᵢ|), where p has slope λ up to λ, falling evenly to 0 at gamma × λ. gamma defaults to 3.7. See Fan and
 * Li, "Variable Selection via Nonconcave Penalized Likelihood and its Oracle Properties".
 */
export function scad(lambda: number, gamma?: number): Penalty {
  return folded("scad", lambda, gamma);
}

/**
 * Σ p(|xᵢ|), where p's slope falls evenly from λ at 0 to 0 at gamma × λ. gamma defaults to 3. See Zhang, "Nearly
 * Unbiased Variable Selection under Minimax Concave Penalty".
 */
export function mcp(lambda: number, gamma?: number): Penalty {
  return folded("mcp", lambda, gamma);
}

/** λ Σ over the groups of ‖x on the group‖. `groups` gives the name or number of each coordinate's group. */
export function groupNorm(lambda: number, groups: ArrayLike<string | number>): Penalty {
  return describe(
    "groupNorm",
    lambda,
    groupTerms(readGroups(groups), () => 1),
    (n, set) => {
      checkList("groups", groups, { length: n, because: `the problem has dimension ${n}` });
      checkBoxHoldsZero(set?.bounds, "groupNorm");
    },
  );
}
