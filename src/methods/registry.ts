// What each method of `minimize` needs of a problem. A refusal lists the methods that would serve from this table, and the manual's table
// is written from it. It holds no code, so a bundle carries only the methods that it calls.

import type { Method, Need, Requirements } from "../core/oracles";

/** In order of preference, with the needs of each under its default options. */
export const METHODS = {
  smoothingFastIht: { needs: ["smoothing", "count"] },
  fastIht: { needs: ["gradient", "count"] },
  iht: { needs: ["gradient", "count"] },
  dryFrictionIht: { needs: ["gradient", "count"] },
  levenbergMarquardt: { needs: ["gradient", "residuals"] },
  coordinateDescent: { needs: ["gradient", "coordinates"] },
  lbfgs: { needs: ["gradient", "nothingElse"] },
  // FISTA has no theory without convexity, but with restarts and a step that can grow it is faster there too than those that have.
  fista: { needs: ["gradient", "roughProx"] },
  proximalGradient: { needs: ["gradient", "roughProx"] },
  spectralGradient: { needs: ["gradient", "prox"] },
  cocain: { needs: ["gradient", "prox"] },
  ncFista: { needs: ["gradient", "prox", "convexProx"] },
  adaptiveFista: { needs: ["gradient", "prox", "convexProx"] },
  stabilizedNesterov: { needs: ["gradient", "prox", "convexProx"] },
  convexSplitting: { needs: ["gradient", "prox", "splitProx"] },
  acceleratedGradientSliding: { needs: ["gradient", "roughProx", "convexProx", "twoTerms"] },
  blendedPairwiseFrankWolfe: { needs: ["gradient", "vertex"] },
  awayFrankWolfe: { needs: ["gradient", "vertex"] },
  pairwiseFrankWolfe: { needs: ["gradient", "vertex"] },
  frankWolfe: { needs: ["gradient", "vertex"] },
  newtonFrankWolfe: { needs: ["gradient", "vertex"] },
  unboundedFrankWolfe: { needs: ["gradient", "split"] },
  conditionalGradientSliding: { needs: ["saddle", "vertex"] },
  riemannianFrankWolfe: { needs: ["gradient", "geometry"] },
  projectionFreeAccelerated: { needs: ["gradient", "vertexWithin"] },
  asPal: { needs: ["linear", "gradient", "prox", "convexProx"], takesLinear: true },
  curvatureFreeDescent: { needs: ["maximum", "prox", "convexProx"], takesLinear: true },
  levelConstrainedGradient: {
    needs: ["constraints", "maximum", "prox", "convexProx"],
    takesLinear: true,
    takesConstraints: true,
  },
} as const satisfies Record<string, Requirements>;

export type MethodName = keyof typeof METHODS;

/** All of a method but its steps. `more` has the needs that its options add. */
export function registered(name: MethodName, ...more: (Need | false | undefined)[]): Omit<Method, "steps"> {
  const entry: Requirements = METHODS[name];
  return { kind: "method", name, ...entry, needs: [...entry.needs, ...(more.filter(Boolean) as Need[])] };
}
