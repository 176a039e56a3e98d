import { LEVEL_SLOPE_ROUNDING, type Session, type Vector } from "../../core/runtime";
import type { LevelSets } from "../../functions/penalties/level-sets";

/**
 * The same sets in the variables u = x/units, or undefined if they have no projection there. They can be vastly elongated, so γ and the
 * diameter are not bounds, but are measured toward the point x.
 */
export function levelsInUnits(
  session: Session,
  levels: LevelSets,
  units: Vector,
  x: Vector,
): LevelSets | undefined {
  const project = levels.projectionIn?.(units);
  if (!project) return undefined;
  const [centre, spare] = session.vectors(2, units.length);
  const findVertex = (out: Vector, direction: Vector, level: number): Vector => {
    levels.findVertex(out, spare.quotient(direction, units), level);
    return out.quotient(out, units);
  };
  centre.quotient(levels.centre, units);
  const gamma = spare.quotient(x, units).distance(centre) / levels.levelOf(x) || 1;
  return {
    centre,
    gamma,
    project,
    findVertex,
    diameter: (level) => 2 * gamma * level,
    levelOf: (u) => levels.levelOf(spare.product(u, units)),
    levelToFall(slope, fall) {
      // Along a small variable the set is vast, so even the rounding in that slope would seem to promise the whole fall.
      const noise = LEVEL_SLOPE_ROUNDING * slope.normInf();
      session.kernels.softThreshold(spare.ptr, slope.ptr, noise, slope.length);
      return levels.levelToFall(spare.quotient(spare, units), fall);
    },
  };
}
