// The description of a monotone problem, and its two plainest forms.

import {
  checkFunction,
  checkInteger,
  checkKeys,
  finiteCallback,
  MinimandError,
  optional,
  readVector,
  receive,
  type VectorInput,
} from "../../core/checks";
import type { CheckedProblem, Composite, Smooth } from "../../core/oracles";
import type { Footprint, Session, Vector } from "../../core/runtime";
import { isConvexSet } from "../../functions/bind";
import { ZERO_FUNCTION } from "../../functions/calculus/smooth-calculus";
import { type OperatorInput, readOperator } from "../../linalg/operators/operator";
import type { Inclusion } from "../../methods/monotone/inclusion";
import { bindProblem, footprintOf, type Problem, readProblem } from "../minimize/problem";
import type { PlacedCone } from "./multipliers";

export interface MonotoneAnswer {
  x: Float64Array;
  /** From a `saddlePoint`: the maximizing side. */
  y?: Float64Array;
  /** One array for each constraint, in the dual of its cone. Those of x come before those of y. */
  multipliers?: Float64Array[];
  /** The function's value for a `conicProgram` or a `saddlePoint`, and otherwise the residual. */
  objective?: number;
}

export interface Starts {
  readonly x0?: Float64Array;
  readonly y0?: Float64Array;
}

/** @internal A problem before its constraints are given multipliers. */
export interface BoundMonotone extends Inclusion {
  /** The penalties and sets that make up B, end to end. Absent if B is the caller's own, and so cannot be rescaled. */
  readonly sides?: readonly Composite[];
  readonly cones: readonly PlacedCone[];
  /** Whether F or a constraint may be the caller's own code, and so may be evaluated only in B's domain. */
  readonly isConfined: boolean;
  /** Set if F is the gradient of its smooth part. */
  readonly program?: Composite;
  answer(x: Vector): Omit<MonotoneAnswer, "multipliers">;
}

/** What `solveMonotone` solves.  */
export interface MonotoneProblem {
  readonly kind: "monotone";
}

/** @internal */
export interface MonotoneProblem {
  /** The number of unknowns, with any multipliers. */
  size(starts: Starts): number;
  readonly footprint: Footprint;
  bind(session: Session, starts: Starts): BoundMonotone;
}

/** F as a callback that fills `out`, which arrives zeroed, or F(x) = Ax + b. */
export type MonotoneOperator =
  ((x: Float64Array, out: Float64Array) => void) | { A: OperatorInput; b?: VectorInput };

function readField(given: MonotoneOperator): {
  dimension?: number;
  footprint?: Footprint;
  bind(session: Session, n: number): Inclusion["apply"];
} {
  if (typeof given !== "object" || given === null) {
    const call = checkFunction("operator", given);
    return {
      bind(_, n) {
        const buffer = new Float64Array(n);
        return (out, x) => receive(out, "operator", buffer, (target) => call(x.toArray(), target));
      },
    };
  }
  const A = readOperator("operator.A", checkKeys("operator", given, ["A", "b"], "field").A);
  if (A.rows !== A.cols)
    throw new MinimandError("shape-mismatch", `operator.A is ${A.rows} by ${A.cols}; it must be square`);
  const b =
    given.b === undefined
      ? new Float64Array(A.rows)
      : readVector("operator.b", given.b, { length: A.rows, because: `operator.A has ${A.rows} rows` });
  return {
    dimension: A.cols,
    footprint: A,
    bind(session) {
      const [matrix, offset] = [A.bind(session), session.vectorOf(b)];
      return (out, x) => matrix.apply(out, x).add(1, offset);
    },
  };
}

/** One group of unknowns, with its own convex function, penalty and set. */
export class Side {
  private readonly parts: CheckedProblem;
  private readonly dimension: number | undefined;

