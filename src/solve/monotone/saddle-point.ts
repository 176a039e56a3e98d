import { checkFunction, checkKeys, wrongType } from "../../core/checks";
import type { Operator } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { type OperatorInput, readOperator } from "../../linalg/operators/operator";
import { totalSize } from "./cones";
import { type ConicProgram, readSide } from "./conic-program";
import { placeCones } from "./multipliers";
import type { MonotoneProblem } from "./problem";

/** A function that is convex in x and concave in y. */
export interface Coupling {
  value(x: Float64Array, y: Float64Array): number;
  /** Fills both arrays, which arrive zeroed. */
  gradient(x: Float64Array, y: Float64Array, inX: Float64Array, inY: Float64Array): void;
}

/** The least over x of the most over y of coupling(x, y) + x's objective − y's objective, each within its own set and constraints. */
export interface SaddlePoint {
  /** A matrix K stands for x'Ky. */
  coupling: OperatorInput | Coupling;
  x?: ConicProgram;
  y?: ConicProgram;
}

interface CouplingOracle {
  value(x: Vector, y: Vector): number;
  gradient(inX: Vector, inY: Vector, x: Vector, y: Vector): void;
}

function bilinear(session: Session, operator: Operator): CouplingOracle {
  const [K, image] = [operator.bind(session), session.vector(operator.rows)];
  return {
    value: (x, y) => K.apply(image, y).dot(x),
    gradient(inX, inY, x, y) {
      K.apply(inX, y);
      K.applyTransposed(inY, x);
    },
  };
}

function called(coupling: Coupling): CouplingOracle {
  return {
    value(x, y) {
      const value: unknown = coupling.value(x.toArray(), y.toArray());
      if (typeof value !== "number") throw wrongType("the result of coupling.value(x, y)", value, "a number");
      return value;
    },
    gradient(inX, inY, x, y) {
      const slopes = [new Float64Array(x.length), new Float64Array(y.length)] as const;
      const returned: unknown = coupling.gradient(x.toArray(), y.toArray(), ...slopes);
      // Ignoring it would pass for a gradient of zeros.
      if (typeof returned === "object" && !slopes.includes(returned as never))
        throw wrongType("the result of coupling.gradient", returned, "nothing: fill its last two arguments");
      inX.load(slopes[0]);
      inY.load(slopes[1]);
    },
  };
}

/** A convex-concave saddle point with conic constraints on each side, for `solveMonotone`. */
export function saddlePoint(definition: SaddlePoint): MonotoneProblem {
  const { coupling, ...given } = checkKeys("saddlePoint", definition, ["coupling", "x", "y"], "field");
  const isCallback = "gradient" in Object(coupling) || "value" in Object(coupling);
  const K = isCallback ? undefined : readOperator("coupling", coupling as OperatorInput);
  if (isCallback)
    for (const key of ["value", "gradient"] as const)
      checkFunction(`coupling.${key}`, (coupling as Coupling)[key]);
  const [x, y] = [readSide("x", "x", given.x, K?.rows), readSide("y", "y", given.y, K?.cols)];
  return {
    kind: "monotone",
    footprint: [K, [x, y].map(({ side, cones }) => [side.footprint, cones.map((cone) => cone.footprint)])],
    size: ({ x0, y0 }) => x.side.sizeWith(x0) + y.side.sizeWith(y0) + totalSize([...x.cones, ...y.cones]),
    bind(session, { x0, y0 }) {
      const [first, second] = [x.side.bind(session, x0), y.side.bind(session, y0)];
      const oracle = K ? bilinear(session, K) : called(coupling as Coupling);
      const [n, primal] = [first.start.length, first.start.length + second.start.length];
      const split = (both: Vector): [Vector, Vector] => [both.slice(0, n), both.slice(n, primal)];
      const [start, slopes] = session.vectors(2, primal);
      const [inX, inY] = split(slopes);
      start.slice(0, n).copy(first.start);
      start.slice(n).copy(second.start);
      const cones = [...placeCones(session, x.cones, 0, n), ...placeCones(session, y.cones, n, primal)];
      return {
        start,
        primal,
        sides: [first, second],
        cones,
        isConfined:
          isCallback || first.isConfined || second.isConfined || cones.some(({ map }) => !map.matrix),
        apply(out, point) {
          const [[outX, outY], [u, v]] = [split(out), split(point)];
          session.counts.gradient++;
          oracle.gradient(inX, inY, u, v);
          inY.scale(-1);
          const value = first.smooth.gradient(outX, u) + second.smooth.gradient(outY, v);
          return Number.isFinite(value) ? out.add(1, slopes) : out.fill(NaN);
        },
        resolve(out, z, step) {
          first.penalty.prox(out.slice(0, n), z.slice(0, n), step);
          second.penalty.prox(out.slice(n), z.slice(n), step);
        },
        answer(point: Vector) {
          const [u, v] = split(point);
          const objective =
            oracle.value(u, v) +
            first.smooth.value(u) +
            first.penalty.value(u) -
            second.smooth.value(v) -
            second.penalty.value(v);
          return { x: u.toArray(), y: v.toArray(), objective };
        },
      };
    },
  };
}
