// The sparsity penalties of `minimize` that coordinate descent can also take. Each can be combined with a box.

import {
  checkList,
  checkNonnegative,
  checkShare,
  perVariable,
  readNonnegative,
  type VectorInput,
} from "../../core/checks";
import type {
  ConcaveSplit,
  CoordinatePenalty,
  Penalty,
  PenaltyOracle,
  PenaltyTraits,
  SetOracle,
} from "../../core/oracles";
import type { Session } from "../../core/runtime";
import { shrinkOntoSphere } from "../../sets/sphere";
import { elasticNetTerms } from "./coordinate/elastic-net";
import { foldedConcaveTerms, readGamma } from "./coordinate/folded-concave";
import { groupTerms } from "./coordinate/group-norms";
import { checkBoxHoldsZero, readGroups } from "./coordinate/groups";
import type { CoordinatePenaltyOf } from "./coordinate/table";

function tabledOracle(
  session: Session,
  n: number,
  termsOf: CoordinatePenaltyOf,
  lambda: number,
  set?: SetOracle,
): PenaltyOracle {
  const newTable = (): CoordinatePenalty => {
    const table = termsOf(session, { dimension: n, bounds: set?.bounds });
    table.setLambda(lambda);
    return table;
  };
  const table = newTable();
  const oracle: PenaltyOracle = {
    value: (x) => table.linearize(x, table.terms),
    prox: (out, z, step) => table.prox(out, z, step),
    gap: (x, gradient, lossGap) => table.gap(x, gradient, lossGap),
    // A table of its own, since the solver rescales and tightens it.
    coordinates: newTable,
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
  traits: PenaltyTraits,
  check?: (n: number, set?: SetOracle) => void,
): Penalty {
  checkNonnegative("lambda", lambda);
  return {
    kind: "penalty",
    name,
    traits: { proxOn: ["isBox"], isSeparable: true, hasCoordinates: true, ...traits },
    bind(session, n, set) {
      check?.(n, set);
      return tabledOracle(session, n, termsOf, lambda, set);
    },
  };
}

function weightedL1Norm(weights: Float64Array): Penalty {
  const termsOf: CoordinatePenaltyOf = (session, layout) =>
    elasticNetTerms(1)(session, { ...layout, factors: session.vectorOf(weights) });
  return {
    ...describe("weighted l1Norm", 1, termsOf, { isNorm: true, keepsSigns: true }),
    dimension: weights.length,
  };
}

/**
 * λ‖x‖₁, with λ = 1 by default, which can be combined with a box, a simplex, a ball of any lp norm, a `kSparsePolytope`, a
 * `sphere` or a `stiefel` manifold. With a λ for each coordinate it is Σ λᵢ|xᵢ|, which can be combined with a `box`.
 */
export function l1Norm(lambda: number | VectorInput = 1): Penalty {
  if (typeof lambda === "object") return weightedL1Norm(readNonnegative("lambda", lambda));
  const tabled = describe("l1Norm", lambda, elasticNetTerms(1), {
    proxOn: ["isBox", "isNonnegative", "isSignSymmetric", "hasTangentProx"],
    isNorm: true,
    keepsSigns: true,
    l1Weight: lambda,
    levels: { norm: "elasticNet", l1Ratio: 1 },
  });
  return {
    ...tabled,
    bind(session, n, set) {
      const lower = set?.bounds?.lower;
      const isNonnegative = lower && lower.min() >= 0;
      return {
        ...((!set || set.isBox) && tabled.bind(session, n, set)),
        value: (x) => lambda * x.norm1(),
        prox(out, z, step) {
          if (set?.manifold) return shrinkOntoSphere(out, z, step * lambda);
          // Where x cannot be negative the norm is linear. The other sets are boxes, or are symmetric in each sign.
          if (isNonnegative) out.affine(1, z, -step * lambda);
          else session.kernels.softThreshold(out.ptr, z.ptr, step * lambda, n);
          set?.project?.(out, out);
        },
      };
    },
  };
}

/** λ(α‖x‖₁ + (1 − α)‖x‖²/2), where α is `l1Ratio`. */
export function elasticNetPenalty(lambda: number, l1Ratio = 0.5): Penalty {
  const penalty = describe("elasticNetPenalty", lambda, elasticNetTerms(checkShare("l1Ratio", l1Ratio)), {
    keepsSigns: true,
    levels: { norm: "elasticNet", l1Ratio },
  });
  return { ...penalty, parameters: [l1Ratio] };
}

/** The slope of the concave part is that of the penalty's tangent, less λ. */
function splitOf(
  session: Session,
  n: number,
  termsOf: CoordinatePenaltyOf,
  ownLambda: number,
  set?: SetOracle,
): ConcaveSplit {
  const table = termsOf(session, { dimension: n });
  return {
    lambda: ownLambda,
    prox(out, z, step, lambda) {
      session.counts.prox++;
      session.kernels.softThreshold(out.ptr, z.ptr, step * lambda, n);
      set?.project?.(out, out);
    },
    gradient(out, x, lambda) {
      table.setLambda(lambda);
      table.linearize(x, table.terms);
      out.affine(-1, table.terms.l1, lambda).magnitude(out, x).scale(-1);
    },
  };
}

function folded(name: "scad" | "mcp", lambda: number, given?: number): Penalty {
  const gamma = readGamma(name, given);
  const termsOf = foldedConcaveTerms(name, gamma);
  const tabled = describe(name, lambda, termsOf, { isNonconvex: true, hasSplit: true }, (_, set) =>
    checkBoxHoldsZero(set?.bounds, name),
  );
  return {
    ...tabled,
    bind: (session, n, set) => ({
      ...tabled.bind(session, n, set),
      concavity: 1 / (name === "scad" ? gamma - 1 : gamma),
      split: () => splitOf(session, n, termsOf, lambda, set),
    }),
  };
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
    { isSeparable: false, needsOrigin: true, isNorm: true, keepsSigns: true },
    (n, set) => {
      checkList("groups", groups, perVariable(n));
      checkBoxHoldsZero(set?.bounds, "groupNorm");
    },
  );
}
