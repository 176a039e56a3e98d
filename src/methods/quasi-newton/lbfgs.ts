import type { Composite, Method } from "../../core/oracles";
import type { Session, Steps } from "../../core/runtime";
import { registered } from "../registry";
import { firstStep, InverseHessian, readMemory } from "./inverse-hessian";
import { searchWolfe } from "./wolfe";

function* steps(session: Session, problem: Composite, memory: number): Steps {
  const { smooth, start } = problem;
  const n = start.length;
  const d = session.vector(n);
  let [x, next, gradient, nextGradient] = [start.clone(), ...session.vectors(3, n)];
  let value = smooth.gradient(gradient, x);
  const H = new InverseHessian(session, n, memory, firstStep(problem, x, value, gradient));
  while (true) {
    const origin = { step: 0, value, slope: H.apply(d.affine(-1, gradient)).dot(gradient) };
    const rounding = 1e-13 * (Math.abs(value) + gradient.norm() * x.norm()) + (1e-15 * x.dot(x)) / H.scale;
    const halt =
      origin.slope < 0
        ? searchWolfe(origin, 1, rounding, (step) => {
            value = smooth.gradient(nextGradient, next.combine(1, x, step, d));
            return { step, value, slope: nextGradient.dot(d) };
          })
        : { status: "stalled" as const };
    if (halt) {
      // The fault may be the model's, so steepest descent gets a turn.
      if (!H.forget()) return halt;
      value = origin.value;
      continue;
    }
    yield { point: next, objective: value, estimate: nextGradient.norm() };

    if (!H.update(next, x, nextGradient, gradient))
      H.scale *= Math.max(Math.sqrt(next.distanceSquared(x)) / d.norm(), 1);
    [x, next, gradient, nextGradient] = [next, x, nextGradient, gradient];
  }
}

/**
 * A quasi-Newton method for a smooth function with no penalty or set, which remembers the last `memory` steps (default 10): Liu
 * and Nocedal, "On the Limited Memory BFGS Method for Large Scale Optimization". It backs off from outside the function's domain.
 */
export function lbfgs(options?: { memory?: number }): Method {
  const memory = readMemory("lbfgs", options);
  return {
    ...registered("lbfgs", options),
    defaults: { patience: 200 },
    footprint: (n) => ({ floats: 2 * memory * n }),
    steps: (session, problem) => steps(session, problem, memory),
  };
}
