// How each Frank-Wolfe variant chooses its next move.

import type { ActiveSet, WeightTransfer } from "./active-set";

/** What a variant knows. The active set's scores are current, unless the variant is "plain". */
export interface StepCandidates {
  readonly active: ActiveSet;
  /** ⟨gradient, x⟩ */
  readonly level: number;
  /** How far below that the best known vertex scores. */
  readonly gap: number;
  /** The slot of the worst atom. */
  readonly away: number;
  /** The slot of that vertex, which joins the active set if it is new. */
  toward(): number;
}

const plain = ({ toward }: StepCandidates): WeightTransfer => ({ toward: toward(), away: -1, maxStep: 1 });

export type Variant = "plain" | "away" | "pairwise" | "blended";

export const VARIANTS: Record<Variant, (candidates: StepCandidates) => WeightTransfer> = {
  plain,
  away(candidates) {
    const { active, level, gap, away } = candidates;
    const weight = active.weights.get(away);
    const isSteeper = active.scores.get(away) - level > gap;
    return isSteeper && weight < 1 ? { toward: -1, away, maxStep: weight / (1 - weight) } : plain(candidates);
  },
  pairwise: ({ active, away, toward }) => ({ toward: toward(), away, maxStep: active.weights.get(away) }),
  blended(candidates) {
    const { active, gap, away } = candidates;
    const best = active.findBest();
    const isSteeper = active.scores.get(away) - active.scores.get(best) >= gap;
    return isSteeper ? { toward: best, away, maxStep: active.weights.get(away) } : plain(candidates);
  },
};

export const VARIANT_NAMES: readonly Variant[] = ["plain", "away", "pairwise", "blended"];
