import { checkKeys, readVector, type VectorInput } from "../../core/checks";
import type { Smooth } from "../../core/oracles";
import { linearFunction, sumOf } from "../../functions/calculus/smooth-calculus";
import type { Problem } from "../minimize/problem";
import { type ConeConstraint, type ConicConstraint, readCones, totalSize } from "./cones";
import { placeCones } from "./multipliers";
import { type MonotoneProblem, refuseY0, Side } from "./problem";

/** Minimize ⟨cost, x⟩ + smooth(x) + penalty(x) over x in the set that meets the constraints. All must be convex, and each may be left out. */
export interface ConicProgram extends Pick<Problem, "penalty" | "set"> {
  cost?: VectorInput;
  smooth?: Smooth;
  constraints?: readonly ConicConstraint[];
  /** May be left out if it follows from the rest, or from `x0`. */
  dimension?: number;
}

export function readSide(
  owner: string,
  name: "x" | "y",
  given?: ConicProgram,
  known?: number,
): { side: Side; cones: ConeConstraint[] } {
  const fields = checkKeys(
    owner,
    given,
    ["cost", "smooth", "penalty", "set", "constraints", "dimension"],
    "field",
  );
  const cones = readCones("constraints", fields.constraints);
  const cost = fields.cost === undefined ? undefined : linearFunction(readVector("cost", fields.cost));
  const smooth = cost && fields.smooth ? sumOf(fields.smooth, cost) : (cost ?? fields.smooth);
  return {
    side: new Side(name, { ...fields, smooth }, known ?? cones.find((cone) => cone.dimension)?.dimension),
    cones,
  };
}

/** A convex program with conic constraints, for `solveMonotone`. */
export function conicProgram(definition: ConicProgram): MonotoneProblem {
  const { side, cones } = readSide("conicProgram", "x", definition);
  return {
    kind: "monotone",
    footprint: [side.footprint, cones.map((cone) => cone.footprint)],
    size(starts) {
      refuseY0(starts);
      return side.sizeWith(starts.x0) + totalSize(cones);
    },
    bind(session, { x0 }) {
      const problem = side.bind(session, x0);
      const { smooth, penalty, start } = problem;
      const placed = placeCones(session, cones, 0, start.length);
      return {
        start,
        primal: start.length,
        sides: [problem],
        program: problem,
        isConfined: problem.isConfined || placed.some(({ map }) => !map.matrix),
        cones: placed,
        apply: (out, x) => (Number.isFinite(smooth.gradient(out, x)) ? out : out.fill(NaN)),
        resolve: penalty.prox,
        answer: (x) => ({ x: x.toArray(), objective: smooth.value(x) + penalty.value(x) }),
      };
    },
  };
}
