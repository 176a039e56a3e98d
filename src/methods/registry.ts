// What each method of `minimize` needs of a problem. A refusal lists the methods that would serve from this table, and the manual's table
// is written from it. It holds no code, so a bundle carries only the methods that it calls.

import type { Method, Need, Requirements } from "../core/oracles";

/** In order of preference, with the needs of each under its default options. */
export const METHODS = {
  smoothingFastIht: { needs: ["smoothing", "count"], takesUnits: true },
  fastIht: { needs: ["gradient", "count"], takesUnits: true },
  iht: { needs: ["gradient", "count"], takesUnits: true },
  dryFrictionIht: { needs: ["gradient", "count"] },
  levenbergMarquardt: { needs: ["gradient", "residuals"] },
  coordinateDescent: { needs: ["gradient", "coordinates"] },
  lbfgs: { needs: ["gradient", "nothingElse"], takesUnits: true },
  panoc: { needs: ["gradient", "prox"], takesUnits: true },
  // FISTA has no theory without convexity, but with restarts and a step that can grow it is faster there too than those that have.
  fista: { needs: ["gradient", "roughProx"], takesUnits: true },
  proximalGradient: { needs: ["gradient", "roughProx"], takesUnits: true },
  spectralGradient: { needs: ["gradient", "prox"], takesUnits: true },
  cocain: { needs: ["gradient", "prox"], takesUnits: true },
  ncFista: { needs: ["gradient", "prox", "convexProx"], takesUnits: true },
  adaptiveFista: { needs: ["gradient", "prox", "convexProx"], takesUnits: true },
  stabilizedNesterov: { needs: ["gradient", "prox", "convexProx"], takesUnits: true },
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
  sqp: {
    needs: ["rows", "gradient", "smoothConstraints", "boxAlone"],
    takesLinear: true,
    takesConstraints: true,
    takesUnits: true,
  },
  asPal: { needs: ["linear", "gradient", "prox", "convexProx"], takesUnits: true, takesLinear: true },
  curvatureFreeDescent: { needs: ["maximum", "prox", "convexProx"], takesUnits: true, takesLinear: true },
  levelConstrainedGradient: {
    needs: ["constraints", "oneSided", "maximum", "prox", "convexProx"],
    takesUnits: true,
    takesLinear: true,
    takesConstraints: true,
  },
  augmentedLagrangian: {
    needs: ["rows", "gradient", "smoothConstraints", "prox"],
    takesLinear: true,
    takesConstraints: true,
    takesUnits: true,
  },
  admm: { needs: ["convexTerms", "curvatureBound"], takesUnits: true, isSplitting: true },
  davisYin: { needs: ["gradient", "convexTerms", "noOperator"], takesUnits: true, isSplitting: true },
  chambollePock: { needs: ["convexTerms"], takesUnits: true, isSplitting: true },
} as const satisfies Record<string, Requirements>;

export type MethodName = keyof typeof METHODS;

/** The options that are measured in the variables' units. A method that is given one must step in those. */
const DIMENSIONAL_OPTIONS = [
  "lipschitz",
  "initialStep",
  "timeStep",
  "constraintLipschitz",
  "lowerCurvature",
  "upperCurvature",
  "strongConvexity",
  "step",
  "proximalStep",
  "initialWeight",
  "radius",
  "penaltyWeight",
];

/** All of a method but its steps. `more` has the needs that its options add. */
export function registered(
  name: MethodName,
  options: object = {},
  ...more: (Need | false | undefined)[]
): Omit<Method, "steps"> {
  const entry: Requirements = METHODS[name];
  const needs = [...entry.needs, ...(more.filter(Boolean) as Need[])];
  const hasFixedConstants = DIMENSIONAL_OPTIONS.some((option) => Reflect.get(options, option) !== undefined);
  return {
    kind: "method",
    name,
    ...entry,
    needs,
    hasFixedConstants,
    takesUnits: entry.takesUnits && !hasFixedConstants && !needs.includes("radialProx"),
  };
}
