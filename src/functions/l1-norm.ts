import { checkNonnegative } from "../core/checks";
import type { Penalty } from "../core/descriptions";

/** λ‖x‖₁, with λ = 1 by default. It can be combined with a `box` or an `l1Ball`. */
export function l1Norm(lambda = 1): Penalty {
  checkNonnegative("lambda", lambda);
  return {
    kind: "penalty",
    name: "l1Norm",
    sets: ["box", "l1Ball"],
    bind: ({ kernels }, n, set) => ({
      value: (x) => lambda * x.norm1(),
      prox(out, z, step) {
        kernels.softThreshold(out.ptr, z.ptr, step * lambda, n);
        set?.project?.(out, out);
      },
      dualNorm: lambda > 0 && !set ? (gradient) => gradient.normInf() / lambda : undefined,
    }),
  };
}
