// How each Frank-Wolfe variant chooses its next move.

import type { ActiveSet, Move } from "./active-set";

/** What a variant knows. The active set's scores are current, unless the variant is "plain". */
export interface Outlook {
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

const plain = ({ toward }: Outlook): Move => ({ toward: toward(), away: -1, maxStep: 1 });

export type Variant = "plain" | "away" | "pairwise" | "blended";

export const VARIANTS: Record<Variant, (outlook: Outlook) => Move> = {
  plain,
  away(outlook: Outlook): Move {
    const { active, level, gap, away } = outlook;
    const weight = active.weights.get(away);
    const isSteeper = active.scores.get(away) - level > gap;
    return isSteeper && weight < 1 ? { toward: -1, away, maxStep: weight / (1 - weight) } : plain(outlook);
  },
  pairwise: ({ active, away, toward }: Outlook): Move => ({
    toward: toward(),
    away,
    maxStep: active.weights.get(away),
  }),
  blended(outlook: Outlook): Move {
    const { active, gap, away } = outlook;
    const best = active.findBest();
    const isSteeper = active.scores.get(away) - active.scores.get(best) >= gap;
    return isSteeper ? { toward: best, away, maxStep: active.weights.get(away) } : plain(outlook);
  },
};

export const VARIANT_NAMES: readonly Variant[] = ["plain", "away", "pairwise", "blended"];