  constructor(
    private readonly name: "x" | "y",
    {
      smooth = ZERO_FUNCTION,
      penalty,
      set,
      dimension,
    }: Pick<Problem, "penalty" | "set"> & { smooth?: Smooth; dimension?: number },
    known?: number,
  ) {
    this.parts = readProblem({ smooth, penalty, set });
    this.dimension = known ?? smooth.dimension ?? set?.dimension ?? penalty?.dimension ?? dimension;
    for (const size of [
      optional("dimension", dimension, (name, n) => checkInteger(name, n, 1)),
      smooth.dimension,
    ]) {
      if (size !== undefined && size !== this.dimension)
        throw new MinimandError(
          "shape-mismatch",
          `${name} is given both ${this.dimension} and ${size} entries`,
        );
    }
    const unfit =
      (smooth.traits.hasKinks && smooth) ||
      ((penalty?.traits.isNonconvex || penalty?.traits.isInexact || penalty?.traits.isCount) && penalty) ||
      (set && !(set.traits.hasProjection && isConvexSet(set)) && set);
    if (unfit)
      throw new MinimandError(
        "incompatible",
        `a monotone problem needs smooth functions, and convex penalties and sets with an exact prox, so it cannot take ${unfit.name}`,
      );
  }

  sizeWith(start?: Float64Array): number {
    const { name, dimension = start?.length } = this;
    if (dimension === undefined)
      throw new MinimandError(
        "invalid-type",
        `the length of ${name} is unknown: give a dimension, or pass ${name}0`,
      );
    if (start && start.length !== dimension)
      throw new MinimandError(
        "shape-mismatch",
        `${name}0 has length ${start.length}, but ${name} has ${dimension} entries`,
      );
    return dimension;
  }

  get footprint(): Footprint {
    return footprintOf(this.parts);
  }

  bind(session: Session, x0?: Float64Array): Composite {
    return bindProblem(session, this.parts, this.sizeWith(x0), { x0 });
  }
}

export function refuseY0({ y0 }: Starts): void {
  if (y0) throw new MinimandError("incompatible", "y0 is for a saddlePoint");
}

export interface VariationalInequality extends Pick<Problem, "penalty" | "set"> {
  operator: MonotoneOperator;
  /** May be left out if it follows from the rest, or from `x0`. */
  dimension?: number;
}

/** 0 ∈ F(x) + B(x), for any maximal monotone B. */
export interface MonotoneInclusion extends Omit<VariationalInequality, "penalty" | "set"> {
  /** Writes (I + step B)⁻¹z to `out`, which arrives zeroed. Without it, B is 0. */
  resolvent?(z: Float64Array, step: number, out: Float64Array): void;
}

function describe(given: VariationalInequality, resolvent?: MonotoneInclusion["resolvent"]): MonotoneProblem {
  const field = readField(given.operator);
  const side = new Side("x", given, field.dimension);
  return {
    kind: "monotone",
    footprint: [field.footprint, side.footprint],
    size(starts) {
      refuseY0(starts);
      return side.sizeWith(starts.x0);
    },
    bind(session, { x0 }) {
      const bound = side.bind(session, x0);
      const { start, penalty } = bound;
      const own = resolvent && finiteCallback("resolvent", resolvent);
      own?.(start, start, 1e-9);
      const apply = field.bind(session, start.length);
      return {
        start,
        primal: start.length,
        sides: own ? undefined : [bound],
        cones: [],
        isConfined: field.dimension === undefined,
        apply(out, x) {
          session.counts.gradient++;
          return apply(out, x);
        },
        resolve(out, z, step) {
          penalty.prox(out, z, step);
          own?.(out, out, step);
        },
        answer: (point) => ({ x: point.toArray() }),
      };
    },
  };
}

export function readInclusion(given: MonotoneInclusion): MonotoneProblem {
  const fields = checkKeys("the problem", given, ["operator", "resolvent", "dimension"], "part");
  return describe(fields, optional("resolvent", fields.resolvent, checkFunction));
}

/**
 * The x in the set with ⟨F(x), u − x⟩ + penalty(u) − penalty(x) ≥ 0 for every u there, for `solveMonotone`. On `box(0)` that is a
 * complementarity problem.
 */
export function variationalInequality(definition: VariationalInequality): MonotoneProblem {
  return describe(
    checkKeys("variationalInequality", definition, ["operator", "penalty", "set", "dimension"], "field"),
  );
}
