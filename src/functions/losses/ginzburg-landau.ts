// The two parts of the Ginzburg-Landau energy on a graph.

import type { Columns, Smooth } from "../../core/oracles";
import type { Vector } from "../../core/runtime";
import { quadraticOracle } from "./quadratic";

/** u'Ku/2 + ⟨q, u⟩ + level, for a positive semidefinite K that is in the workspace already. */
export function storedQuadratic(K: Columns, q: Vector, level: number): Smooth {
  return {
    kind: "smooth",
    name: "quadratic",
    dimension: q.length,
    traits: { hasHessian: true },
    bind(session) {
      const oracle = quadraticOracle(session, K, q);
      return {
        ...oracle,
        value: (u) => oracle.value(u) + level,
        gradient: (out, u) => oracle.gradient(out, u) + level,
      };
    },
  };
}

/** weight × Σ (uᵢ² − 1)²/4. Its bound on the Hessian holds between the wells, where the answer lies. */
export function doubleWell(weight: number): Smooth {
  return {
    kind: "smooth",
    name: "doubleWell",
    traits: {},
    bind(session, n) {
      const excess = session.vector(n);
      const value = (u: Vector): number => (weight * excess.product(u, u).shift(-1).dot(excess)) / 4;
      return {
        value,
        gradient(out, u) {
          const result = value(u);
          out.product(excess, u).scale(weight);
          return result;
        },
        hessianBound: (out, d) => out.affine(2 * weight, d),
      };
    },
  };
}
