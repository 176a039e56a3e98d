import { checkBoolean, checkFunction, checkKeys, finiteCallback, wrongType } from "../../core/checks";
import type { Penalty } from "../../core/oracles";

export interface CustomPenalty {
  /** May return Infinity outside its domain. */
  value(x: Float64Array): number;
  /** Writes to `out`, which arrives zeroed, the u that minimizes step × value(u) + ‖u − z‖²/2. */
  prox(z: Float64Array, step: number, out: Float64Array): void;
  /** Default true. */
  convex?: boolean;
}

/** A penalty of your own. A certificate is only as true as its prox. */
export function customPenalty(definition: CustomPenalty): Penalty {
  const given = checkKeys("customPenalty", definition, ["value", "prox", "convex"], "field");
  const value = checkFunction("value", given.value).bind(given);
  const prox = finiteCallback("prox", checkFunction("prox", given.prox).bind(given));
  return {
    kind: "penalty",
    name: "customPenalty",
    traits: { isNonconvex: !checkBoolean("convex", given.convex ?? true) },
    bind: () => ({
      prox,
      value(x) {
        const result: unknown = value(x.toArray());
        if (typeof result !== "number") throw wrongType("the result of value(x)", result, "a number");
        return result;
      },
    }),
  };
}
