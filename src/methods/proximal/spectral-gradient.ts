import { integerFrom, orNull, readFields } from "../../core/checks";
import type { Composite, Method } from "../../core/oracles";
import { dotDifferences, type Session, type Steps } from "../../core/runtime";
import { registered } from "../registry";
import { initialStep } from "../shared/backtracking";
import { afterTrials, backtrack } from "../shared/step-search";

const LIMITS = /* @__PURE__ */ afterTrials(100);

function* steps(session: Session, { smooth, penalty, start }: Composite, memory: number): Steps {
  let [x, next] = [start.clone(), start.clone()];
  let [gradient, nextGradient] = session.vectors(2, start.length);
  const value = smooth.gradient(gradient, x);
  const recent = new Float64Array(memory).fill(value + penalty.value(x));
  for (let k = 0, first = initialStep(x, value, gradient); ; k++) {
    const ceiling = Math.max(...recent);
    let [objective, distanceSquared] = [NaN, 0];
    const step = backtrack(first, LIMITS, (step) => {
      penalty.prox(next, next.combine(1, x, -step, gradient), step);
      distanceSquared = next.distanceSquared(x);
      objective = smooth.gradient(nextGradient, next) + penalty.value(next);
      const rounding = 4 * Number.EPSILON * (Math.abs(ceiling) + x.dot(x) / step);
      const hasFallen = objective <= ceiling - (1e-4 * distanceSquared) / step + rounding;
      return objective === -Infinity || (hasFallen && nextGradient.isFinite()) ? "accepted" : step / 3;
    });
    if (typeof step !== "number") return step;
    yield { point: next, objective, estimate: Math.sqrt(distanceSquared) / step };
    if (distanceSquared === 0) return { status: "stalled" };
    const sy = dotDifferences(nextGradient, gradient, next, x);
    first = Math.min(sy > 0 ? distanceSquared / sy : 10 * step, 1e6 * step);
    recent[k % memory] = objective;
    [x, next, gradient, nextGradient] = [next, x, nextGradient, gradient];
  }
}

/**
 * Proximal gradient steps of the Barzilai-Borwein length, each accepted if it falls below the worst of the last
 * `memory` objectives (default 10). It needs no Lipschitz gradient, and backs off from outside the objective's domain. See
 * Birgin, Martínez and Raydan, "Nonmonotone Spectral Projected Gradient Methods on Convex Sets".
 */
export function spectralGradient(options?: { memory?: number }): Method {
  const memory =
    readFields("spectralGradient", options, { memory: orNull(integerFrom(1, 1000)) }).memory ?? 10;
  return {
    ...registered("spectralGradient", options),
    steps: (session, problem) => steps(session, problem, memory),
  };
}
