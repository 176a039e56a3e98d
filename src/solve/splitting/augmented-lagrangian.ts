import type { Composite, SmoothOracle } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { indicator } from "../minimize/problem";
import type { SplitProblem } from "./terms";

/**
 * x ↦ f(x) + Σ the least hᵢ(z) + ⟨yᵢ, Kᵢx − z⟩ + ρᵢ‖Kᵢx − z‖²/2 over z, at the terms' present duals and weights. It is smooth, and its
 * minimum bounds the problem's from below, so a curvature test can run on it. The caller's function may be evaluated only in the set, so
 * there the first term keeps its own prox.
 */
export function augmentedLagrangian(session: Session, problem: SplitProblem): Composite {
  const { smooth: f, start, set } = problem;
  const keepsFirst = problem.isConfined && set !== undefined;
  const terms = problem.terms.slice(Number(keepsFirst)).filter(({ weight }) => weight > 0);
  const rows = terms.map(({ image }) => session.vectors(3, image.length));
  const [spare, unused] = session.vectors(2, start.length);
  const gradient = (out: Vector, x: Vector): number => {
    let value = f.gradient(out, x);
    for (const [i, term] of terms.entries()) {
      const { oracle, dual, weight } = term;
      const [miss, input, z] = rows[i];
      oracle.prox(z, input.combine(1, term.apply(miss, x), 1 / weight, dual), 1 / weight);
      value += oracle.value(z) + miss.add(-1, z).dot(dual) + (weight * miss.dot(miss)) / 2;
      out.add(1, term.applyTransposed(spare, miss.combine(weight, miss, 1, dual)));
    }
    return value;
  };
  const smooth: SmoothOracle = {
    isConvex: f.isConvex,
    gradientError: f.gradientError,
    gradient,
    value: (x) => gradient(unused, x),
  };
  const { value, prox, isIndicator } = problem.terms[0].oracle;
  const own = keepsFirst ? { set, penalty: { value, prox, isZero: isIndicator } } : { penalty: indicator() };
  return { ...own, smooth, start, isWarm: problem.isWarm, isConfined: problem.isConfined, findings: {} };
}
