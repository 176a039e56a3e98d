import type { Method } from "../../core/descriptions";
import { towardVertex } from "./frank-wolfe";
import { type FrankWolfeOptions, frankWolfeMethod, type Variant } from "./walk";

export const towardOrAway: Variant = (active, line, level, gap) => {
  const away = active.findAway(line.gradient);
  const weight = active.weights.get(away);
  const isSteeper = active.scores.get(away) - level > gap;
  return isSteeper && weight < 1
    ? { toward: -1, away, maxStep: weight / (1 - weight) }
    : towardVertex(active);
};

/**
 * Frank-Wolfe that may also step away from its worst atom, which makes it converge linearly on a polytope
 * for a strongly convex objective. See Lacoste-Julien and Jaggi, "On the Global Linear Convergence of
 * Frank-Wolfe Optimization Variants".
 */
export function awayFrankWolfe(options?: FrankWolfeOptions): Method {
  return frankWolfeMethod("awayFrankWolfe", towardOrAway, options);
}
