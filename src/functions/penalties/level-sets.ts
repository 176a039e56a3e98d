// The level sets of the functions that can be the outer objective of a bilevel problem.

import { incompatible } from "../../core/checks";
import type { Columns, FeasibleSet, LevelShape, Penalty, SetOracle, Smooth } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { l1Ball, l2Ball } from "../../sets/balls";
import { maxNormBall } from "../../sets/box";
import { ellipsoidOracle } from "../../sets/ellipsoid";
import { nuclearBall } from "../../sets/spectral";
import { nuclearNorm } from "./norms";

/** Nested convex sets that grow from the point `centre` at level 0. The function rises with the level, but need not equal it. */
export interface LevelSets {
  readonly centre: Vector;
  /** No point is further from a set than γ times the excess of its own level. */
  readonly gamma: number;
  levelOf(x: Vector): number;
  diameter(level: number): number;
  /** `out` may be z. */
  project(out: Vector, z: Vector, level: number): void;
  /** The projection in the variables u = x/units, if there is one. It allocates. */
  projectionIn?(units: Vector): LevelSets["project"] | undefined;
  findVertex(out: Vector, direction: Vector, level: number): void;
  /** The least level at which ⟨slope, x − centre⟩ can be as low as −fall. */
  levelToFall(slope: Vector, fall: number): number;
}

/** From the projection on the ball of level 1. */
function atLevels(project: SetOracle["project"]): LevelSets["project"] {
  return (out, z, level) => {
    project?.(out, out.affine(level && 1 / level, z));
    out.scale(level);
  };
}

function ballLevels(session: Session, n: number, ball: SetOracle, levelOf: LevelSets["levelOf"]): LevelSets {
  const [centre, vertex] = [session.vector(n).fill(0), session.vector(n)];
  const diameter = ball.diameter as number;
  const findVertex = (out: Vector, direction: Vector, level: number): Vector => {
    ball.findVertex?.(out, direction);
    return out.scale(level);
  };
  return {
    centre,
    gamma: diameter / 2,
    levelOf,
    diameter: (level) => level * diameter,
    project: atLevels(ball.project),
    projectionIn: (units) => ball.projectionIn && atLevels(ball.projectionIn(units)),
    findVertex,
    levelToFall: (slope, fall) => fall / Math.abs(findVertex(vertex, slope, 1).dot(slope)),
  };
}

/** The level is ‖x‖₁ + r‖x‖². */
function elasticNetLevels(session: Session, n: number, r: number): LevelSets {
  const [centre, excess] = [session.vector(n).fill(0), session.vector(n)];
  const levelOf = (x: Vector): number => x.norm1() + r * x.dot(x);
  /** Raises a threshold t to its fixed point, given by the count, sum and sum of squares of the sizes above it. It fills `excess`. */
  const findThreshold = (
    v: Vector,
    next: (count: number, sum: number, squares: number) => number,
  ): number => {
    for (let [t, last] = [0, Infinity]; ; ) {
      session.kernels.softThreshold(excess.ptr, v.ptr, t, n);
      const [count, sum] = [excess.countNonzero(), excess.norm1()];
      if (count >= last || count === 0) return t;
      [t, last] = [next(count, sum + count * t, excess.dot(excess) + t * (2 * sum + count * t)), count];
    }
  };
  return {
    centre,
    gamma: 1,
    levelOf,
    diameter: (level) => (4 * level) / (Math.sqrt(1 + 4 * r * level) + 1),
    project(out, z, level) {
      const t = findThreshold(z, (count, sum, squares) => {
        const over = Math.max(sum + r * squares - level, 0) / (count + 4 * r * level);
        return (2 * over) / (Math.sqrt(1 + 4 * r * over) + 1);
      });
      out.affine(level && 1 / (1 + 2 * r * t), excess);
    },
    findVertex(out, direction, level) {
      const t = findThreshold(direction, (count, _, squares) => Math.sqrt(squares / (count + 4 * r * level)));
      out.affine(t && level && -1 / (2 * r * t), excess);
    },
    levelToFall(slope, fall) {
      const t = findThreshold(slope, (_, sum, squares) => squares / (sum + 2 * r * fall));
      return t === 0 ? Infinity : levelOf(excess.scale(1 / (2 * r * t)));
    },
  };
}

function quadraticLevels(session: Session, n: number, outer: Smooth): LevelSets {
  const oracle = outer.bind(session, n);
  const origin = session.vector(n).fill(0);
  const slope = origin.clone();
  oracle.gradient(slope, origin);
  if (slope.normInf() > 0)
    throw incompatible(
      "an outer quadratic can have no q. To move its minimizer, pass translated(quadratic(P), centre)",
    );
  return ballLevels(session, n, ellipsoidOracle(session, "P", oracle.hessian as Columns, origin), (x) =>
    Math.sqrt(2 * oracle.value(x)),
  );
}

function about(centre: Vector, project: LevelSets["project"]): LevelSets["project"] {
  return (out, z, level) => {
    project(out, out.difference(z, centre), level);
    out.add(1, centre);
  };
}

/** A box is projected on entry by entry, so in any units alike. */
function boxLevels(levels: LevelSets): LevelSets {
  return {
    ...levels,
    projectionIn: (units) => (out, z, level) => {
      levels.project(out, out.product(z, units), level);
      out.quotient(out, units);
    },
  };
}

function shifted(session: Session, levels: LevelSets, shift: Float64Array): LevelSets {
  const [by, point] = [session.vectorOf(shift), session.vector(shift.length)];
  return {
    ...levels,
    centre: levels.centre.clone().add(1, by),
    levelOf: (x) => levels.levelOf(point.difference(x, by)),
    project: about(by, levels.project),
    projectionIn(units) {
      const project = levels.projectionIn?.(units);
      return project && about(by.clone().quotient(by, units), project);
    },
    findVertex(out, direction, level) {
      levels.findVertex(out, direction, level);
      out.add(1, by);
    },
  };
}

function bindLevels(session: Session, n: number, shape: LevelShape): LevelSets {
  const ofBall = (ball: FeasibleSet, levelOf: LevelSets["levelOf"]): LevelSets =>
    ballLevels(session, n, ball.bind(session, n), levelOf);
  if (shape.norm === "quadratic") return quadraticLevels(session, n, shape.of);
  if (shape.norm === "max") return boxLevels(ofBall(maxNormBall(), (x) => x.normInf()));
  if (shape.norm === "nuclear")
    return ofBall(
      nuclearBall(shape.rows, shape.cols),
      nuclearNorm(1, shape.rows, shape.cols).bind(session, n).value,
    );
  const { l1Ratio } = shape;
  if (l1Ratio === 1) return ofBall(l1Ball(), (x) => x.norm1());
  if (l1Ratio === 0) return ofBall(l2Ball(), (x) => x.norm());
  return elasticNetLevels(session, n, (1 - l1Ratio) / (2 * l1Ratio));
}

/** How to bind a function's level sets. */
export function levelSetsOf({ name, traits }: Penalty | Smooth): (session: Session, n: number) => LevelSets {
  const { levels } = traits;
  if (!levels)
    throw incompatible(
      `outer cannot be ${name}. It can be l1Norm with one λ, l2Norm, squaredL2Norm, maxNorm, nuclearNorm, elasticNetPenalty or quadratic, also scaled or translated`,
    );
  return (session, n) => {
    const centred = bindLevels(session, n, levels);
    return levels.shift ? shifted(session, centred, levels.shift) : centred;
  };
}
