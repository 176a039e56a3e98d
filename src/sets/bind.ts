// What every user of a set needs: its dimension checked, its size, and the oracles that follow from others.

import { shapeMismatch } from "../core/checks";
import type { FeasibleSet, SetOracle } from "../core/oracles";
import { findRoot } from "../core/root";
import type { Session, Vector } from "../core/runtime";

export function bindSet(session: Session, set: FeasibleSet, n: number): SetOracle {
  if ((set.dimension ?? n) !== n)
    throw shapeMismatch(`${set.name} has dimension ${set.dimension}, but the problem has dimension ${n}`);
  return { ...set.bind(session, n), isBox: set.traits.isBox };
}

/** The side of the square matrices whose entries number n. */
export function squareSide(name: string, n: number): number {
  const side = Math.round(Math.sqrt(n));
  if (side * side !== n)
    throw shapeMismatch(`${name} holds square matrices, but the dimension ${n} is not a square`);
  return side;
}

/** The set's diameter, or else twice the widest of a few random chords. */
export function diameterOf(session: Session, set: SetOracle, n: number): number {
  if (set.diameter !== undefined) return set.diameter;
  return session.workspace.withScratch(() => {
    const [direction, first, second] = session.vectors(3, n);
    let widest = 0;
    for (let chord = 0; chord < 8; chord++) {
      set.findVertex?.(first, session.randomize(direction));
      set.findVertex?.(second, direction.scale(-1));
      widest = Math.max(widest, first.distanceSquared(second));
    }
    return 2 * Math.sqrt(widest);
  });
}

/**
 * The vertex search within a ball, from a projection: the answer is project(center − t × direction) for the t
 * that brings it to the ball's edge. The distance is monotone in t, and on a cone about 0 it is linear.
 */
export function searchByProjection(
  project: NonNullable<SetOracle["project"]>,
): NonNullable<SetOracle["findVertexWithin"]> {
  return (out: Vector, direction: Vector, center: Vector, radius: number) => {
    const shortfallAt = (t: number): number => {
      project(out, out.combine(1, center, -t, direction));
      return 1 - out.distance(center) / radius;
    };
    const first = radius / direction.norm();
    if (!(first > 0 && first < Infinity)) return void out.copy(center);
    for (let [round, low, t] = [0, 0, first]; ; round++) {
      const shortfall = shortfallAt(t);
      if (shortfall < -1e-12) return void findRoot(shortfallAt, low, t, 1e-12);
      if (!(shortfall > 1e-12) || shortfall === 1 || t > 1e12 * first) return;
      [low, t] = [t, (t * 4 ** round) / (1 - shortfall)];
    }
  };
}
