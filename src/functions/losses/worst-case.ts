import { checkKind, MinimandError, type VectorInput } from "../../core/checks";
import type { FeasibleSet, RowLoss, SetOracle, Smooth } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import type { OperatorInput } from "../../linalg/operators/operator";
import { bindSet, diameterOf } from "../../sets/bind";
import { isConvexSet } from "../bind";
import { conjugate, translatedPenalty } from "../calculus/penalty-calculus";
import { operatorOf, readDesign } from "./design";
import { linearModelOracle, readTargets } from "./linear-model";
import { smoothedRows } from "./smoothed-losses";

/** max over y of ⟨r, y⟩ − μ(‖y − c‖²/2 − spread), for r = eta − b and the set's centre c: Nesterov's smoothing. */
function worstCaseRows(session: Session, b: Vector, set: SetOracle): RowLoss {
  const [center, residual] = session.vectors(2, b.length);
  set.center(center);
  const spread = diameterOf(session, set, b.length) ** 2 / 2;
  const loss = smoothedRows(b, undefined, () => true, spread);
  return Object.assign(loss, {
    curvatureBound: 1,
    evaluate(eta: Vector, y: Vector): number {
      const { mu, unit } = loss.smoothing;
      residual.difference(eta, b);
      // So far out, a projection would lose its digits, and the vertex is the same point.
      if (mu < 1e-15 * unit) set.findVertex?.(y, residual.scale(-1));
      else set.project?.(y, y.combine(1, center, 1 / mu, residual));
      return residual.difference(eta, b).dot(y) + mu * (spread - y.distanceSquared(center) / 2);
    },
  });
}

/**
 * The largest ⟨Ax − b, y⟩ over y in a bounded set with a projection. With `simplex()` that is the largest entry of
 * Ax − b, and with `l1Ball()` it is ‖Ax − b‖∞. It has kinks, and its default tolerance is 1e-3.
 */
export function worstCaseLoss(A: OperatorInput, b: VectorInput, set: FeasibleSet): Smooth {
  const source = readDesign(A);
  const targets = readTargets("b", b, source);
  const { rows, cols } = source;
  checkKind("set", set, "set", "simplex()");
  if (!set.traits.hasProjection || !set.traits.hasVertices)
    throw new MinimandError(
      "incompatible",
      `worstCaseLoss needs a set with a projection and a vertex search, and ${set.name} lacks one`,
    );
  const operator = operatorOf(source);
  // A set of the wrong dimension is refused when it is bound.
  const hasProx = isConvexSet(set) && (set.dimension ?? rows) === rows;
  const composition = hasProx ? { outer: translatedPenalty(conjugate(set), targets), operator } : undefined;
  return {
    kind: "smooth",
    name: "worstCaseLoss",
    dimension: cols,
    traits: { hasKinks: true, isSaddle: true, tolerance: 1e-3, composition },
    footprint: [source, set],
    bind: (session) =>
      linearModelOracle(
        session,
        operator.bind(session),
        worstCaseRows(session, session.vectorOf(targets), bindSet(session, set, rows)),
      ),
  };
}
