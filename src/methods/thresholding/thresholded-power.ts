import type { Method } from "../../core/oracles";
import { shrinkOntoSphere } from "../../sets/sphere";

/**
 * For a concave f with an l1 penalty on the sphere: moves to the minimizer of the linearized objective. The tangent lies
 * above a concave function, so that never rises, and no step size is needed. See Journée, Nesterov, Richtárik and
 * Sepulchre, "Generalized Power Method for Sparse Principal Component Analysis".
 */
export function thresholdedPower(): Method {
  return {
    kind: "method",
    name: "thresholdedPower",
    needs: ["gradient", "prox"],
    *steps(session, { smooth, penalty, start }) {
      const gradient = session.vector(start.length);
      let [x, next] = [start.clone(), start.clone()];
      smooth.gradient(gradient, x);
      while (true) {
        session.counts.prox++;
        shrinkOntoSphere(next, gradient.scale(-1), penalty.l1Weight ?? 0);
        const objective = smooth.gradient(gradient, next) + penalty.value(next);
        yield { point: next, objective, estimate: next.distance(x) };
        [x, next] = [next, x];
      }
    },
  };
}
