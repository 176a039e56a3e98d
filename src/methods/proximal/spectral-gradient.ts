import { checkInteger, checkKeys } from "../../core/checks";
import type { Composite, Method } from "../../core/oracles";
import { dotDifferences, type Session, type Steps } from "../../core/runtime";
import { registered } from "../registry";
import { CORNERED, initialStep } from "../shared/backtracking";

function* steps(session: Session, { smooth, penalty, start }: Composite, memory: number): Steps {
  let [x, next] = [start.clone(), start.clone()];
  let [gradient, nextGradient] = session.vectors(2, start.length);
  const value = smooth.gradient(gradient, x);
  const recent = new Float64Array(memory).fill(value + penalty.value(x));
  for (let k = 0, step = initialStep(x, value, gradient); ; k++) {
    const ceiling = Math.max(...recent);
    let [objective, distanceSquared] = [NaN, 0];
    for (let misses = 0; ; misses++, step /= 3) {
      if (misses === 100) return CORNERED;
      penalty.prox(next, next.combine(1, x, -step, gradient), step);
      distanceSquared = next.distanceSquared(x);
      objective = smooth.gradient(nextGradient, next) + penalty.value(next);
      const rounding = 4 * Number.EPSILON * (Math.abs(ceiling) + x.dot(x) / step);
      if (
        objective === -Infinity ||
        (objective <= ceiling - (1e-4 * distanceSquared) / step + rounding && nextGradient.isFinite())
      )
        break;
    }
    yield { point: next, objective, estimate: Math.sqrt(distanceSquared) / step };
    if (distanceSquared === 0) return { status: "stalled" };
    const sy = dotDifferences(nextGradient, gradient, next, x);
    step = Math.min(sy > 0 ? distanceSquared / sy : 10 * step, 1e6 * step);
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
  const memory = checkInteger(
    "memory",
    checkKeys("spectralGradient", options, ["memory"]).memory ?? 10,
    1,
    1000,
  );
  return {
    ...registered("spectralGradient"),
    steps: (session, problem) => steps(session, problem, memory),
  };
}
